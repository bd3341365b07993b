"""When a frame is heard, by `time.perf_counter`, which all processes on a machine share."""

import math
import time
from typing import Any

_WINDOW = 1.0  # seconds
_LONGEST_GAP = 2.0  # seconds that a clock makes up; after more, it goes on from where it is
# MIDI needs this long to get to its port, even with no device to wait for.
_LEAST_LATENCY = 0.015  # seconds


class Timebase:
    """The callback keeps the minimum offset between its frames and the time. This reads that."""

    def __init__(self) -> None:
        self.rate = 1
        self.latency = _LEAST_LATENCY  # seconds from asking for a note to hearing it
        self._block: Any = None
        self._guess = self._lately = math.inf  # stands in until the callback has measured
        self._window_ends = 0.0

    def restart(self, block: Any, frame: int, due: float) -> None:
        """Another output is about to run, and to be asked for a frame at a time."""
        self.rate, self._block = int(block["rate"]), block
        self._guess = self._lately = due - frame / self.rate

    def due(self, frame: int, *, catching_up: bool) -> float:
        """When another output should be asked for a frame. A device cannot make up lost time."""
        now = time.perf_counter()
        due = self.zero + frame / self.rate
        return due if catching_up and now - _LONGEST_GAP < due < now else now

    def set_latency(self, latency: float) -> None:
        self.latency = max(latency, _LEAST_LATENCY)

    def mark(self) -> None:
        """Where the callback has no clock to read, the scheduler notes its progress instead."""
        if self._block["clock"]["function"] or self._block["first_frame"] < 0:
            return
        now = time.perf_counter()
        zero = now - int(self._block["first_frame"]) / self.rate
        if now >= self._window_ends:
            self._guess, self._lately, self._window_ends = self._lately, zero, now + _WINDOW
        self._guess, self._lately = min(self._guess, zero), min(self._lately, zero)

    @property
    def known(self) -> bool:
        return self._block is not None

    @property
    def zero(self) -> float:
        """When frame 0 would have been asked for."""
        zero = float(self._block["zero"]) if self.known else math.inf
        return self._guess if zero == math.inf else zero

    def seconds(self, instant: float) -> float:
        """When what the sequencer does at an instant is heard."""
        return self.zero + instant / self.rate + self.latency

    def instant(self, seconds: float) -> float:
        """The sequencer's instant that is heard at a time."""
        return (seconds - self.zero - self.latency) * self.rate
