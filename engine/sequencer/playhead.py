"""One sound's progress through its track: which step is next, and what it plays."""

from typing import NamedTuple

from engine.model import dice
from engine.model.conditions import holds
from engine.model.pattern import BLANK_STEP, Register, Step
from engine.model.project import Project
from engine.model.sound import Sound
from engine.model.step_sources.interface import SourceInput, StepGenerator, StepSource
from engine.sequencer.clock import swung
from engine.sequencer.loop import Loop
from engine.sequencer.step_notes import StepNote, hit, ratchet, take_nearest

_MOST_SKIPPED = 16  # steps that one search may skip


class _Plan(NamedTuple):
    """The step that is to be decided next."""

    loop: Loop
    steps_in: int  # since the pattern started
    number: int
    step: Step
    tick: int  # where it lies, before swing and nudge
    due: int


class Playhead:
    def __init__(self, sound: Sound, loop: Loop) -> None:
        self.sound = sound
        self.loop = loop
        self.queued: Loop | None = None  # takes over at its origin
        self.neighbour: Playhead | None = None
        self.next_tick = loop.origin  # where the planned step lies, before swing and nudge
        self.due = 0  # the tick on which the next step is decided
        self.is_early = False  # that step is nudged early
        # The tick of the last step decided, before swing and nudge, by its loop's origin. Around a
        # switch there are two: an early step of one pattern must not use up a step of the other.
        self._played: dict[int, int] = {}
        self._plan = _Plan(loop, 0, 1, BLANK_STEP, loop.origin, 0)
        # A source that is switched off and on again carries on where it was.
        self._generators: dict[StepSource, StepGenerator] = {}
        self._passed = False  # how the last step with a condition or a chance turned out
        self._last: list[StepNote] = []  # the last hit, for a slide to start from

    @property
    def register(self) -> Register:
        generator = self._generators.get(self.sound.step_source)
        return generator.register if generator else ()

    def rewind(self) -> None:
        self._played, self._generators, self._passed, self._last = {}, {}, False, []

    def skip(self, tick: int) -> None:
        """Passes over the step on a tick, if it is still to come."""
        loop = self.queued if self.queued and tick >= self.queued.origin else self.loop
        self._played[loop.origin] = max(tick, self._played.get(loop.origin, -1))

    def plan(self, now: int, swing: float) -> None:
        """Finds the next step, after an edit."""
        self._follow(self._search(now, swing))

    def queue(self, loop: Loop | None, now: int, swing: float) -> None:
        """Changes the queued loop. A planned step that comes before both the old and the new one
        stays."""
        old, self.queued, plan = self.queued, loop, self._plan
        if (old and old.origin <= plan.tick) or (loop and loop.origin <= plan.tick):
            self.plan(now, swing)

    def move_on(self, now: int, swing: float) -> None:
        """Finds the next step, after `decide`."""
        self.plan(now, swing)

    def update_source(self, project: Project) -> None:
        """Tells the step source of an edit or a new pattern."""
        source = self.sound.step_source
        self._generator(source).follow(self._input(source, project, self.loop))

    def reset_sources(self, project: Project) -> None:
        """Returns the step sources to what the pattern stores."""
        for source, generator in self._generators.items():
            generator.follow(self._input(source, project, self.loop), reset=True)

    def decide(self, project: Project, fill: range) -> list[StepNote]:
        """The notes of the planned step, if it plays."""
        plan = self._plan
        step, self._played = plan.step, self._played_with(plan)
        if (source := self.sound.step_source).generates:
            given = self._input(source, project, plan.loop)
            step = self._generator(source).step(given, plan.steps_in, step)
        if not step.active:
            return []
        pitches = step.pitches if step.note is None else step.notes(project.tuning)
        if step.own:
            notes = self._own_notes(plan, step, pitches, project, fill)
        elif self._permits(step, plan, fill) and step.velocity:
            notes = self._notes_of(plan, step, pitches, project, self._last)
        else:
            return []
        self._last = [each for each in notes if each.start == notes[-1].start] or self._last
        return notes

    def resume(self, project: Project, now: int) -> list[StepNote]:
        """The notes of earlier steps that are still sounding at `now`. Call it before the first
        `decide`."""
        loop, planned = self.loop, self._plan
        left: list[StepNote] = []
        longest = max((step.longest for step in loop.track.steps.values()), default=0)
        first = loop.count_from(now - round((longest + 2) * loop.step_ticks))
        for count in range(first, loop.count_from(now)):
            number = loop.number(count)
            step = loop.track.step(number)
            self._plan = _Plan(loop, count, number, step, loop.tick(count), loop.origin)
            for start, end, note in self.decide(project, range(0)):
                if start >= now or (end is not None and end > now):
                    left.append(StepNote(max(start, now), end, note._replace(after=None)))
        self._plan = planned
        return left

    def hit_by_hand(
        self, step: Step, pitches: tuple[int, ...], start: int, held: int
    ) -> list[StepNote]:
        self._last = hit(self.sound, self.loop.seed, step, None, pitches, start, held, self._last)
        return self._last

    def _follow(self, plan: _Plan) -> None:
        self._plan, self.next_tick, self.due = plan, plan.tick, plan.due
        self.is_early = plan.step.nudge < 0

    def _search(self, now: int, swing: float) -> _Plan:
        """Finds the next step that may play. Skipping ahead is safe, since an edit replans. A step
        that is nudged early is decided early."""
        loop, queued, may_play = self.loop, self.queued, self.sound.step_source.may_play
        count = self._first_unplayed(loop, now) - 1
        for _ in range(_MOST_SKIPPED):
            count += 1
            if queued and loop.tick(count) >= queued.origin:
                loop, count, queued = queued, self._first_unplayed(queued, now), None
            step = loop.track.steps.get(number := loop.number(count), BLANK_STEP)
            if may_play(step):
                break
        tick = due = loop.tick(count)
        if step.nudge < 0 and may_play(step):
            start = swung(tick, self.sound.swing or swing, loop.bars)
            due = max(min(tick, start + round(step.nudge * loop.step_ticks)), now)
        return _Plan(loop, count, number, step, tick, due)

    def _first_unplayed(self, loop: Loop, now: int) -> int:
        return loop.count_from(max(now, self._played.get(loop.origin, -1) + 1))

    def _played_with(self, plan: _Plan) -> dict[int, int]:
        playing = self.loop.origin
        return {playing: self._played.get(playing, -1), plan.loop.origin: plan.tick}

    def _own_notes(
        self, plan: _Plan, step: Step, pitches: tuple[int, ...], project: Project, fill: range
    ) -> list[StepNote]:
        """The notes of a step on which some have values of their own. Those that take the step's
        chance share one roll, and each of the others has its own."""
        if not self._permits(step.but(chance=100.0), plan, fill):
            return []
        seed, notes = plan.loop.seed, []
        unclaimed = [each.note for each in self._last]
        rising = sorted(range(len(pitches) or 1), key=lambda index: pitches[index : index + 1])
        for place, index in enumerate(rising):
            own, pitch = step.for_note(index), pitches[index : index + 1]
            own_seed = seed if step.own_values(index).chance is None else seed + 1 + place
            if own.velocity and dice.roll(own_seed, dice.CHANCE, plan.tick) * 100 < own.chance:
                last = []
                if own.slide and unclaimed:
                    last = [StepNote(0, None, take_nearest(unclaimed, min(pitch, default=0)))]
                notes += self._notes_of(plan, own, pitch, project, last, place)
        rolled = any(step.for_note(index).chance < 100 for index in rising)
        if rolled and not step.condition.endswith("previous"):
            self._passed = bool(notes)
        return notes

    def _notes_of(
        self,
        plan: _Plan,
        step: Step,
        pitches: tuple[int, ...],
        project: Project,
        last: list[StepNote],
        place: int = 0,
    ) -> list[StepNote]:
        sound, loop, tick = self.sound, plan.loop, plan.tick
        swing = sound.swing or project.swing
        start = swung(tick, swing, loop.bars)
        span = swung(tick + loop.step_ticks, swing, loop.bars) - start
        # Ends swing too, so that a note of one step still reaches the next, for a slide to tie to.
        held = swung(tick + round(step.length * loop.step_ticks), swing, loop.bars) - start
        start = max(start + round(step.nudge * loop.step_ticks), plan.due)
        notes: list[StepNote] = []
        for each, at, length in ratchet(step, start, span, held):
            notes += hit(
                sound, loop.seed, each, plan.number, pitches, at, length, last, place, tick
            )
        return notes

    def _generator(self, source: StepSource) -> StepGenerator:
        if source not in self._generators:
            self._generators[source] = source.generator()
        return self._generators[source]

    def _input(self, source: StepSource, project: Project, loop: Loop) -> SourceInput:
        settings = source.settings and getattr(self.sound, source.settings)
        seed = dice.sound_seed(project.seed, self.sound.id)
        return SourceInput(settings, loop, project.tuning, seed, self.queued is not None)

    def _permits(self, step: Step, plan: _Plan, fill: range) -> bool:
        if step.condition == "always" and step.chance == 100:
            return True
        passed = dice.roll(plan.loop.seed, dice.CHANCE, plan.tick) * 100 < step.chance and holds(
            step.condition,
            plan.loop.lap(plan.steps_in),
            fill=plan.tick in fill,
            previous=self._passed,
            neighbour=self.neighbour is not None and self.neighbour._passed,
        )
        if not step.condition.endswith("previous"):  # so that several steps can follow one
            self._passed = passed
        return passed
