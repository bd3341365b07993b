"""The interface of a view in which things can be selected and transformed.

A view says which things it shows and where its cursor is among them. It then has the keys, the
mouse and the commands of the one selection. All times and rows here are the engine's.
"""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, NamedTuple

from engine.commands.selection.spelling import Selected, read
from engine.commands.selection.steps import Steps
from engine.commands.selection.things import Area, Item, Things
from engine.model.project import Project
from tui.control import Words
from tui.painters.memo import memo
from tui.views.state import ViewState
from tui.views.view import View
from tui.wording import counted, label_of

_EXACT = 1e-6
_CHANGES_VALUES = ("set", "nudge", "ramp")  # verbs that move nothing


class Cell(NamedTuple):
    """Where the cursor is."""

    start: float
    end: float
    row: int

    def meets(self, other: "Cell") -> bool:
        return self.row == other.row and self.start < other.end and other.start < self.end


class _Kept(NamedTuple):
    """A selection that no longer grows. It lasts until the cursor moves."""

    area: Area
    home: tuple[str, str]  # the kind of thing, and its owner
    cursor: Cell
    shown: bool = True  # or else it only carries one thing through a run of moves
    origin: Cell | None = None  # where the mouse began it

    def lies_among(self, things: Things) -> bool:
        fits = not self.area.rows or self.area.rows[-1] in things.rows
        return fits and self.home == (things.NAME, things.owner)


class _Asked(NamedTuple):
    verb: str
    area: Area
    marked: bool


@memo(lambda *_: None)
def _count(project: Project, kind: type[Things], owner: str, area: Area) -> int:
    return len(kind(project, owner).items(area))


