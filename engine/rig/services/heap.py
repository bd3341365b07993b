"""Has glibc give freed memory back to the system, so that a rig that runs for days stays small."""

import ctypes
import sys
import time
from typing import Any

from engine.rig.service import RigContext, RigService

_M_MMAP_THRESHOLD = -3
_LARGE = 1 << 20  # bytes
_TRIM_EVERY = 20.0  # seconds


class Heap(RigService):
    def __init__(self, rig: RigContext) -> None:
        super().__init__(rig)
        library = ctypes.CDLL(None) if sys.platform == "linux" else None
        self._glibc: Any = library if hasattr(library, "malloc_trim") else None
        self._trim_at = 0.0
        if self._glibc:  # once it has seen a large buffer freed, it keeps a set for each thread
            self._glibc.mallopt(_M_MMAP_THRESHOLD, _LARGE)

    def tend(self) -> None:
        """The call lets go of the GIL, and the audio callback never uses the heap."""
        if self._glibc and time.monotonic() >= self._trim_at:
            self._trim_at = time.monotonic() + _TRIM_EVERY
            self._glibc.malloc_trim(0)
