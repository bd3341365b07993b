"""The base of the timeline, the piano roll and the breakpoint editor.

Time runs across, rows go down, and the cursor is a cell. Keys act on whatever lies in that cell.
"""

import math
from abc import abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any

from textual.geometry import Region

from engine.model.arrangement.timeline import LAST_BEAT
from engine.model.bars.lines import BarLines, bar_lines
from tui.control import Words
from tui.painters import lanes
from tui.painters.canvas import Canvas, Picture
from tui.painters.lanes import LaneBlock, Viewport
from tui.time_grid import TimeGrid
from tui.views.state import ViewState
from tui.views.view import View

_ZOOMS = tuple(2.0**power for power in range(-4, 9))  # beats in a cell
_NO_CURSOR = ("Playing", "Patterns", "Views", "Files")  # topics with no use for the cursor


class Lanes(View):
    SHOWS_SOUND = False
    TOPIC = "Timeline"
    STRIDE = 2  # cells that the cursor and a moved block go at a time
    GUTTER = 5

    def __init__(self, parent: View | None, per_cell: float) -> None:
        self.parent, self.per_cell = parent, per_cell
        self.beat, self.row = 0.0, 0
        self.follows = False  # whether the view and the cursor follow the playhead
        self._held: Any = None  # the key of the block last chosen, where several share a cell
        self._left, self._top, self._cells = 0.0, 0, 60
        self._grabbed: tuple[LaneBlock, bool] | None = None  # by the mouse, and whether by its end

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

    @abstractmethod
    def moving(self, state: ViewState, block: LaneBlock, start: float, row: int) -> Words:
        """The command that puts a block somewhere."""

    def resizing(self, state: ViewState, block: LaneBlock, length: float) -> Words | None:
        return None

    def playhead(self, state: ViewState) -> float | None:
        return None

    def bounds(self, state: ViewState) -> tuple[float, float] | None:
        """A stretch to mark on the ruler."""
        return None

    def curve(self, state: ViewState, viewport: Viewport) -> tuple[float, ...]:
        return ()

    @property
    def grid(self) -> float:
        return self.per_cell * self.STRIDE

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

    def keep_hold(self, state: ViewState, key: Any) -> None:
        """Moves the cursor back to a block that moved less far than it did."""
        chosen = self.chosen(state)
        if chosen is None or chosen.key != key:
            for block in self.blocks(state, 0, math.inf):
                if block.key == key:
                    self.go_to(state, block)

    def move(self, state: ViewState, across: int, down: int) -> int:
        self.beat = min(max(self.time_grid(state).moved(self.beat, across), 0), LAST_BEAT)
        self.row = min(max(self.row + down, 0), self.rows(state) - 1)
        return 0

    def turn_page(self, state: ViewState, by: int) -> None:
        self.move(state, by * (self._cells // self.STRIDE - 1), 0)

    def zoom(self, state: ViewState, by: int) -> None:
        self.per_cell = _ZOOMS[min(max(_ZOOMS.index(self.per_cell) - by, 0), len(_ZOOMS) - 1)]
        self.beat = self.time_grid(state).floor(self.beat)
        self._left = max(self.beat - self._cells // self.STRIDE // 2 * self.grid, 0)

    def fit(self, beats: float, cells: int) -> None:
        """Zooms out until so many beats fit."""
        self.per_cell = next(
            (z for z in _ZOOMS if z >= self.per_cell and beats / z <= cells), _ZOOMS[-1]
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

    def shift(self, state: ViewState, block: LaneBlock, across: int, down: int) -> Words:
        """Moves a block, and the cursor with it."""
        grid = self.time_grid(state)
        start = max(grid.moved(block.start, across), 0)
        row = min(max(block.row + down, 0), self.rows(state) - 1)
        self.beat = grid.floor(max(self.beat + (start - block.start), 0))
        self.row, self._held = row, block.key
        return self.moving(state, block, start, row)

    def stretch(self, state: ViewState, block: LaneBlock, by: int) -> Words | None:
        grid, end = self.time_grid(state), block.start + block.length
        shortest = min(grid.moved(block.start, 1) - block.start, block.length)
        length = max(block.length + (grid.moved(end, by) - end), shortest)
        self.beat = min(self.beat, grid.before(block.start + length))
        self._held = block.key
        return self.resizing(state, block, length)

    def select(self, state: ViewState, place: Mapping[str, Any]) -> None:
        if "lanes" not in place:
            return
        x, y = place["offset"]
        self.follows = False
        beat = self._left + x * self.per_cell
        self.beat = min(self.time_grid(state).floor(beat), LAST_BEAT)
        if place["lanes"] == "body":
            self.row, self._held = min(self._top + y, self.rows(state) - 1), None
            block = self.chosen(state)
            wide = block and block.length >= 2 * self.per_cell
            by_end = bool(block and wide and beat + self.per_cell >= block.start + block.length)
            self._grabbed = (block, by_end) if block else None

    def drag(self, state: ViewState, across: int, down: int) -> Words | None:
        """Dragging a block's last cell stretches it; dragging any other moves it."""
        if not self._grabbed:
            return None
        (block, by_end), strides = self._grabbed, round(across / self.STRIDE)
        self.go_to(state, block)
        return (
            self.stretch(state, block, strides)
            if by_end
            else self.shift(state, block, strides, down)
        )

    def pictures(self, state: ViewState, area: Region) -> list[Picture]:
        x, y = area.x + 1 + self.GUTTER, area.y + 2
        width, height = area.width - 2 - self.GUTTER, min(area.height - 3, self.rows(state))
        self._cells, span = width, width // self.STRIDE * self.grid
        playhead, grid = self.playhead(state), self.time_grid(state)
        self.beat = grid.floor(self.beat)  # a change of metre moves the grid
        leads = playhead if self.follows and state.info.playing else None
        if leads is not None and not self._left <= leads < self._left + span:
            leads = min(max(leads, 0), LAST_BEAT)
            leads = grid.bars.floor(leads) if span > 2 * grid.bars.metre_at(leads).beats else leads
            self.beat = self._left = grid.floor(leads)
        if not self._left <= self.beat < self._left + span:
            back = span - self.grid if self.beat >= self._left else 0
            self._left = max(self.beat - back, 0)
        self._top = max(
            min(self._top, self.row, self.rows(state) - height), self.row - height + 1, 0
        )
        viewport = Viewport(self._left, self.per_cell, self._top, self.STRIDE, grid.bars)
        seen = self.blocks(state, viewport.left, viewport.beat(width))
        blocks = tuple(block for block in seen if 0 <= block.row - self._top < height)
        labels = tuple(self.row_label(state, self._top + n) for n in range(height))
        chosen = self.chosen(state)
        column = None if playhead is None else viewport.column(playhead)
        cursor = viewport.column(self.beat), self.row - self._top
        body = (
            viewport,
            blocks,
            chosen,
            cursor,
            column,
            tuple(out for _, out in labels),
            self.curve(state, viewport),
        )
        return [
            Picture(*area, Canvas.titled_frame, self.title(state), layer=0),
            Picture(x, y - 1, width, 1, lanes.ruler, (viewport, self.bounds(state), column)),
            Picture(area.x + 1, y, self.GUTTER, height, lanes.gutter, (labels, cursor[1])),
            Picture(x, y, width, height, lanes.body, body),
        ]