class Selecting(View):
    """The selection is what has been marked. With no mark, it is what lies under the cursor."""

    SIDEWAYS = True  # whether its things can move left and right

    _anchor: Cell | None = None  # while set, the selection reaches from here to the cursor
    _kept: _Kept | None = None
    _asked: _Asked | None = None

    @abstractmethod
    def things(self, state: ViewState) -> Things: ...

    @abstractmethod
    def cell(self, state: ViewState) -> Cell: ...

    @abstractmethod
    def go_to_item(self, state: ViewState, item: Item, time: float) -> None:
        """Puts the cursor on an item's row, at some time within it."""

    @abstractmethod
    def value_name(self, state: ViewState) -> str:
        """The value that keys nudge, type and ramp."""

    @abstractmethod
    def bar_around(self, state: ViewState, time: float) -> tuple[float, float]: ...

    @property
    def grid_size(self) -> float:
        """The time between the lines that keys quantise to."""
        return 1

    def can_select(self, state: ViewState) -> bool:
        """False while the cursor is not among the things."""
        return True

    def own_rows(self, state: ViewState) -> range | None:
        """The rows of a bar, and of `everything`. None is all."""
        return None

    def between(self, state: ViewState, one: Cell, other: Cell) -> Area:
        rows = range(min(one.row, other.row), max(one.row, other.row) + 1)
        return Area(min(one.start, other.start), max(one.end, other.end), rows)

    def under_cursor(self, state: ViewState) -> Selected:
        cell = self.cell(state)
        return Selected(self.things(state), self.between(state, cell, cell))

    def heading(self, state: ViewState, area: Area, across: int, down: int) -> tuple[float, int]:
        """The time and the rows by which a key moves an area."""
        return across, down

    def stretch(self, state: ViewState, area: Area, by: int) -> float:
        """The time by which a key makes things longer."""
        return by

    def reveal(self, area: Area, items: list[Item]) -> None:
        """Scrolls to show as much of a transformed selection as will fit."""

    def grabs(self, state: ViewState, area: Area) -> bool:
        """Whether a press at the cursor takes hold of a selection, to drag it."""
        return False

    def edits_selection(self, state: ViewState) -> bool:
        """Whether the keys for values act on the selection, and not on the view's control."""
        return self.marked(state) is not None

    def marked(self, state: ViewState) -> Selected | None:
        held = self._held_selection(state)
        return held if not self._kept or self._kept.shown else None

    def selected(self, state: ViewState) -> Selected:
        return self._held_selection(state) or self.under_cursor(state)

    def everything(self, state: ViewState) -> Selected:
        things, rows = self.things(state), self.own_rows(state)
        return Selected(things, Area(0, min(things.extent(rows), things.last), rows))

    def paste_place(self, state: ViewState) -> Selected:
        cell = self.cell(state)
        here = Area(cell.start, cell.end, range(cell.row, cell.row + 1))
        return self.marked(state) or Selected(self.things(state), here)

    def _held_selection(self, state: ViewState) -> Selected | None:
        if not (self._anchor or self._kept):
            return None
        if self.can_select(state):
            things, cell, kept = self.things(state), self.cell(state), self._kept
            if self._anchor and self._anchor.row in things.rows:
                return Selected(things, self.between(state, self._anchor, cell))
            if kept and kept.cursor.meets(cell) and kept.lies_among(things):
                return Selected(things, kept.area)
        self._anchor = self._kept = None
        return None

    @property
    def is_growing(self) -> bool:
        return self._anchor is not None

    def mark(self, state: ViewState) -> None:
        """Starts a selection that grows as the cursor moves."""
        self._anchor, self._kept = self.cell(state), None

    def keep(self, state: ViewState, area: Area, origin: Cell | None = None) -> None:
        things = self.things(state)
        self._anchor = None
        self._kept = _Kept(area, (things.NAME, things.owner), self.cell(state), origin=origin)

    def unmark(self, state: ViewState) -> bool:
        was_marked, self._anchor, self._kept = self.marked(state) is not None, None, None
        return was_marked

    def acting(self, action: str, topic: str) -> None:
        carried = self._kept and not (self._kept.shown or action.startswith("move_"))
        if carried or action in ("undo", "redo", "toggle"):
            self._anchor = self._kept = None

    def pressed(self, state: ViewState, place: Mapping[str, Any], *, extends: bool) -> bool:
        marked, able = self.marked(state), self.can_select(state)
        origin = self._anchor or (self._kept and self._kept.origin) or (able and self.cell(state))
        grows = self.is_growing
        self.select(state, place)
        self._anchor = self._kept = None
        state = state.settled()
        if not self.can_select(state):
            return False
        if marked and not extends and self.grabs(state, marked.area):
            self.keep(state, marked.area)
        elif origin and (extends or grows):
            self.keep(state, self.between(state, origin, self.cell(state)), origin)
            return True
        return False

    def command(self, state: ViewState, verb: str, selected: Selected, *rest: object) -> Words:
        """A `selection` command. Pass its answer to `answered`."""
        self._asked = _Asked(verb, selected.area, self.marked(state) is not None)
        return "selection", verb, selected.spelt(), *rest

    def answered(self, state: ViewState, answer: Any) -> None:
        """Keeps hold of what a command has transformed, and takes the cursor along."""
        asked, self._asked = self._asked, None
        if asked is None:
            return
        self._anchor = self._kept = None
        if "selection" not in answer:
            return
        things, area = read(state.project, answer["selection"])
        items, cell = things.items(area), self.cell(state)
        shown = bool(items) and (asked.marked or (asked.verb == "paste" and len(items) > 1))
        if not items and asked.marked:
            self.go_to_item(state, Item(0, area.start, 0, cell.row, None), area.start)
        elif shown and asked.verb not in _CHANGES_VALUES:
            stays = area.rows and cell.row in area.rows and isinstance(things, Steps)
            self.go_to_item(
                state, items[0]._replace(row=cell.row) if stays else items[0], area.start
            )
            self.reveal(area, items)
        elif items and asked.verb in ("move", "resize", "duplicate", "paste"):
            into = min(cell.start - asked.area.start, items[0].length - _EXACT)
            self.go_to_item(state, items[0], items[0].start + max(into, 0))
        if shown or asked.verb == "move":
            cell = self.cell(state.settled())
            self._kept = _Kept(area, (things.NAME, things.owner), cell, shown)

    def span_name(self, state: ViewState, area: Area) -> str:
        return f"{area.start + 1:g} to {area.end:g}"

    def context(self, state: ViewState) -> str:
        if not (marked := self.marked(state)):
            return self.describe(state)
        things, area = marked
        count = _count(state.project, type(things), things.owner, area)
        span = self.span_name(state, area)
        more = "; the cursor extends it" * self.is_growing
        return f"Selected {counted(count, things.NOUN)}, {span}{more}"

    def footer(self, state: ViewState) -> list[tuple[str, str]]:
        if not self.marked(state):
            return self.hints(state)
        moves = "move_left move_right " * self.SIDEWAYS + "move_up move_down"
        return [
            ("back", "Drop"),
            ("copy", "Copy"),
            ("duplicate", "Duplicate"),
            ("menu_tools", "Transform"),
            (moves, "Move"),
            ("more less", label_of(self.value_name(state).split()[-1])),
            ("cut", "Cut"),
            ("paste", "Paste"),
            ("shorten lengthen", "Length"),
            ("reset", "Delete"),
        ]
