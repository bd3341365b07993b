"""Where a track's steps fall in time, and in which order. Nothing here keeps a position,
so a change of length, top or speed lands on the right step at once."""

from typing import NamedTuple

from engine.model import dice
from engine.model.pattern import STEPS, Track
from engine.sequencer.clock import STEP, Bars, swung


class Loop(NamedTuple):
    """A track under the project's sync. A count is a number of its steps since `origin`.

    A change of metre moves no step in time. It only restarts a loop of automatic length, which
    from then on lasts whole bars of the new metre.
    """

    track: Track
    origin: int  # the tick on which the pattern started
    steady_length: int  # steps; 0 if a change of metre may change it
    reach: int  # the steps that a loop of automatic length must hold
    step_ticks: int
    sync_ticks: int  # 0 when running free
    sync_steps: int  # of this track's steps, in one sync cycle
    seed: int
    bars: Bars

    @classmethod
    def of(cls, track: Track, origin: int, sync: int, seed: int, bars: Bars) -> "Loop":
        step_ticks = round(STEP / track.speed)
        sync_steps = -(-sync * STEP // step_ticks)
        reach, last = track.length or track.reach(), bars.sections[-1]
        is_steady = last.start * STEP <= max(origin, 0)  # a clip's offset can put it before 0
        length = track.length or last.metre.whole_bars(reach) * is_steady
        return cls(track, origin, length, reach, step_ticks, sync * STEP, sync_steps, seed, bars)

    def pass_at(self, tick: int) -> tuple[int, int]:
        """The count from which the loop has been going round at a tick, and its length then."""
        if self.steady_length:
            return 0, self.steady_length
        start, _, metre = self.bars.section_at(max(tick, self.origin))
        return self.count_from(start * STEP) if start else 0, metre.whole_bars(self.reach)

    def ticks_at(self, tick: int) -> int:
        """How long one pass takes."""
        whole = self.pass_at(tick)[1] * self.step_ticks
        return min(whole, self.sync_ticks or whole)

    def tick(self, count: int) -> int:
        """When a step is due, before swing and nudge."""
        if not self.sync_ticks:
            return self.origin + count * self.step_ticks
        cycles, within = divmod(count, self.sync_steps)
        return self.origin + cycles * self.sync_ticks + within * self.step_ticks

    def count_from(self, tick: int) -> int:
        """The first step due at or after a tick."""
        elapsed = max(tick - self.origin, 0)
        cycles, within = divmod(elapsed, self.sync_ticks) if self.sync_ticks else (0, elapsed)
        return cycles * self.sync_steps - (-within // self.step_ticks)

    def nearest_count(self, tick: int, swing: float) -> int:
        after = self.count_from(tick)
        near = range(max(after - 2, 0), after + 1)
        return min(near, key=lambda count: abs(swung(self.tick(count), swing, self.bars) - tick))

    def number(self, count: int) -> int:
        """Which step is played, from 1. A number beyond the last step is a rest."""
        first, length = 0, self.steady_length
        if not length:
            first, length = self.pass_at(self.tick(count))
        place = self.place(count, length, first)
        return (self.track.top + place) % STEPS + 1 if place < STEPS else place + 1

    def number_at(self, tick: int) -> int:
        """The step that is playing at a tick."""
        return self.number(max(self.count_from(tick + 1) - 1, 0))

    def place(self, count: int, length: int, first: int = 0) -> int:
        """The place reached in a loop of some length, in the track's direction."""
        within = min(count % self.sync_steps, count - first) if self.sync_steps else count - first
        match self.track.direction:
            case "forward":
                return within % length
            case "reverse":
                return length - 1 - within % length
            case "ping-pong":  # the ends play twice, so that the loop keeps to the bar
                lap, index = divmod(within, length)
                return length - 1 - index if lap % 2 else index
            case _:
                return int(dice.roll(self.seed, dice.DIRECTION, self.tick(count)) * length)

    def lap(self, count: int) -> int:
        """How many times the loop has started over, in the present metre."""
        first, length = self.pass_at(self.tick(count))
        count -= first
        cycles, within = divmod(count, self.sync_steps) if self.sync_steps else (0, count)
        return cycles * -(-self.sync_steps // length) + within // length
