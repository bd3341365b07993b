"""Steps, across the sounds of the project, in each strip's current pattern."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from engine.commands.selection.pitched import NOTE
from engine.commands.selection.things import Area, Change, Clipping, Item, Stored
from engine.commands.selection.tracks import OnTracks
from engine.model.arrangement.timeline import TimedNote
from engine.model.errors import UserError
from engine.model.harmony.pitched import is_pitched
from engine.model.pattern import BLANK_STEP, STEPS, Step
from engine.model.project import Project
from engine.model.sound import Sound


class Steps(OnTracks):
    """A row is a sound, in the order of the Rack."""

    NAME, NOUN = "steps", "step"
    COVERS = True

    def __init__(self, project: Project, owner: str = "") -> None:
        super().__init__(project)
        self._sounds = tuple(project.sounds())
        self._tracks = [s.current.track(own.id) for s in project.strips for own in s.sounds]
        self.rows = range(len(self._sounds))

    def sound_on(self, row: int) -> Sound:
        return self._sounds[row]

    def read_row(self, word: str) -> int:
        return self.row_of(self.project.sound_named(word))

    def row_of(self, sound: Sound) -> int:
        return next(row for row, each in enumerate(self._sounds) if each.id == sound.id)

    def row_word(self, row: int) -> str:
        return self._sounds[row].name

    def _item(self, row: int, number: int, step: Step) -> Item:
        length = math.ceil(step.longest) if step.active and self._sounds[row].holds() else 1
        return Item(row * STEPS + number, number - 1, length, row, step)

    def between(self, start: float, end: float) -> Iterator[Item]:
        for row, track in enumerate(self._tracks):
            yield from (self._item(row, n, s) for n, s in track.steps.items() if start < n <= end)

    def extent(self, rows: range | None) -> float:
        tracks = (self._tracks[row] for row in rows or self.rows)
        return max((max(track.loop(self.project.bar)) for track in tracks), default=1)

    def with_value(self, area: Area, name: str) -> list[Item]:
        """The steps that may play. Any step can be turned on, and so can one that is picked out."""
        numbers, rows = range(int(area.start) + 1, int(area.end) + 1), area.rows or self.rows
        any_step = name == "active" or len(numbers) == len(rows) == 1
        items = (self._item(row, n, self._tracks[row].step(n)) for n in numbers for row in rows)
        return [
            item
            for item in items
            if area.holds(item.key, item.start, item.row)
            and (any_step or self._sounds[item.row].step_source.may_play(item.value))
        ]

    def voice(self, item: Item) -> int:
        return item.row

    def value(self, item: Item, name: str) -> Any:
        if name == NOTE:
            return min(self.chords(item.row).split(item.value))
        return super().value(item, name)

    def changed(self, item: Item, name: str, change: Change) -> Item:
        """A chord's note is its lowest, and the others keep their distance along the scale."""
        if name != NOTE:
            return super().changed(item, name, change)
        scale, old = self.project.tuning, self.value(item, NOTE)
        new = change(old)
        by = scale.notes.index(scale.snap(new)) - scale.notes.index(scale.snap(old))
        return self._repitched(item, lambda pitch: new if pitch == old else scale.shift(pitch, by))

    def transposed(self, items: Sequence[Item], to: Callable[[int], int]) -> list[Item]:
        """Drums stay as they are, unless nothing else is selected."""
        tuned = {item.key for item in items if self._is_tuned(item)}
        return [self._repitched(i, to) if i.key in tuned or not tuned else i for i in items]

    def _is_tuned(self, item: Item) -> bool:
        lowest = min(item.value.notes(self.project.tuning), default=None)
        return is_pitched(self._sounds[item.row], lowest)

    def _repitched(self, item: Item, to: Callable[[int], int]) -> Item:
        chords = self.chords(item.row)
        notes = {to(pitch): note for pitch, note in chords.split(item.value).items()}
        if len(notes) < item.value.note_count:
            place = f"step {item.start + 1:g} of {self.row_word(item.row)}"
            raise UserError(f"two notes of the chord on {place} would become one")
        return item._replace(value=chords.joined(notes, item.value))

    def at_speed(self, item: Item, speed: float) -> Item:
        return super().at_speed(item, speed) if self._sounds[item.row].holds() else item

    def stored(self, gone: Sequence[Item], come: Sequence[Item]) -> Stored:
        edits: dict[int, dict[int, Step]] = defaultdict(dict)
        for item in gone:
            edits[item.row][int(item.start) + 1] = BLANK_STEP
        placed: dict[int, Item] = {}
        replaced = 0
        for item in sorted(map(self.on_grid, come), key=lambda item: not item.value.active):
            number = int(item.start) + 1
            new = self._item(item.row, number, item.value)
            if new.key in placed:
                if item.value.active:
                    raise self.crowded(item)
                continue
            replaced += edits[item.row].get(number, self._tracks[item.row].step(number)).active
            placed[new.key], edits[item.row][number] = new, item.value
        project = self.project
        for row, steps in edits.items():
            sound = self._sounds[row]
            track = self._tracks[row].with_steps(steps).fitted(sound.spec)
            project = project.with_track(sound, track)
        return Stored(project, [i for i in placed.values() if i.value != BLANK_STEP], replaced)

    def adopted(self, clipping: Clipping, row: int | None) -> Clipping:
        clipping = super().adopted(clipping, row)
        if clipping.rows.stop > len(self._sounds):
            count, left = len(clipping.rows), max(len(self._sounds) - clipping.rows.start, 0)
            raise UserError(
                f"the steps of {count} sounds were copied, and there is room for {left}"
            )
        return clipping

    def as_notes(self, items: Sequence[Item]) -> list[TimedNote]:
        return [
            self.timed_note(item, pitch, note)
            for item in items
            if item.value.active
            for pitch, note in self.chords(item.row).split(item.value).items()
        ]

    def from_notes(self, notes: Sequence[TimedNote], row: int | None) -> list[Item]:
        if row is None:
            raise UserError("name the sound that is to take the notes, as in 'steps 1 Lead'")
        together: dict[float, dict[int, Item]] = defaultdict(dict)
        for note in notes:
            together[note.start][note.pitch] = self.step_item(note, row)
        items = []
        for chord in together.values():
            first, steps = next(iter(chord.values())), {p: i.value for p, i in chord.items()}
            items.append(first._replace(value=self.chords(row).joined(steps, first.value)))
        return items
