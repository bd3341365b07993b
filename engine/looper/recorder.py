"""The memory that a take is recorded into, and the recorder that the callback runs on it."""

import mmap

import numpy as np

from engine.jit.layout import allocate
from engine.looper.sources import Frames, Source
from engine.model.looper import LONGEST_TAKE
from engine.realtime.loop_layouts import NO_LAG, RECORDER
from engine.realtime.records import NEVER

FRAME_BYTES = 8

_SECONDS = LONGEST_TAKE + 60  # a bar can last 24 s


class TakeBuffer:
    """Room for the longest take. Only the pages that are touched take up memory."""

    def __init__(self, path: str, rate: int, source: Source | None) -> None:
        self.path, self.rate = path, rate
        self.source = source  # if it is an input
        memory = mmap.mmap(-1, _SECONDS * rate * FRAME_BYTES, access=mmap.ACCESS_COPY)
        self.frames: Frames = np.frombuffer(memory, np.float32).reshape(-1, 2)  # cut to its loop
        self.kept = False  # the take has closed, and a project may refer to it
        self.done = False  # nothing more will be written


class Recorder:
    """From a frame of the music on, the callback adds what a source hears to a take."""

    def __init__(
        self, buffer: TakeBuffer, source: Source, start: int, fade: int, place: int | None
    ) -> None:
        """`place` is where in its loop an overdub starts. A first take has none."""
        self.buffer, self.start, self.place = buffer, start, place
        self.end: int | None = None
        self.done = False
        self._source, self._memory = source, allocate(RECORDER)
        own = self.record = self._memory[0]
        self.address = self._memory.ctypes.data
        own["take"], own["size"] = buffer.frames.ctypes.data, len(buffer.frames)
        own["source"], own["lag"], own["fade"] = source.address, NO_LAG, fade
        own["start"], own["end"], own["growing"] = start, NEVER, place is None
        own["cursor"] = own["heard_from"] = start - fade
        own["place"] = own["at"] = place or 0
        own["lead_in"] = 0  # so that the callback is not the first to touch its pages

    @property
    def at(self) -> int:
        """Where in the take the callback has got to."""
        return int(self.record["at"])
