"""The looper's view of the sequencer's time.

Its ticks are the clock's, which run straight on when the timeline loops.
"""

from engine.realtime.loop_layouts import FADE
from engine.sequencer.clock import BEAT, STEP, frame_at, next_line
from engine.sequencer.sequencer import Sequencer

_GRIDS = {"beat": BEAT, "step": STEP, "free": 1}
SLACK = 1e-3  # frames: more than rounding error, far less than a tick


def ticks_of(beats: float) -> int:
    return round(beats * BEAT)


class Timing:
    def __init__(self, sequencer: Sequencer, rate: int) -> None:
        self.sequencer = sequencer
        self.rate = rate
        self.instant = 0.0  # as far as the sequencer has run
        self.playing = False
        self.since = 0  # the tick on which the music started; in a count-in, it is yet to come
        self.started = 0  # the tick on which the music or its count-in did
        self.latency = 0.0  # seconds by which the performer hears the music late
        self.lead = 0  # frames by which the present cue was given before `instant`
        self.grace = 0.0  # seconds after hearing a line in which a press still counts for it

    @property
    def now(self) -> int:
        return self.sequencer.clock.tick(self.instant)

    @property
    def heard(self) -> int:
        """The tick that something played by hand at this moment was played to. What is played
        just after a start, before that can be heard, is meant for the start."""
        tick = self.sequencer.clock.tick(self.instant - self.lead - self.latency * self.rate)
        return max(tick, self.started) if self.playing else tick

    @property
    def zero(self) -> int:
        """Where the music's own tick 0 lies."""
        return self.now - self.sequencer.tick_at(self.instant)

    @property
    def home(self) -> int:
        """The tick that a loop's start counts from. Patterns go back to plain bars when they stop,
        so there it is where the present metre began."""
        sequencer = self.sequencer
        if sequencer.project.mode != "pattern":
            return self.zero
        return self.zero + sequencer.bars.section_at(sequencer.position).start * STEP

    @property
    def fade(self) -> int:
        return round(FADE * self.rate)

    def instant_of(self, tick: float) -> float:
        return self.sequencer.clock.instant(tick)

    def frame_of(self, tick: float) -> int:
        return frame_at(self.instant_of(tick))

    def span(self, ticks: int) -> float:
        """In frames. While it follows another's, the clock wobbles, and the project does not."""
        sequencer = self.sequencer
        if sequencer.clock_follower.leader:
            return ticks / BEAT * 60 / sequencer.project.bpm * self.rate
        return sequencer.clock.frames(ticks)

    def line(self, quantize: str, earliest: int) -> int:
        """The line of a grid that a press now is meant for."""
        late = (self.latency + self.grace) * self.rate if self.grace and quantize != "free" else 0
        meant = max(
            self.sequencer.clock.tick(self.instant - self.lead - late), self.since, earliest
        )
        return self.next_line(quantize, meant)

    def next_line(self, quantize: str, tick: int) -> int:
        if quantize == "free":
            return tick
        zero = self.zero
        return zero + next_line(quantize, tick - zero, self.sequencer.bars)

    def grid(self, quantize: str, tick: int) -> int:
        """The ticks between the lines of a grid, in the metre at a tick."""
        return _GRIDS.get(quantize) or self.sequencer.bars.metre_at(tick - self.zero).steps * STEP

    def bars_later(self, tick: int, count: int) -> int:
        bars, zero = self.sequencer.bars, self.zero
        return zero + round(bars.after(bars.bars_at(tick - zero) + count))
