"""The notes on one sound's steps, in its strip's current pattern."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from engine.commands.selection.things import Item, Stored
from engine.commands.selection.tracks import OnTracks
from engine.model.arrangement.timeline import TimedNote
from engine.model.errors import UserError
from engine.model.pattern import BLANK_STEP, Step
from engine.model.project import Project
from engine.model.sound import Sound

_KEYS_A_STEP = 1000  # so that a key reads as its step and its pitch: 5060
_TOGETHER = 0.25  # steps between notes that can still be played as a chord


class PatternNotes(OnTracks):
    """A note carries its step's nudge, locks and the like. In a chord that it joins, it takes that
    chord's."""

    NAME, OWNER = "notes", "SOUND"

    def __init__(self, project: Project, owner: str) -> None:
        self.sound = project.sound_named(owner)
        super().__init__(project, self.sound.name)
        if self.sound.step_source.generates:
            raise UserError(f"{self.owner} makes up its own notes; print them to its steps first")
        self.track, self._chords = project.track_of(self.sound), self.chords(0)

    def sound_on(self, row: int) -> Sound:
        return self.sound

    def _items(self, number: int, step: Step) -> Iterator[Item]:
        for pitch, note in self._chords.split(step).items() if step.active else ():
            key = number * _KEYS_A_STEP + pitch
            yield Item(key, number - 1, math.ceil(note.length), pitch, note.but(own=()))

    def between(self, start: float, end: float) -> Iterator[Item]:
        for number, step in self.track.steps.items():
            if start < number <= end:
                yield from self._items(number, step)

    def extent(self, rows: range | None) -> float:
        return max(*self.track.loop(self.project.bar), *self.track.triggers(), 1)

    def stored(self, gone: Sequence[Item], come: Sequence[Item]) -> Stored:
        taken = {item.key for item in gone}
        arriving: dict[int, dict[int, Item]] = defaultdict(dict)
        between: dict[int, float] = {}  # how far from its step each chord lay
        for exact in come:
            item = self.on_grid(exact)
            number, off = int(item.start) + 1, exact.start - item.start
            if abs(between.setdefault(number, off) - off) > _TOGETHER:
                raise self.crowded(item)
            if item.row in arriving[number]:
                raise UserError(f"two notes on step {number} of {self.owner} would become one")
            arriving[number][item.row] = item
        steps, replaced = {}, 0
        for number in {*arriving, *(int(item.start) + 1 for item in gone)}:
            old, new = self.track.step(number), arriving.get(number, {})
            stay = {i.row: i.value for i in self._items(number, old) if i.key not in taken}
            from_here = [i.value for i in new.values() if i.key // _KEYS_A_STEP == number]
            crowds_out = new and not (from_here or self.sound.spec.polyphonic)
            kept = {} if crowds_out else {p: note for p, note in stay.items() if p not in new}
            replaced += len(stay) - len(kept)
            notes = kept | {pitch: item.value for pitch, item in new.items()}
            base = next(iter(from_here or notes.values()), None)
            steps[number] = self._chords.joined(notes, base) if base else BLANK_STEP
        track = self.track.with_steps(steps).fitted(self.sound.spec)
        placed = [
            item
            for number, new in arriving.items()
            for item in self._items(number, track.step(number))
            if item.row in new
        ]
        return Stored(self.project.with_track(self.sound, track), placed, replaced)

    def as_notes(self, items: Sequence[Item]) -> list[TimedNote]:
        return [self.timed_note(item, item.row, item.value) for item in items]

    def from_notes(self, notes: Sequence[TimedNote], row: int | None) -> list[Item]:
        return [self.step_item(note, note.pitch) for note in notes]
