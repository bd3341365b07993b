"""The interface of a kind of thing that can be selected.

Each kind lays its things out on a plane, with time across it and rows down it. A transform works on
that plane alone, and hands the result back to be stored.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Any, ClassVar, NamedTuple

from engine.commands import words
from engine.model.arrangement.timeline import LAST_BEAT
from engine.model.errors import UserError
from engine.model.fields import Field
from engine.model.project import Project

NEW = 0  # the key of an item that has not been stored yet
LOOSE = 1  # how far outside its area, in beats or steps, an item that `only` names may start
_EXACT = 1e-6

Change = Callable[[Any], Any]


class Item(NamedTuple):
    key: int
    start: float
    length: float  # the time that it covers; a change of length is made to its value
    row: int
    value: Any


class Area(NamedTuple):
    """Holds the things that start within it, or else just those that it names."""

    start: float
    end: float
    rows: range | None = None  # None is all
    only: frozenset[int] | None = None  # keys

    def holds(self, key: int, start: float, row: int) -> bool:
        if self.only is not None:
            return key in self.only
        in_time = self.start - _EXACT <= start < self.end - _EXACT
        return in_time and (self.rows is None or row in self.rows)


class Stored(NamedTuple):
    project: Project
    items: list[Item]  # where they now lie, with their keys
    replaced: int = 0  # how many other things they took the place of


class Clipping(NamedTuple):
    """What has been copied. Times count from the start of its area."""

    source: "Things"
    items: tuple[Item, ...]
    length: float
    rows: range  # of its area, or else of its items


class Things(ABC):
    """All the things of one kind in one place, such as the notes of a sequence."""

    NAME: ClassVar[str]  # the first word of a selection
    OWNER: ClassVar[str] = ""  # what the second word names, if the kind needs one
    NOUN: ClassVar[str]
    STEP: ClassVar[float] = 0.25  # a sixteenth note, in its unit of time
    COUNTED: ClassVar[bool] = False  # its times are whole places, which users count from 1
    LENGTH: ClassVar[str] = "length"  # the name of that value, if it has one
    COVERS: ClassVar[bool] = False  # a paste clears its whole area first

    last: float = LAST_BEAT  # the end of time
    rows = range(1)

    def __init__(self, project: Project, owner: str = "") -> None:
        self.project, self.owner = project, owner

    @abstractmethod
    def between(self, start: float, end: float) -> Iterable[Item]:
        """At least those that start in a range of time, in any order."""

    @abstractmethod
    def extent(self, rows: range | None) -> float:
        """Where `all` ends."""

    @abstractmethod
    def stored(self, gone: Sequence[Item], come: Sequence[Item]) -> Stored:
        """The project with some items taken out and others put in."""

    @abstractmethod
    def field(self, item: Item, name: str) -> Field: ...

    def items(self, area: Area) -> list[Item]:
        """Those in an area, in time order."""
        near = self.between(area.start - LOOSE, area.end + LOOSE)
        held = (item for item in near if area.holds(item.key, item.start, item.row))
        return sorted(held, key=lambda item: (item.start, item.row))

    def with_value(self, area: Area, name: str) -> list[Item]:
        """Those in an area for which a value matters."""
        return self.items(area)

    def value(self, item: Item, name: str) -> Any:
        return getattr(item.value, name)

    def changed(self, item: Item, name: str, change: Change) -> Item:
        return item._replace(value=item.value.but(**{name: change(self.value(item, name))}))

    def voice(self, item: Item) -> int:
        """Items of one voice ramp together, and are loosened together where they start together."""
        return 0

    def read_row(self, word: str) -> int:
        if not self.rows[1:]:
            raise UserError(f"{self.NOUN}s are selected by time alone, and have no rows")
        return words.whole("the row", word, self.rows[0], self.rows[-1])

    def row_word(self, row: int) -> str:
        return str(row)

    def room(self, items: Sequence[Item]) -> tuple[float, float]:
        """How far some items, in time order, can move earlier (below 0) and later."""
        return -items[0].start, self.last - self.COUNTED - items[-1].start

    def headroom(self, items: Sequence[Item]) -> tuple[int, int]:
        """The same, in rows."""
        used = [item.row for item in items]
        return self.rows[0] - min(used), self.rows[-1] - max(used)

    def lifted(self, items: Sequence[Item], rows: int) -> list[Item]:
        return [item._replace(row=item.row + rows) for item in items]

    def transposed(self, items: Sequence[Item], to: Callable[[int], int]) -> list[Item]:
        raise self.cannot("transposed", "they have no notes of their own")

    def at_speed(self, item: Item, speed: float) -> Item:
        """An item as long as it is at another speed."""
        kind: Any = self.field(item, self.LENGTH).kind
        return self.changed(item, self.LENGTH, lambda length: kind.fit(length / speed))

    def timing(self, item: Item) -> float:
        """When it is heard."""
        return item.start

    def retimed(self, item: Item, time: float) -> Item:
        return item._replace(start=time)

    def loosened(self, item: Item, late: float, force: float) -> Item:
        """An item made later by some time, and harder by some factor."""
        return item._replace(start=max(item.start + late, 0))

    def adopted(self, clipping: Clipping, row: int | None) -> Clipping:
        """A clipping made ready to be pasted here, with its first row on `row` if that is given."""
        if type(clipping.source) is not type(self):
            raise UserError(f"{clipping.source.NOUN}s were copied, and only {self.NOUN}s go here")
        by = 0 if row is None else row - clipping.rows[0]
        items = tuple(item._replace(row=item.row + by) for item in clipping.items)
        rows = range(clipping.rows.start + by, clipping.rows.stop + by)
        return clipping._replace(items=items, rows=rows)

    def past_the_end(self) -> UserError:
        return UserError(f"there is no room: the timeline ends on beat {LAST_BEAT}")

    def remark(self, items: Sequence[Item]) -> str:
        """A warning about items that have just been stored."""
        return ""

    def cannot(self, done: str, why: str) -> UserError:
        return UserError(f"{self.NOUN}s cannot be {done}: {why}")
