"""The looper's connections to the mixer: the input, and taps on strips and the master."""

from collections.abc import Callable, Iterable
from typing import Protocol

from engine.looper.sources import Source
from engine.model.looper import AUDIO, MASTER, Channel
from engine.realtime.loop_layouts import AT_MASTER, AT_STRIP, FADE
from engine.sequencer.loop_events import EndTap, LoopEvent, SetInput, StartTap

# A strip runs this much hotter than the master. Takes are kept at the master's level, so whatever
# is recorded comes back as loud as it was through a strip at full volume.
MAKE_UP = 2.0
_TAP_FRAMES = 1 << 17  # the largest block, and the latest press that still counts


class MixerTiming(Protocol):
    audible: bool  # a render of events alone is not
    rate: int
    # Frames from a note until it goes into its strip, comes out of that, and is heard.
    to_strip: int
    from_strip: int
    latency: int


class LooperPorts:
    def __init__(self, mixer: MixerTiming, emit: Callable[[LoopEvent], None]) -> None:
        self.mixer, self._emit = mixer, emit
        self.input: Source | None = None
        self.taps: dict[str | None, Source] = {}  # by strip id; None is the master

    def send(self, event: LoopEvent) -> None:
        if self.mixer.audible:
            self._emit(event)

    def connect(self, mixer: MixerTiming) -> None:
        self.mixer, self.input, self.taps = mixer, None, {}

    def set_input(self, source: Source | None) -> None:
        if source is not self.input:
            self.input = source
            self.send(SetInput(source))

    def adopt(self, channels: Iterable[Channel]) -> None:
        """A tap runs before it is needed, since a loop's seam is made from what led up to it."""
        tapping = [c for c in channels if c.kind == AUDIO and (c.tap or c.source == MASTER)]
        taps = {channel.tap: self.tapped(channel) for channel in tapping}
        for key in self.taps.keys() - taps.keys():
            self.send(EndTap(self.taps[key]))
        self.taps = taps

    def tapped(self, channel: Channel) -> Source:
        strip, mixer = channel.tap, self.mixer
        if strip not in self.taps:
            lag = mixer.from_strip if strip else mixer.latency
            source = self.taps[strip] = Source.empty(_TAP_FRAMES, lag, round(FADE * mixer.rate))
            self.send(StartTap(source, AT_STRIP if strip else AT_MASTER, strip))
        return self.taps[strip]
