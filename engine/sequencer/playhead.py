"""One sound's progress through its track: which step is next, and what it plays."""

from collections.abc import Iterator
from typing import NamedTuple

from engine.model import dice
from engine.model.conditions import holds
from engine.model.pattern import BLANK_STEP, Register, Step
from engine.model.project import Project
from engine.model.sound import Sound
from engine.sequencer.clock import swung
from engine.sequencer.events import Note, Slide, next_serial
from engine.sequencer.loop import Loop

_FORESIGHT = 16  # steps that are passed over at a time


class Strike(NamedTuple):
    """A note with its start and, if it is held, its end, in ticks."""

    start: int
    end: int | None
    note: Note


def scaled(strikes: list[Strike], gain: float) -> list[Strike]:
    if gain == 1:
        return strikes
    softer = (s.note._replace(velocity=round(s.note.velocity * gain, 6)) for s in strikes)
    return [s._replace(note=note) for s, note in zip(strikes, softer, strict=True) if note.velocity]


class Playhead:
    def __init__(self, sound: Sound, loop: Loop) -> None:
        self.sound = sound
        self.loop = loop
        self.queued: Loop | None = None  # takes over at its origin
        self.neighbour: Playhead | None = None
        self.register: Register = ()
        self.next_tick = loop.origin  # where the planned step lies, before swing and nudge
        self.due = 0  # the tick on which the next step is decided
        # The tick of the last step decided, before swing and nudge, by its loop's origin. Around a
        # switch there are two: an early step of one pattern must not use up a step of the other.
        self._played: dict[int, int] = {}
        self._next = (loop, 0, 1)  # loop, count and step number
        self._seeded: tuple[int, Register] | None = None
        self._passed = False  # how the last step with a condition or a chance turned out
        self._last: list[Slide] = []

    def rewind(self) -> None:
        self._played, self._seeded, self._passed, self._last = {}, None, False, []

    def skip(self, tick: int) -> None:
        """Passes over the step on a tick, if it is still to come."""
        loop = self.queued if self.queued and tick >= self.queued.origin else self.loop
        self._played[loop.origin] = max(tick, self._played.get(loop.origin, -1))

    def plan(self, now: int, swing: float) -> None:
        """Finds the next step that is on, since an edit plans anew. One that is nudged early is
        decided early."""
        loop, queued = self.loop, self.queued
        count = self._first_unplayed(loop, now)
        for _ in range(1 if self.sound.sequencer == "turing" else _FORESIGHT):
            if queued and loop.tick(count) >= queued.origin:
                loop, count, queued = queued, self._first_unplayed(queued, now), None
            self._next = loop, count, (number := loop.number(count))
            step = loop.track.steps.get(number, BLANK_STEP)
            if step.active:
                break
            count += 1
        tick = self.next_tick = loop.tick(self._next[1])
        if step.nudge < 0 and (step.active or self.sound.sequencer == "turing"):
            tick = max(min(tick, swung(tick, swing) + round(step.nudge * loop.step_ticks)), now)
        self.due = tick

    def seed_register(self, project: Project, loop: Loop, *, anyway: bool = False) -> None:
        """Restarts the Turing machine if its pattern has started or its register was edited."""
        source = (loop.origin, loop.track.register)
        # A pattern that is on its way out takes no edits, so it is locked as it stands.
        if anyway or source != self._seeded or (self.sound.turing.locked and not self.queued):
            self._seeded = source
            self.register = project.register_of(self.sound, loop.track)

    def decide(self, project: Project, fill: range) -> list[Strike]:
        """The notes of the planned step, if it plays."""
        loop, count, number = self._next
        tick, playing = loop.tick(count), self.loop.origin
        self._played = {playing: self._played.get(playing, -1), loop.origin: tick}
        step = loop.track.steps.get(number, BLANK_STEP)
        if self.sound.sequencer == "turing":
            step = self._turn_register(project, loop, count, step)
        if not (step.active and self._permits(step, loop, count, tick in fill) and step.velocity):
            return []
        start = swung(tick, project.swing)
        span = swung(tick + loop.step_ticks, project.swing) - start
        # Ends swing too, so that a note of one step still reaches the next, for a slide to tie to.
        held = swung(tick + round(step.length * loop.step_ticks), project.swing) - start
        start = max(start + round(step.nudge * loop.step_ticks), self.due)
        pitches = step.pitches if step.note is None else step.notes(project.tuning)
        if step.ratchet == 1:
            return list(self.strike(step, number, pitches, start, held))
        return list(self._ratchet(step, number, pitches, start, span, held))

    def resume(self, project: Project, now: int) -> list[Strike]:
        """What is left, at `now`, of the steps before it. Call it before the first `decide`."""
        loop, planned, due = self.loop, self._next, self.due
        left: list[Strike] = []
        longest = max((step.length for step in loop.track.steps.values()), default=0)
        first = loop.count_from(now - round((longest + 2) * loop.step_ticks))
        for count in range(first, loop.count_from(now)):
            self._next, self.due = (loop, count, loop.number(count)), loop.origin
            for start, end, note in self.decide(project, range(0)):
                if start >= now or (end is not None and end > now):
                    left.append(Strike(max(start, now), end, note._replace(after=None)))
        self._next, self.due = planned, due
        return left

    def strike(
        self, step: Step, number: int | None, pitches: tuple[int, ...], start: int, held: int
    ) -> Iterator[Strike]:
        """One hit: a note for each pitch."""
        sound, earlier = self.sound, self._last if step.slide else []
        params = sound.params_on(step)
        own_pitch = params.get("pitch", sound.param("pitch"))
        end = start + held if sound.holds(params) else None
        self._last = []
        for index, pitch in enumerate(sorted(pitches) or (None,)):
            after = earlier[index] if index < len(earlier) else None
            noise = dice.scramble(self.loop.seed + index, start * 16 + dice.NOISE)
            note = Note(sound, next_serial(), pitch, step.velocity, params, noise, number, after)
            self._last.append(Slide(note.serial, float(own_pitch if pitch is None else pitch)))
            yield Strike(start, end, note)

    def _first_unplayed(self, loop: Loop, now: int) -> int:
        return loop.count_from(max(now, self._played.get(loop.origin, -1) + 1))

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

    def _permits(self, step: Step, loop: Loop, count: int, fill: bool) -> bool:
        if step.condition == "always" and step.chance == 100:
            return True
        passed = dice.roll(loop.seed, dice.CHANCE, loop.tick(count)) * 100 < step.chance and holds(
            step.condition,
            loop.lap(count),
            fill=fill,
            previous=self._passed,
            neighbour=self.neighbour is not None and self.neighbour._passed,
        )
        if not step.condition.endswith("previous"):  # so that several steps can follow one
            self._passed = passed
        return passed

    def _ratchet(
        self, step: Step, number: int, pitches: tuple[int, ...], start: int, span: int, held: int
    ) -> Iterator[Strike]:
        hits = step.ratchet
        held = -(-held // hits)
        for index in range(hits):
            from_loudest = hits - 1 - index if step.ramp > 0 else index
            velocity = step.velocity * (1 - abs(step.ramp) * from_loudest / hits)
            hit = step.but(velocity=round(velocity, 6), slide=step.slide and not index)
            yield from self.strike(hit, number, pitches, start + span * index // hits, held)
