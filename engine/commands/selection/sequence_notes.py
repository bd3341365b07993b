"""The notes of a sequence on the timeline."""

from collections.abc import Iterator, Sequence
from itertools import count
from operator import attrgetter

from engine.commands.selection.pitched import NOTE, Pitched
from engine.commands.selection.things import NEW, Item, Stored
from engine.model.arrangement.growing import only_clip, with_notes_heard
from engine.model.arrangement.timeline import DURATION, MAX_NOTES, TIME, TimedNote
from engine.model.bars.lines import bar_lines
from engine.model.errors import UserError
from engine.model.fields import Field, field_named, fields_of
from engine.model.pattern import NOTE_VALUES
from engine.model.project import Project

_ID = attrgetter("id")


class SequenceNotes(Pitched):
    NAME, OWNER = "sequence", "SEQUENCE"

    def __init__(self, project: Project, owner: str) -> None:
        self.sequence = project.timeline.sequence_named(owner)
        super().__init__(project, self.sequence.name)
        if self.sequence.sound is None:
            raise UserError(f"{self.owner} holds clips, not notes")

    def between(self, start: float, end: float) -> Iterator[Item]:
        return (_item(note) for note in self.sequence.notes if start <= note.start < end)

    def extent(self, rows: range | None) -> float:
        end = max(self.sequence.end, 1)
        loop = self.sequence.loop
        return loop if loop and loop >= end else bar_lines(self.project.bar).ceiling(end)

    def field(self, item: Item, name: str) -> Field:
        fields = {name: fields_of(TimedNote)[name] for name in NOTE_VALUES}
        return field_named(name, {**fields, NOTE: self.note_field()}, "value")

    def stored(self, gone: Sequence[Item], come: Sequence[Item]) -> Stored:
        """A note takes the place of one with the same start and pitch."""
        old = self.sequence.notes
        fresh = count(max(map(_ID, old), default=0) + 1)
        new: dict[int, TimedNote] = {}
        for item in come:
            key, length = item.key or next(fresh), DURATION.fit(item.value.length)
            new[key] = item.value.but(
                id=key, start=TIME.fit(item.start), pitch=item.row, length=length
            )
        were = {item.key: (item.start, item.row) for item in gone}
        places = {place for n in new.values() if (place := (n.start, n.pitch)) != were.get(n.id)}
        starts = {start for start, _ in places}
        near = [note for note in old if note.start in starts] if starts else []
        covered = {note.id for note in near if (note.start, note.pitch) in places} - were.keys()
        dropped = covered | (were.keys() - new.keys())
        kept = [note for note in old if note.id not in dropped] if dropped else old
        notes = list(map(new.get, map(_ID, kept), kept))
        notes += (note for key, note in new.items() if key not in were)
        if len(notes) > MAX_NOTES:
            raise UserError(f"a sequence holds at most {MAX_NOTES} notes")
        end = max((note.end for note in new.values()), default=0)
        project = with_notes_heard(self.project, self.sequence.with_notes(notes), end)
        return Stored(project, list(map(_item, new.values())), len(covered))

    def remark(self, items: Sequence[Item]) -> str:
        last = max((item.start for item in items), default=0)
        if loop := self.sequence.loop:
            return f"some lie beyond {self.owner}'s loop" if last >= loop else ""
        found = only_clip(self.project.timeline.sequences, self.sequence.id)
        cut = found and last >= found[1].offset + found[1].length
        return f"some lie beyond the end of the clip {found[1].name}" if found and cut else ""

    def as_notes(self, items: Sequence[Item]) -> list[TimedNote]:
        return [item.value.but(start=item.start) for item in items]

    def from_notes(self, notes: Sequence[TimedNote], row: int | None) -> list[Item]:
        return [_item(note)._replace(key=NEW) for note in notes]


def _item(note: TimedNote) -> Item:
    return Item(note.id, note.start, note.length, note.pitch, note)
