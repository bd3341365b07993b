"""The looper's connections to the mixer: feeds into strips, and taps on strips and the master."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from engine.looper import sources
from engine.looper.sources import Frames, Source
from engine.model.looper import AUDIO, MASTER, Channel

# A strip runs this much hotter than the master. Takes are kept at the master's level, so whatever
# is recorded comes back as loud as it was through a strip at full volume.
MAKE_UP = 2.0
_TAIL = 0.6  # seconds of silence that a strip is fed, for its filters to empty

Resampled = dict[tuple[str, int, int], Frames]  # by channel, first frame and count


class LooperPorts:
    def __init__(self, mixer: Any, fade: int) -> None:
        self.input: Source | None = None
        self.first = 0  # the frame of the music that the next block feeds to the strips first
        self.remembered: Resampled | None = None  # so that stems can hear what the mix did
        self.connect(mixer, fade)

    def connect(self, mixer: Any, fade: int) -> None:
        self.mixer = mixer
        self._inserts = getattr(mixer, "inserts", None)
        self.audible = self._inserts is not None  # a render of events alone is not
        self.reach: int = self._inserts.to_strip if self._inserts else 0
        self._fade, self._size = fade, 0
        self._taps: dict[str | None, Source] = {}  # by strip id; None is the master
        self._feeds: dict[str, Frames] = {}
        self._tapping: list[tuple[str, Frames]] = []
        self._tails: dict[str, int] = {}  # the frame at which each strip is let go
        self._patched: set[str | None] = set()

    @property
    def in_use(self) -> bool:
        return bool(self._feeds or self._tapping)

    def adopt(self, channels: Iterable[Channel]) -> None:
        """A tap runs before it is needed, since a loop's seam is made from what led up to it."""
        tapping = [c for c in channels if c.kind == AUDIO and (c.tap or c.source == MASTER)]
        taps = {channel.tap: self.tapped(channel) for channel in tapping}
        for key in self._taps.keys() - taps.keys():
            self._taps[key].ended = True
        self._taps = taps

    def tapped(self, channel: Channel) -> Source:
        if channel.tap not in self._taps:
            mixer, inserts = self.mixer, self._inserts
            lag = inserts.from_strip if inserts and channel.tap else mixer.latency
            fade = self._fade if inserts and mixer.ringing else 0
            self._taps[channel.tap] = sources.tap(mixer.frame, lag, fade)
        return self._taps[channel.tap]

    def resampled(self, channel: Channel, source: Source, first: int, count: int) -> Frames:
        frames = source.read(first, count)
        if channel.tap:
            frames /= MAKE_UP
        if self.remembered is None:
            return frames
        return self.remembered.setdefault((channel.id, first, count), frames)

    def begin(self, size: int) -> None:
        self.first, self._size, self._feeds = self.mixer.frame - self.reach, size, {}

    def feed(self, strip: str) -> Frames:
        if strip not in self._feeds:
            self._feeds[strip] = np.zeros((self._size, 2), np.float32)
        return self._feeds[strip]

    def is_new(self) -> bool:
        """Whether this block needs a strip that the last did not, which the mixer may not have."""
        needed, before = {*self._feeds, *self._taps} - {None}, self._patched
        self._patched = needed
        return not needed <= before

    def patch(self) -> None:
        self._tails |= dict.fromkeys(self._feeds, self.first + round(_TAIL * self.mixer.rate))
        self._tails = {key: end for key, end in self._tails.items() if end > self.first}
        for key in self._tails:
            self.feed(key)
        self._tapping = [(key, np.zeros((self._size, 2), np.float32)) for key in self._taps if key]
        if self._inserts:
            self._inserts.patch(list(self._feeds.items()), self._tapping)

    def listen(self, out: Frames) -> None:
        for key, frames in (*self._tapping, (None, out)):
            if source := self._taps.get(key):
                source.skip_to(self.mixer.frame - len(out))
                source.append(frames)
