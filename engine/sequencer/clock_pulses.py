"""The pulses that other gear follows, and the clicks of a count-in."""

import math

from engine.model.bars.metre import COMMON_TIME, Metre, metre_of
from engine.sequencer.clock import PULSE, STEP, next_multiple
from engine.sequencer.events import Click, ClockPulse, Event


class ClockPulses:
    """All ticks here are the clock's. Pulses run straight through loops, and on while stopped."""

    def __init__(self) -> None:
        self.due: float = math.inf
        self.origin = 0  # where pulse 0 lies
        self.starts: int | None = None  # where the music started, or will; None while stopped
        self._wanted = False
        self._bar_line, self._metre = 0, metre_of(COMMON_TIME)

    def count_in(self, bar_line: int, metre: Metre) -> None:
        """The clicks are those of bars of a metre, one of which starts on a tick."""
        self._bar_line, self._metre = bar_line, metre

    def want(self, on: bool, now: int) -> None:
        if on != self._wanted:
            self._wanted = on
            self._plan(now)

    def run(self, origin: int, starts: int, now: int) -> None:
        self.origin, self.starts = origin, starts
        self._plan(now)

    def pop(self) -> list[Event]:
        tick, starts = int(self.due), self.starts
        self._plan(tick + 1)
        events: list[Event] = []
        running = starts is not None and tick >= starts
        within = (tick - self._bar_line) % (self._metre.steps * STEP)
        if starts is not None and not running and within % (self._metre.pulse_steps * STEP) == 0:
            events.append(Click(within == 0))
        if self._wanted:
            events.append(ClockPulse((tick - self.origin) // PULSE if running else None))
        return events

    def _plan(self, now: int) -> None:
        needed = self._wanted or (self.starts is not None and now < self.starts)
        self.due = self.origin + next_multiple(now - self.origin, PULSE) if needed else math.inf
