"""When a frame is heard, by `time.monotonic`, which all processes on a machine share."""

import math

_WINDOW = 1.0  # seconds; a sound card drifts about 0.1 ms in that time
# MIDI needs this long to get from the audio thread to its port, even with no device to wait for.
_LEAST_LATENCY = 0.015  # seconds


class Timebase:
    """A callback can be late but never early, so the earliest of the last second or two is true."""

    def __init__(self) -> None:
        self.rate = 1
        self.latency = _LEAST_LATENCY  # seconds from asking for a note to hearing it
        self._zero = self._lately = math.inf  # when frame 0 would have been asked for
        self._window_ends = 0.0

    def restart(self, rate: int, latency: float) -> None:
        """Another output is about to run."""
        self.rate, self.latency = rate, max(latency, _LEAST_LATENCY)
        self._lately, self._window_ends = math.inf, 0.0

    def mark(self, frame: int, now: float) -> None:
        """The audio thread is being asked for the frames from this one on."""
        zero = now - frame / self.rate
        if now >= self._window_ends:
            self._zero, self._lately = min(self._lately, zero), zero
            self._window_ends = now + _WINDOW
        self._zero, self._lately = min(self._zero, zero), min(self._lately, zero)

    @property
    def known(self) -> bool:
        return self._zero != math.inf

    def seconds(self, instant: float) -> float:
        """When what the sequencer does at an instant is heard."""
        return self._zero + instant / self.rate + self.latency

    def instant(self, seconds: float) -> float:
        """The sequencer's instant that is heard at a time."""
        return (seconds - self._zero - self.latency) * self.rate
