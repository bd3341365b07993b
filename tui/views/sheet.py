"""A sheet: sections of settings that flow into columns, under optional drawings."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from textual.geometry import Region

from tui.control import SettingControl, Words
from tui.painters.canvas import Canvas, Offscreen, Picture, at
from tui.painters.rows import ReadRow, setting_row
from tui.tabs import Row
from tui.views import rack_layout
from tui.views.state import ViewState
from tui.views.view import View

_NARROWEST_COLUMN, _WIDEST_COLUMN = 38, 52
_LABEL = 12
_SHORT_SECTION = 6  # lines
_TITLE, _TITLE_AGAIN, _ROW, _GAP = "title", "title again", "row", "gap"


class Section(NamedTuple):
    title: str
    rows: list[Row]


class Sheet(View):
    def __init__(self) -> None:
        self.row = 0
        self._first_column = 0

    @abstractmethod
    def title(self, state: ViewState) -> tuple[str, str]:
        """What is being edited, and some words more."""

    @abstractmethod
    def sections(self, state: ViewState) -> list[Section]: ...

    def drawings(self, state: ViewState, area: Region) -> list[Picture]:
        return []

    def mark(self, state: ViewState, row: Row) -> str:
        return ""

    def rows(self, state: ViewState) -> list[Row]:
        rows = [row for section in self.sections(state) for row in section.rows]
        self.row = min(self.row, len(rows) - 1)
        return rows

    def current(self, state: ViewState) -> Row:
        rows = self.rows(state)
        return rows[self.row]

    def go_to(self, state: ViewState, control: SettingControl) -> None:
        controls = [row.control for row in self.rows(state)]
        self.row = controls.index(control) if control in controls else self.row

    def pictures(self, state: ViewState, area: Region) -> list[Picture]:
        self.rows(state)
        inside = Region(area.x + 1, area.y + 1, area.width - 2, area.height - 2)
        pictures = self.drawings(state, inside._replace(height=min(inside.height // 3, 16)))
        top = max((picture.y + picture.height for picture in pictures), default=inside.y)
        across, height = inside.width // _NARROWEST_COLUMN or 1, inside.bottom - top
        sections = self.sections(state)
        sizes = tuple(len(section.rows) for section in sections)
        columns = self._columns(state, sections, *_fitting(sizes, inside.width, height))
        width = min(inside.width // min(across, len(columns)), _WIDEST_COLUMN)
        cursor = next(n for n, lines in enumerate(columns) if any(_is(self.row, x) for x in lines))
        shown = rack_layout.window([1] * len(columns), across, self._first_column, cursor)
        self._first_column = shown.start
        before = (line for lines in columns[: shown.start][::-1] for line in lines[::-1])
        after = (line for lines in columns[shown.stop :] for line in lines)
        framing = *self.title(state), _beyond(before), _beyond(after)
        pictures.append(Picture(*area, Canvas.titled_frame, framing, layer=0))
        for place, index in enumerate(shown):
            arguments = tuple(columns[index]), self.row if index == cursor else None
            x = inside.x + place * width
            pictures.append(Picture(x, top, width, height, _column, arguments))
        return pictures

    def _columns(
        self, state: ViewState, sections: list[Section], height: int, keep_whole: int
    ) -> list[list[str | ReadRow]]:
        rows = enumerate(row for section in sections for row in section.rows)
        read = (ReadRow.of(row, n, state.project, self.mark(state, row)) for n, row in rows)
        titles = (section.title for section in sections)
        flowed = _flow(tuple(len(section.rows) for section in sections), height, keep_whole)
        title = ""

        def line(kind: str) -> str | ReadRow:
            nonlocal title
            title = next(titles) if kind == _TITLE else title
            return next(read) if kind == _ROW else "" if kind == _GAP else title

        return [[line(kind) for kind in column] for column in flowed]

    def control(self, state: ViewState) -> SettingControl | None:
        return self.current(state).control

    def move(self, state: ViewState, across: int, down: int) -> int:
        self.row = (self.row + down) % len(self.rows(state))
        return across

    def jump(self, state: ViewState, by: int) -> None:
        starts, count = [], 0
        for section in self.sections(state):
            starts.append(count)
            count += len(section.rows)
        here = max(place for place, start in enumerate(starts) if start <= self.row)
        self.row = starts[(here + by) % len(starts)]

    def select(self, state: ViewState, place: Mapping[str, Any]) -> None:
        self.row = place.get("row", self.row)

    def enter(self, state: ViewState) -> Words | str | None:
        return self.current(state).action or "change_value"

    def describe(self, state: ViewState) -> str:
        return super().describe(state) or self.current(state).description

    def own_hints(self, state: ViewState) -> list[tuple[str, str]]:
        return [("reset", "Reset")]

    def hints(self, state: ViewState) -> list[tuple[str, str]]:
        own, row = self.own_hints(state), self.current(state)
        if row.control and not row.action:
            here = [("left right", "Adjust"), *own, ("toggle", "Change")]
        else:
            here = [("toggle", "Choose"), *(hint for hint in own if hint[0] != "reset")]
        return [("back", "Back"), here[0], ("next", "Section"), *here[1:], ("undo", "Undo")]


@lru_cache(maxsize=64)
def _fitting(sizes: tuple[int, ...], width: int, height: int) -> tuple[int, int]:
    """How to flow sections of so many rows: evenly over the width, in wide columns if they fit."""
    for across in (max(width // _WIDEST_COLUMN, 2), width // _NARROWEST_COLUMN):
        for lines in range(min(max(sizes) + 1, height), height + 1):
            if len(_flow(sizes, lines, lines)) <= min(across, width // _NARROWEST_COLUMN):
                return lines, lines
    return height, _SHORT_SECTION  # it will not all show, so pack it tighter


def _flow(sizes: tuple[int, ...], height: int, keep_whole: int) -> list[list[str]]:
    """The kind of each line. A section of up to `keep_whole` starts a column rather than break."""
    columns: list[list[str]] = [[]]
    for size in sizes:
        left, needed = height - len(columns[-1]), size + 1
        if columns[-1] and (left < 3 or (left <= needed <= min(height, keep_whole))):
            columns.append([])
        elif columns[-1] and (left > needed or 3 < left < needed):  # it fits, or breaks anyway
            columns[-1].append(_GAP)
        columns[-1].append(_TITLE)
        for _ in range(size):
            if len(columns[-1]) >= height:
                columns.append([_TITLE_AGAIN])
            columns[-1].append(_ROW)
    return columns


def _beyond(lines: Iterable[str | ReadRow]) -> Offscreen | None:
    hidden = list(lines)
    titles = dict.fromkeys(line for line in hidden if isinstance(line, str) and line)
    nearest = next((line for line in hidden if isinstance(line, ReadRow)), None)
    return Offscreen(tuple(titles), at(row=nearest.index)) if nearest else None


def _is(index: int, line: str | ReadRow) -> bool:
    return isinstance(line, ReadRow) and line.index == index


def _column(canvas: Canvas, lines: tuple[str | ReadRow, ...], cursor: int | None) -> None:
    for y, line in enumerate(lines):
        if isinstance(line, ReadRow):
            setting_row(canvas, 1, y, canvas.width - 2, line, line.index == cursor, _LABEL)
        elif line:
            x = canvas.put(1, y, f"{line} ", "text bold")
            canvas.put(x, y, "─" * (canvas.width - x - 1), "line")
