"""What an audio channel can record: an input, a file in its place, a strip or the master."""

import statistics
import threading
import time
from collections import deque
from typing import Any

import numpy as np

from engine.looper.fades import fade_in

Frames = np.ndarray[Any, Any]

_TAP_FRAMES = 1 << 17  # the largest block, and the latest press that still counts
_INPUT_FRAMES = 1 << 19
_SIGHTINGS = 15
_PEAK_FALL = 0.8  # in a block


class Source:
    """The recent past of some audio. Its frames are counted from whenever it likes."""

    def __init__(self, frames: Frames, count: int, lag: int | None, fade: int = 0) -> None:
        self.count = self._first = count  # the frames before this one have come
        self.ended = False  # no more will
        self._lag = lag
        self._frames, self._fade = frames, fade

    @property
    def lag(self) -> int | None:
        """Added to a frame of the music, it gives the one here that goes with it."""
        return self._lag

    def append(self, block: Frames) -> None:
        """A source that is joined in full flow fades in, or a loop could start with a click."""
        if (done := self.count - self._first) < self._fade:
            block = block.copy()
            fade_in(block, done, self._fade)
        at = self.count % len(self._frames)
        fits = min(len(block), len(self._frames) - at)
        self._frames[at : at + fits] = block[:fits]
        self._frames[: len(block) - fits] = block[fits:]
        self.count += len(block)

    def skip_to(self, count: int) -> None:
        """Silence has passed without any blocks."""
        if count > self.count:
            self.count, self._first, self._fade = count, count, 0

    def read(self, first: int, count: int) -> Frames:
        """A copy. Whatever it does not hold is silence."""
        out, size, have = np.zeros((count, 2), np.float32), len(self._frames), self.count
        at, end = max(first, self._first, have - size), min(first + count, have)
        while at < end:
            part = self._frames[at % size :][: end - at]
            out[at - first : at - first + len(part)] = part
            at += len(part)
        return out

    def live(self, first: int, count: int) -> Frames:
        """What to monitor for some frames of the music."""
        return self.read(first + (self.lag or 0), count)


def tap(frame: int, lag: int, fade: int) -> Source:
    return Source(np.zeros((_TAP_FRAMES, 2), np.float32), frame, lag, fade)


def recording(frames: Frames, start: int) -> Source:
    """A file that plays from some frame of the music."""
    source = Source(frames, 0, -start)
    source.count, source.ended = len(frames), True
    return source


class LiveInput(Source):
    """An input device. It is lined up with the output by counting the frames of both."""

    def __init__(self, rate: int, fade: int) -> None:
        super().__init__(np.full((_INPUT_FRAMES, 2), 0, np.float32), 0, None, fade)
        self.round_trip: float | None = None  # seconds from a frame of the music to its echo
        self.peak = 0.0
        self._rate = rate
        self._arrival = 0, 0, 0.0, 0  # of the last block: its end, size, time and thread
        self._sighted = 0
        self._gaps: deque[float] = deque(maxlen=_SIGHTINGS)
        self._monitored = -_INPUT_FRAMES
        self._monitoring: tuple[int | None, Frames] = None, self._frames[:0]  # for all channels

    @property
    def lag(self) -> int | None:
        if self.round_trip is None or len(self._gaps) < _SIGHTINGS // 3:
            return None
        return round(self.round_trip * self._rate - statistics.median_low(self._gaps))

    def deliver(self, block: Frames) -> None:
        """On the input's thread."""
        self.append(np.nan_to_num(block, posinf=0, neginf=0))
        self.peak = max(self.peak * _PEAK_FALL, float(abs(block).max(initial=0)))
        self._arrival = self.count, len(block), time.monotonic(), threading.get_ident()

    def sight(self, frame: int) -> None:
        """The output is being asked for the frames from this one on."""
        end, size, then, thread = self._arrival
        if end != self._sighted:
            # JACK calls both from one thread, the output first, so there the count is exact.
            in_step = thread == threading.get_ident()
            age = size if in_step else (time.monotonic() - then) * self._rate
            self._sighted = end
            self._gaps.append(frame - (end - size + age))

    def live(self, first: int, count: int) -> Frames:
        """The newest frames that can be played without running out before more come."""
        have, size = self._arrival[:2]
        if first != self._monitoring[0]:
            behind = have - self._monitored
            if not count <= behind <= 4 * (size + count):
                self._monitored = have - size - count
            self._monitoring = first, self.read(self._monitored, count)
            self._monitored += count
        return self._monitoring[1]
