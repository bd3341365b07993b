"""What an audio channel can record: an input, a file in its place, a strip or the master."""

from typing import Any, Self

import numpy as np

from engine.jit.layout import allocate
from engine.realtime.loop_layouts import NO_LAG, SOURCE

Frames = np.ndarray[Any, Any]

_INPUT_FRAMES = 1 << 19


class Source:
    """The recent past of some audio, which the callback writes and reads. See `SOURCE`."""

    def __init__(self, frames: Frames, lag: int, fade: int = 0) -> None:
        self.frames, self._memory = frames, allocate(SOURCE)
        self.record, self.address = self._memory[0], self._memory.ctypes.data
        self.record["address"], self.record["size"] = frames.ctypes.data, len(frames)
        self.record["lag"], self.record["fade"] = lag, fade

    @classmethod
    def empty(cls, size: int, lag: int = 0, fade: int = 0) -> "Source":
        """With room for at least so many frames."""
        return Source(_silence(1 << (size - 1).bit_length()), lag, fade)

    @classmethod
    def of_file(cls, frames: Frames, start: int) -> Self:
        """One that plays from some frame of the music."""
        source = cls(np.ascontiguousarray(frames, np.float32), -start)
        source.record["count"], source.ended = len(frames), True
        return source

    @property
    def count(self) -> int:
        return int(self.record["count"][0])

    @property
    def ended(self) -> bool:
        return bool(self.record["ended"])

    @ended.setter
    def ended(self, ended: bool) -> None:
        self.record["ended"] = ended

    def write(self, first: int, frames: Frames) -> None:
        """For one that is `replayed`."""
        self.frames[np.arange(first, first + len(frames)) % len(self.frames)] = frames

    def read(self, first: int, count: int) -> Frames:
        """A copy. Whatever it does not hold is silence."""
        out, size, have = np.zeros((count, 2), np.float32), len(self.frames), self.count
        at, end = max(first, int(self.record["first"]), have - size), min(first + count, have)
        while at < end:
            part = self.frames[at % size :][: end - at]
            # Not numpy's copy, which lets go of the GIL. Winning that back can take 5 ms.
            out[at - first :][: len(part)].data.cast("B")[:] = part.data.cast("B")
            at += len(part)
        return out


class LiveInput(Source):
    """An input device. The callback lines it up with the output by counting the frames of both."""

    def __init__(self, rate: int, fade: int) -> None:
        super().__init__(_silence(_INPUT_FRAMES), NO_LAG, fade)
        self.record["live"], self.record["round_trip"] = 1, NO_LAG
        self._rate = rate

    @property
    def peak(self) -> float:
        return float(self.record["peak"])

    @property
    def in_step(self) -> bool:
        """Whether it is delivered in the output's own callback, just before each block."""
        return bool(self.record["in_step"])

    @in_step.setter
    def in_step(self, in_step: bool) -> None:
        self.record["in_step"] = in_step

    @property
    def round_trip(self) -> float:
        """Seconds from a frame of the music to its echo."""
        return int(self.record["round_trip"]) / self._rate

    @round_trip.setter
    def round_trip(self, seconds: float) -> None:
        self.record["round_trip"] = round(seconds * self._rate)


def _silence(size: int) -> Frames:
    """Written, so that the callback is not the first to touch its pages."""
    return np.full((size, 2), 0, np.float32)
