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
        oldest = max(int(self.record["first"]), self.count - len(self.frames))
        start, end = max(first, oldest), min(first + count, self.count)
        out = np.zeros((count, 2), np.float32)
        if start < end:
            held = np.frombuffer(self.held(start, end), np.float32)
            out[start - first : end - first] = held.reshape(-1, 2)
        return out

    def held(self, start: int, end: int) -> bytes:
        """Frames that it holds. numpy would let go of the GIL to copy them."""
        at = start % len(self.frames)
        wrapped = max(at + end - start - len(self.frames), 0)
        return b"".join((self.frames[at : at + end - start].data, self.frames[:wrapped].data))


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
