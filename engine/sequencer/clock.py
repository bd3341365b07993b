"""Musical time is whole ticks; the clock says on which frame a tick falls."""

import math

from engine.model.bars.lines import BarLines, bar_lines
from engine.model.bars.metre import COMMON_TIME, metre_of

BEAT = 100_800  # ticks; divisible by every step speed and by ratchets of up to eight
STEP = BEAT // 4
PULSE = BEAT // 24  # of MIDI clock

Bars = BarLines[int]  # in ticks

_SLACK = 1e-3  # frames: more than rounding error, far less than a tick


def frame_at(instant: float) -> int:
    return math.floor(instant + 0.5 + _SLACK)


def next_multiple(tick: int, grid: int) -> int:
    """The first line of a grid at or after a tick."""
    return -(-tick // grid) * grid


def common_time() -> Bars:
    return bar_lines(metre_of(COMMON_TIME)).counted_in(STEP)


def next_line(quantize: str, tick: int, bars: Bars) -> int:
    """The first step, beat or else bar line at or after a tick. Beats count from their bar."""
    if quantize == "step":
        return next_multiple(tick, STEP)
    return bars.next_on(BEAT, tick) if quantize == "beat" else bars.ceiling(tick)


def swung(tick: int, swing: float, bars: Bars) -> int:
    """Where a tick falls once every second step of its bar is late: swing 50 is straight, 66.7
    triplets. An odd step at the end of a bar stays as it is."""
    if swing == 50:
        return tick
    start, end = bars.around(tick)
    within = (tick - start) % (2 * STEP)
    if tick - within + 2 * STEP > end:
        return tick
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
