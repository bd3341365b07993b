"""What the kinds that hold notes share."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

from engine.commands import words
from engine.commands.selection.things import Change, Clipping, Item, Things
from engine.model.arrangement.timeline import TimedNote
from engine.model.fields import Field
from engine.model.kinds import Pitch, clamp
from engine.model.notes import ScalePitch
from engine.model.scales import TOP_NOTE

NOTE = "note"  # the value that is a pitch


class Pitched(Things):
    """By default each item is one note, and its row is its pitch. The notes of one such kind can be
    pasted into any other."""

    NOUN = "note"
    rows = range(TOP_NOTE + 1)

    @abstractmethod
    def from_notes(self, notes: Sequence[TimedNote], row: int | None) -> list[Item]: ...

    def per_beat(self, row: int) -> float:
        """Its units of time in a beat."""
        return 1

    def note_field(self) -> Field:
        return Field(NOTE, ScalePitch(scale=self.project.tuning), 60, "Its note")

    def value(self, item: Item, name: str) -> Any:
        return item.row if name == NOTE else super().value(item, name)

    def changed(self, item: Item, name: str, change: Change) -> Item:
        if name == NOTE:
            return item._replace(row=change(item.row))
        return super().changed(item, name, change)

    def read_row(self, word: str) -> int:
        pitch: int = words.parse("the pitch", Pitch(whole=True), word)
        return pitch

    def row_word(self, row: int) -> str:
        return self.project.tuning.note_name(row)

    def transposed(self, items: Sequence[Item], to: Callable[[int], int]) -> list[Item]:
        return [item._replace(row=to(item.row)) for item in items]

    def loosened(self, item: Item, late: float, force: float) -> Item:
        return self.harder(super().loosened(item, late, force), force)

    def harder(self, item: Item, force: float) -> Item:
        return self.changed(item, "velocity", lambda old: round(clamp(old * force, 0, 1), 3))

    def adopted(self, clipping: Clipping, row: int | None) -> Clipping:
        source = clipping.source
        if type(source) is type(self) or not isinstance(source, Pitched):
            return super().adopted(clipping, row)
        items = self.from_notes(source.as_notes(clipping.items), row)
        used = [item.row for item in items] or [row or 0]
        length = clipping.length / source.per_beat(clipping.rows[0]) * self.per_beat(used[0])
        converted = Clipping(self, tuple(items), length, range(min(used), max(used) + 1))
        return super().adopted(converted, row)

    @abstractmethod
    def as_notes(self, items: Sequence[Item]) -> list[TimedNote]:
        """The notes that some items play, in beats."""
