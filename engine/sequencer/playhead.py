"""One sound's progress through its track: which step is next, and what it plays."""

from dataclasses import dataclass

from engine.model import dice
from engine.model.conditions import holds
from engine.model.pattern import BLANK_STEP, Register, Step
from engine.model.project import Project
from engine.model.sound import Sound
from engine.sequencer.clock import swung
from engine.sequencer.loop import Loop
from engine.sequencer.step_notes import StepNote, hit, ratchet

_FORESIGHT = 16  # steps that are passed over at a time


@dataclass(slots=True)
class _Plan:
    """The step that is to be decided next."""

    loop: Loop
    count: int
    number: int
    step: Step
    tick: int  # where it lies, before swing and nudge
    due: int
    rehearsed: bool = False
    strikes: tuple[object, list[StepNote]] | None = None  # what they depend on, and its notes
    following: "tuple[object, _Plan] | None" = None  # likewise, the plan after it


class Playhead:
    def __init__(self, sound: Sound, loop: Loop) -> None:
        self.sound = sound
        self.loop = loop
        self.queued: Loop | None = None  # takes over at its origin
        self.neighbour: Playhead | None = None
        self.register: Register = ()
        self.next_tick = loop.origin  # where the planned step lies, before swing and nudge
        self.due = 0  # the tick on which the next step is decided
        self.is_early = False  # that step is nudged early
        # The tick of the last step decided, before swing and nudge, by its loop's origin. Around a
        # switch there are two: an early step of one pattern must not use up a step of the other.
        self._played: dict[int, int] = {}
        self._plan = _Plan(loop, 0, 1, BLANK_STEP, loop.origin, 0)
        self._seeded: tuple[int, Register] | None = None
        self._passed = False  # how the last step with a condition or a chance turned out
        self._last: list[StepNote] = []  # the last hit, for a slide to start from

    def rewind(self) -> None:
        self._played, self._seeded, self._passed, self._last = {}, None, False, []

    def skip(self, tick: int) -> None:
        """Passes over the step on a tick, if it is still to come."""
        loop = self.queued if self.queued and tick >= self.queued.origin else self.loop
        self._played[loop.origin] = max(tick, self._played.get(loop.origin, -1))

    def plan(self, now: int, swing: float) -> None:
        """Finds the next step, after an edit."""
        self._follow(self._search(self._played, now, swing))

    def queue(self, loop: Loop | None, now: int, swing: float) -> None:
        """Changes what takes over. A step that comes before both the old and the new stays."""
        old, self.queued, plan = self.queued, loop, self._plan
        if (old and old.origin <= plan.tick) or (loop and loop.origin <= plan.tick):
            self.plan(now, swing)
        else:
            plan.rehearsed, plan.following = False, None

    def move_on(self, now: int, swing: float) -> None:
        """Finds the next step, after `decide`."""
        known = self._plan.following
        fits = known and known[0] == (now, swing)
        self._follow(known[1] if known and fits else self._search(self._played, now, swing))

    def rehearse(self, project: Project) -> bool:
        """Does beforehand what work it can of `decide` and `move_on`, and changes neither's
        result. False if that has been done."""
        plan = self._plan
        if plan.rehearsed:
            return False
        plan.rehearsed, when = True, (plan.due, project.swing)
        plan.following = when, self._search(self._played_with(plan), *when)
        if plan.step.active and self.sound.sequencer == "grid":
            self._strikes(plan, plan.step, project)
        return True

    def seed_register(self, project: Project, loop: Loop, *, anyway: bool = False) -> None:
        """Restarts the Turing machine if its pattern has started or its register was edited."""
        source = (loop.origin, loop.track.register)
        # A pattern that is on its way out takes no edits, so it is locked as it stands.
        if anyway or source != self._seeded or (self.sound.turing.locked and not self.queued):
            self._seeded = source
            self.register = project.register_of(self.sound, loop.track)

    def decide(self, project: Project, fill: range) -> list[StepNote]:
        """The notes of the planned step, if it plays."""
        plan = self._plan
        step, self._played = plan.step, self._played_with(plan)
        if self.sound.sequencer == "turing":
            step = self._turn_register(project, plan.loop, plan.count, step)
        if not (step.active and self._permits(step, plan, fill) and step.velocity):
            return []
        strikes = self._strikes(plan, step, project)
        self._last = strikes[-len(strikes) // step.ratchet :]
        return strikes

    def resume(self, project: Project, now: int) -> list[StepNote]:
        """What is left, at `now`, of the steps before it. Call it before the first `decide`."""
        loop, planned = self.loop, self._plan
        left: list[StepNote] = []
        longest = max((step.length for step in loop.track.steps.values()), default=0)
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

    def strike(self, step: Step, pitches: tuple[int, ...], start: int, held: int) -> list[StepNote]:
        """A hit by hand."""
        self._last = hit(self.sound, self.loop.seed, step, None, pitches, start, held, self._last)
        return self._last

    def _follow(self, plan: _Plan) -> None:
        self._plan, self.next_tick, self.due = plan, plan.tick, plan.due
        self.is_early = plan.step.nudge < 0

    def _search(self, played: dict[int, int], now: int, swing: float) -> _Plan:
        """The next step that is on, since an edit plans anew. One that is nudged early is
        decided early."""
        loop, queued, turing = self.loop, self.queued, self.sound.sequencer == "turing"
        count = _first_unplayed(loop, played, now) - 1
        for _ in range(1 if turing else _FORESIGHT):
            count += 1
            if queued and loop.tick(count) >= queued.origin:
                loop, count, queued = queued, _first_unplayed(queued, played, now), None
            step = loop.track.steps.get(number := loop.number(count), BLANK_STEP)
            if step.active:
                break
        tick = due = loop.tick(count)
        if step.nudge < 0 and (step.active or turing):
            due = max(min(tick, swung(tick, swing) + round(step.nudge * loop.step_ticks)), now)
        return _Plan(loop, count, number, step, tick, due)

    def _played_with(self, plan: _Plan) -> dict[int, int]:
        playing = self.loop.origin
        return {playing: self._played.get(playing, -1), plan.loop.origin: plan.tick}

    def _strikes(self, plan: _Plan, step: Step, project: Project) -> list[StepNote]:
        sound, swing, last = self.sound, project.swing, self._last
        pitches = step.pitches if step.note is None else step.notes(project.tuning)
        given = sound, swing, pitches, step.slide and last
        if plan.strikes and plan.strikes[0] == given:
            return plan.strikes[1]
        loop, tick = plan.loop, plan.tick
        start = swung(tick, swing)
        span = swung(tick + loop.step_ticks, swing) - start
        # Ends swing too, so that a note of one step still reaches the next, for a slide to tie to.
        held = swung(tick + round(step.length * loop.step_ticks), swing) - start
        start = max(start + round(step.nudge * loop.step_ticks), plan.due)
        strikes: list[StepNote] = []
        for each, at, length in ratchet(step, start, span, held):
            strikes += hit(sound, loop.seed, each, plan.number, pitches, at, length, last)
        plan.strikes = given, strikes
        return strikes

    def _turn_register(self, project: Project, loop: Loop, count: int, step: Step) -> Step:
        turing, tick = self.sound.turing, loop.tick(count)
        if self._seeded is None or self._seeded[0] != loop.origin:
            self.seed_register(project, loop)
        index = loop.place(count, turing.loop_length)
        # The first time round plays the register as it was stored.
        may_change = not turing.locked and count >= turing.loop_length
        if may_change and dice.roll(loop.seed, dice.MUTATION, tick) >= turing.stability:
            fresh = turing.random_stage(loop.seed, tick)
            self.register = (*self.register[:index], fresh, *self.register[index + 1 :])
        stage = self.register[index]
        return step.but(active=stage.gate, pitches=(turing.pitch(stage, project.tuning),))

    def _permits(self, step: Step, plan: _Plan, fill: range) -> bool:
        if step.condition == "always" and step.chance == 100:
            return True
        passed = dice.roll(plan.loop.seed, dice.CHANCE, plan.tick) * 100 < step.chance and holds(
            step.condition,
            plan.loop.lap(plan.count),
            fill=plan.tick in fill,
            previous=self._passed,
            neighbour=self.neighbour is not None and self.neighbour._passed,
        )
        if not step.condition.endswith("previous"):  # so that several steps can follow one
            self._passed = passed
        return passed


def _first_unplayed(loop: Loop, played: dict[int, int], now: int) -> int:
    return loop.count_from(max(now, played.get(loop.origin, -1) + 1))
