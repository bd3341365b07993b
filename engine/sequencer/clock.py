"""Musical time is whole ticks; the clock says on which frame a tick falls."""

import math

BEAT = 100_800  # ticks; divisible by every step speed and by ratchets of up to eight
STEP = BEAT // 4
BAR = BEAT * 4
PULSE = BEAT // 24  # of MIDI clock

_SLACK = 1e-3  # frames: more than rounding error, far less than a tick


def frame_at(instant: float) -> int:
    return math.floor(instant + 0.5 + _SLACK)


def next_multiple(tick: int, grid: int) -> int:
    """The first line of a grid at or after a tick."""
    return -(-tick // grid) * grid


def swung(tick: int, swing: float) -> int:
    """Where a tick falls once every second step is late: swing 50 is straight, 66.7 triplets."""
    if swing == 50:
        return tick
    within = tick % (2 * STEP)
    return tick + round((swing / 50 - 1) * min(within, 2 * STEP - within))


class Clock:
    """Maps ticks to instants (fractional frames) and back.

    Each answer is worked out afresh from the last tempo change, so no error builds up.
    """

    def __init__(self, rate: int, bpm: float) -> None:
        self._frames_a_minute = rate * 60
        self._bpm = bpm
        self._tick = 0.0
        self._instant = 0.0

    def instant(self, tick: float) -> float:
        return self._instant + self.frames(tick - self._tick)

    def frames(self, ticks: float) -> float:
        return ticks * self._frames_a_minute / (self._bpm * BEAT)

    def ticks(self, frames: float) -> float:
        return frames * self._bpm * BEAT / self._frames_a_minute

    def tick(self, instant: float) -> int:
        """The first tick at or after an instant."""
        return math.ceil(self._tick + self.ticks(instant - _SLACK - self._instant))

    def exact_tick(self, instant: float) -> float:
        return self._tick + self.ticks(instant - self._instant)

    @property
    def line(self) -> tuple[float, float, float]:
        """A tick, its instant, and the ticks in a frame."""
        return self._tick, self._instant, self.ticks(1)

    def set_tempo(self, bpm: float, instant: float) -> None:
        if bpm != self._bpm:
            self.pin(self.exact_tick(instant), instant)
            self._bpm = bpm

    def set_rate(self, rate: int, instant: float) -> None:
        self.pin(self.exact_tick(instant), instant)
        self._frames_a_minute = rate * 60

    def pin(self, tick: float, instant: float) -> None:
        """Makes a tick fall exactly on an instant."""
        self._tick, self._instant = tick, instant
