"""The slices of the song."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from engine.commands import words
from engine.commands.arrangement.song import with_edited_slice
from engine.commands.scopes import SettingGroup, find
from engine.commands.selection.things import NEW, Change, Item, Stored, Things
from engine.model.arrangement.song import MAX_SLICES, Slice
from engine.model.errors import UserError
from engine.model.fields import Field, field_named, fields_of
from engine.model.names import Namer, new_id
from engine.model.project import Project
from engine.model.prune_references import pruned

_NO_TIMING = "each starts on a bar line, where the last one ends"


class Slices(Things):
    """A slice's time is its place in the song. Those that come push the others aside."""

    NAME, NOUN = "slices", "slice"
    STEP = 1
    COUNTED = True
    LENGTH = "bars"
    last = MAX_SLICES

    def __init__(self, project: Project, owner: str = "") -> None:
        super().__init__(project)
        self._slices = project.song.slices

    def between(self, start: float, end: float) -> Iterator[Item]:
        return (_item(index, row) for index, row in enumerate(self._slices) if start <= index < end)

    def extent(self, rows: range | None) -> float:
        return max(len(self._slices), 1)

    def field(self, item: Item, name: str) -> Field:
        if cell := self._cell(item, name):
            return replace(cell[0].field(cell[1]), name=name)
        return field_named(name, fields_of(Slice), "value")

    def value(self, item: Item, name: str) -> Any:
        cell = self._cell(item, name)
        return cell[0].read(cell[1]) if cell else super().value(item, name)

    def changed(self, item: Item, name: str, change: Change) -> Item:
        if not (cell := self._cell(item, name)):
            return super().changed(item, name, change)
        written = cell[0].write(cell[1], change(self.value(item, name)))
        return item._replace(value=written.song.slices[item.key - 1])

    def _cell(self, item: Item, name: str) -> tuple[SettingGroup, str] | None:
        """The settings and the field that a name such as 'part Drums mute' stands for."""
        match words.split(name):
            case ["part" | "cell" as scope, owner, field]:
                return find(self.project, [scope, item.value.name, owner]), field.lower()
        return None

    def transposed(self, items: Sequence[Item], to: Callable[[int], int]) -> list[Item]:
        raise self.cannot("transposed note by note", "set or nudge their transpose")

    def room(self, items: Sequence[Item]) -> tuple[float, float]:
        return -items[0].start, len(self._slices) - 1 - items[-1].start

    def at_speed(self, item: Item, speed: float) -> Item:
        raise self.cannot("played at another speed", "set their tempo, or their bars")

    def timing(self, item: Item) -> float:
        raise self.cannot("quantised", _NO_TIMING)

    def loosened(self, item: Item, late: float, force: float) -> Item:
        raise self.cannot("humanised", _NO_TIMING)

    def past_the_end(self) -> UserError:
        return UserError(f"a song has at most {MAX_SLICES} slices")

    def stored(self, gone: Sequence[Item], come: Sequence[Item]) -> Stored:
        project, song = self.project, self.project.song
        taken = {item.key for item in gone}
        slices = [row for number, row in enumerate(self._slices, 1) if number not in taken]
        namer, ids, placed = Namer(self._slices), {row.id for row in self._slices}, []
        for item in sorted(come, key=lambda item: item.start):
            row, index = item.value, min(int(item.start), len(slices))
            if item.key == NEW:
                name = namer.take(row.name)
                row = row.but(id=new_id(name, ids), name=name)
                ids.add(row.id)
            elif row != self._slices[item.key - 1]:
                project = with_edited_slice(project, row)
            slices.insert(index, row)
            placed.append(_item(index, row))
        if not slices:
            raise UserError("a song must keep at least one slice")
        if len(slices) > MAX_SLICES:
            raise self.past_the_end()
        active = song.active
        if active not in {row.id for row in slices}:
            active = slices[min(int(gone[0].start), len(slices) - 1) if gone else 0].id
        project = project.but(song=project.song.but(slices=tuple(slices), active=active))
        # A copy may have outlived the patterns and snapshots that it names.
        return Stored(pruned(project) if any(i.key == NEW for i in come) else project, placed)


def _item(index: int, row: Slice) -> Item:
    return Item(index + 1, index, 1, 0, row)
