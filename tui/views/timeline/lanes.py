"""The base of the timeline, the piano roll and the breakpoint editor.

Time runs across, rows go down, and the cursor is a cell. Keys act on whatever lies in that cell.
"""

import math
from abc import abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any

from textual.geometry import Region

from engine.commands.selection.spelling import Selected
from engine.commands.selection.things import Area, Item
from engine.model.arrangement.timeline import LAST_BEAT
from engine.model.bars.lines import BarLines, bar_lines
from engine.model.errors import UserError
from tui.control import Words
from tui.painters import lanes
from tui.painters.canvas import Canvas, Picture
from tui.painters.lanes import LaneBlock, Viewport
from tui.time_grid import TimeGrid
from tui.views.selecting import Cell, Selecting
from tui.views.state import ViewState
from tui.views.view import View

_NO_CURSOR = ("Playing", "Patterns", "Views", "Files")  # topics with no use for the cursor


class Lanes(Selecting):
    SHOWS_SOUND = False
    TOPIC = "Timeline"
    ZOOMS = tuple(2.0**power for power in range(-4, 9))  # beats in a cell
    LAST: float = LAST_BEAT  # that the cursor reaches
    UNIT = 1  # of the selection's time, in a beat
    SELECTS_ROWS = True
    GUTTER = 5

    def __init__(self, parent: View | None, per_cell: float) -> None:
        self.parent, self.per_cell = parent, per_cell
        self.beat, self.row = 0.0, 0
        self.follows = False  # whether the view and the cursor follow the playhead
        self._held: Any = None  # the key of the block last chosen, where several share a cell
        self._left, self._top, self._cells, self._tall = 0.0, 0, 60, 1
        self._grabbed: tuple[LaneBlock, bool] | None = None  # by the mouse, and whether by its end
        self._pressed_on: Cell | None = None
        self._dragged = 0, 0  # strides and rows since the press

    @abstractmethod
    def title(self, state: ViewState) -> tuple[str, str]: ...

    @abstractmethod
    def rows(self, state: ViewState) -> int: ...

    @abstractmethod
    def row_label(self, state: ViewState, row: int) -> tuple[str, bool]:
        """A row's label, and whether the row stands out."""

    @abstractmethod
    def blocks(self, state: ViewState, start: float, end: float) -> Iterable[LaneBlock]:
        """The blocks that overlap a range of beats."""

    def gutter(self, state: ViewState, area: Region) -> int:
        """The columns that the rows' labels take."""
        return self.GUTTER

    def row_height(self, area: Region) -> int:
        return 1

    def sketched(
        self, state: ViewState, blocks: Iterable[LaneBlock], viewport: Viewport, width: int
    ) -> Iterable[LaneBlock]:
        """The blocks on screen, each with a picture of what it plays, if it has one."""
        return blocks

    def playhead(self, state: ViewState) -> float | None:
        return None

    def bounds(self, state: ViewState) -> tuple[float, float] | None:
        """A stretch to mark on the ruler."""
        return None

    def curve(self, state: ViewState, viewport: Viewport) -> tuple[float, ...]:
        return ()

    @property
    def stride(self) -> int:
        """The cells that the cursor and a moved block go at a time."""
        return 2

    @property
    def grid(self) -> float:
        return self.per_cell * self.stride

    @property
    def grid_size(self) -> float:
        return self.grid * self.UNIT

    def bars(self, state: ViewState) -> BarLines[float]:
        """What a clip holds is counted in the metre at which the clip was opened."""
        if isinstance(parent := self.parent, Lanes):
            return bar_lines(parent.bars(state).metre_at(parent.beat))
        return bar_lines(state.project.bar)

    def time_grid(self, state: ViewState) -> TimeGrid:
        return TimeGrid(self.bars(state), self.grid)

    def grid_name(self, state: ViewState) -> str:
        return f"grid {self.time_grid(state).name(self.beat)}"

    def cell_end(self, state: ViewState) -> float:
        """The beat on which the cursor's cell ends."""
        return self.time_grid(state).after(self.beat)

    def acting(self, action: str, topic: str) -> None:
        """Stops following the playhead for an edit, so that the cursor stays on what is edited."""
        super().acting(action, topic)
        if action in ("play", "locate_here"):
            self.follows = True
        elif topic not in _NO_CURSOR and not action.startswith("zoom"):
            self.follows = False

    def chosen(self, state: ViewState) -> LaneBlock | None:
        near = self.blocks(state, self.beat, self.cell_end(state))
        here = [block for block in near if block.row == self.row]
        held = next((block for block in here if block.key == self._held), None)
        return held or max(here, key=lambda block: block.start, default=None)

    def go_to(self, state: ViewState, block: LaneBlock) -> None:
        self.beat = self.time_grid(state).floor(block.start)
        self.row, self._held = block.row, block.key

    def move(self, state: ViewState, across: int, down: int) -> int:
        self.beat = min(max(self.time_grid(state).moved(self.beat, across), 0), self.LAST)
        self.row = min(max(self.row + down, 0), self.rows(state) - 1)
        return 0

    def turn_page(self, state: ViewState, by: int) -> None:
        self.move(state, by * (self._cells // self.stride - 1), 0)

    def zoom(self, state: ViewState, by: int) -> None:
        self.per_cell = self.ZOOMS[
            min(max(self.ZOOMS.index(self.per_cell) - by, 0), len(self.ZOOMS) - 1)
        ]
        self.beat = self.time_grid(state).floor(self.beat)
        self._left = max(self.beat - self._cells // self.stride // 2 * self.grid, 0)

    def fit(self, beats: float, cells: int) -> None:
        """Zooms out until so many beats fit."""
        self.per_cell = next(
            (z for z in self.ZOOMS if z >= self.per_cell and beats / z <= cells), self.ZOOMS[-1]
        )

    def jump(self, state: ViewState, by: int) -> None:
        blocks = sorted(self.blocks(state, 0, math.inf), key=lambda block: (block.start, block.row))
        chosen = self.chosen(state)
        if chosen:
            index = [block.key for block in blocks].index(chosen.key) + by
        else:
            index = sum((block.start, block.row) < (self.beat, self.row) for block in blocks) - (
                by < 0
            )
        if blocks:
            self.go_to(state, blocks[index % len(blocks)])

    def thing_row(self, row: int) -> int:
        """Converts one of the view's rows to the selection's, or back."""
        return row

    def cell(self, state: ViewState) -> Cell:
        start, end = (beat * self.UNIT for beat in (self.beat, self.cell_end(state)))
        return Cell(start, end, self.thing_row(self.row))

    def go_to_item(self, state: ViewState, item: Item, time: float) -> None:
        self.beat = self.time_grid(state).floor(time / self.UNIT)
        self.row, self._held = self.thing_row(item.row), item.key

    def under_cursor(self, state: ViewState) -> Selected:
        if (block := self.chosen(state)) is None:
            raise UserError("there is nothing under the cursor")
        things, start = self.things(state), block.start * self.UNIT
        items = things.items(Area(start, start, None, frozenset([block.key])))
        end, row = start + (items[0].length or self.grid_size), items[0].row
        return Selected.of(things, items, Area(start, end, range(row, row + 1)))

    def grabs(self, state: ViewState, area: Area) -> bool:
        return bool(self._grabbed and self._is_in(area, self._grabbed[0]))

    def _is_in(self, area: Area, block: LaneBlock) -> bool:
        return area.holds(block.key, block.start * self.UNIT, self.thing_row(block.row))

    def bar_around(self, state: ViewState, time: float) -> tuple[float, float]:
        bars = self.bars(state)
        bar = bars.bar_at(time / self.UNIT)
        return bars.start_of(bar) * self.UNIT, bars.start_of(bar + 1) * self.UNIT

    def span_name(self, state: ViewState, area: Area) -> str:
        start, end = (self.bars(state).show(time / self.UNIT) for time in area[:2])
        return f"from {start} until {end}"

    def heading(self, state: ViewState, area: Area, across: int, down: int) -> tuple[float, int]:
        return self._strides(state, area.start, across), self.thing_row(down) - self.thing_row(0)

    def stretch(self, state: ViewState, area: Area, by: int) -> float:
        return self._strides(state, area.end, by)

    def _strides(self, state: ViewState, time: float, lines: int) -> float:
        beat = time / self.UNIT
        return round((self.time_grid(state).moved(beat, lines) - beat) * self.UNIT, 6)

    def select(self, state: ViewState, place: Mapping[str, Any]) -> None:
        self._grabbed, self._pressed_on, self._dragged = None, None, (0, 0)
        if "lanes" not in place:
            return
        x, y = place["offset"]
        self.follows = False
        beat = self._left + x * self.per_cell
        self.beat = min(self.time_grid(state).floor(beat), self.LAST)
        if place["lanes"] == "body":
            self.row, self._held = min(self._top + y // self._tall, self.rows(state) - 1), None
            block = self.chosen(state)
            wide = block and block.length >= 2 * self.per_cell
            by_end = bool(block and wide and beat + self.per_cell >= block.start + block.length)
            self._grabbed = (block, by_end) if block else None
            self._pressed_on = self.cell(state)

    def drag(self, state: ViewState, across: int, down: int) -> Words | None:
        """Dragging a block's last cell stretches it, and dragging any other moves it. A drag from
        an empty cell selects."""
        down = round(down / self._tall)
        (done, rows), self._dragged = self._dragged, (round(across / self.stride), down)
        strides, rows = self._dragged[0] - done, down - rows
        if not self._grabbed:
            if self._pressed_on:
                self.move(state, strides, rows)
                area = self.between(state, self._pressed_on, self.cell(state))
                self.keep(state, area, self._pressed_on)
            return None
        if not (strides or rows):
            return None
        selected = self.selected(state)
        if self._grabbed[1]:
            time = self.stretch(state, selected.area, strides)
            return self.command(state, "resize", selected, time) if time else None
        heading = self.heading(state, selected.area, strides, rows)
        return self.command(state, "move", selected, *heading)

    def foot_height(self, area: Region) -> int:
        return 0

    def foot(
        self, state: ViewState, box: Region, viewport: Viewport, marked: frozenset[int]
    ) -> list[Picture]:
        """What lies below the rows. `marked` are the keys of the selected blocks."""
        return []

    def _shaded(self, area: Area, viewport: Viewport, height: int) -> lanes.Shade:
        start, end = (viewport.column(time / self.UNIT) for time in area[:2])
        rows = area.rows if area.rows and self.SELECTS_ROWS else None
        ends = [self.thing_row(row) - self._top for row in (rows[0], rows[-1])] if rows else []
        down = range(
            min(ends, default=0) * self._tall, (max(ends, default=height) + 1) * self._tall
        )
        return lanes.Shade(range(start, max(end, start + 1)), down)

    def pictures(self, state: ViewState, area: Region) -> list[Picture]:
        gutter, foot, tall = self.gutter(state, area), self.foot_height(area), self.row_height(area)
        x, y, self._tall = area.x + 1 + gutter, area.y + 2, tall
        width = area.width - 2 - gutter
        height = min((area.height - 3 - foot) // tall, self.rows(state))
        self._cells, span = width, width // self.stride * self.grid
        playhead, grid, bars = self.playhead(state), self.time_grid(state), self.bars(state)
        self.beat = grid.floor(self.beat)  # a change of metre moves the grid
        leads = playhead if self.follows and state.info.playing else None
        if (
            leads is not None
            and not self.marked(state)
            and not self._left <= leads < self._left + span
        ):
            leads = min(max(leads, 0), self.LAST)
            leads = bars.floor(leads) if span > 2 * bars.metre_at(leads).beats else leads
            self.beat = self._left = grid.floor(leads)
        if not self._left <= self.beat < self._left + span:
            back = span - self.grid if self.beat >= self._left else 0
            self._left = max(self.beat - back, 0)
        self._top = max(
            min(self._top, self.row, self.rows(state) - height), self.row - height + 1, 0
        )
        viewport = Viewport(self._left, self.per_cell, self._top, self.stride, bars, tall)
        seen = self.blocks(state, viewport.left, viewport.beat(width))
        seen = [block for block in seen if 0 <= block.row - self._top < height]
        blocks = tuple(self.sketched(state, seen, viewport, width))
        labels = tuple(
            ("", False) if line % tall else self.row_label(state, self._top + line // tall)
            for line in range(height * tall)
        )
        chosen = self.chosen(state)
        column = None if playhead is None else viewport.column(playhead)
        cursor = viewport.column(self.beat), (self.row - self._top) * tall
        marked = self.marked(state)
        keys = frozenset(b.key for b in blocks if marked and self._is_in(marked.area, b))
        body = (
            viewport,
            blocks,
            chosen,
            cursor,
            column,
            tuple(out for _, out in labels),
            self.curve(state, viewport),
            marked and self._shaded(marked.area, viewport, height),
            keys,
        )
        return [
            Picture(*area, Canvas.titled_frame, self.title(state), layer=0),
            Picture(x, y - 1, width, 1, lanes.ruler, (viewport, self.bounds(state), column)),
            Picture(area.x + 1, y, gutter, len(labels), lanes.gutter, (labels, cursor[1])),
            Picture(x, y, width, len(labels), lanes.body, body),
            *self.foot(
                state, Region(area.x + 1, y + len(labels), area.width - 2, foot), viewport, keys
            ),
        ]
