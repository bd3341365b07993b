"""Blocks on rows, under a ruler."""

import math
from typing import Any, NamedTuple

from rich.cells import cell_len, set_cell_size

from engine.model.bars.lines import BarLines
from tui.painters import plots
from tui.painters.canvas import Canvas, Hotspot, at, fitted
from tui.painters.memo import memo
from tui.time_grid import TimeGrid

_LABEL_ROOM = 6  # cells between numbers on the ruler, at least


class LaneBlock(NamedTuple):
    key: Any
    start: float  # beats
    length: float  # 0 for a point
    row: int
    label: str = ""
    role: str = "accent"
    sign: str = ""  # of its kind, where there is room
    sketch: str = ""  # what it plays, for its cells that are on screen


class Shade(NamedTuple):
    """The cells of a selection."""

    columns: range
    rows: range


class Viewport(NamedTuple):
    """Which part of the lanes is shown."""

    left: float
    per_cell: float
    top: int
    stride: int
    bars: BarLines[float]
    tall: int = 1  # lines in a row

    def column(self, beat: float) -> int:
        return math.floor((beat - self.left) / self.per_cell + 1e-6)

    def beat(self, column: float) -> float:
        return self.left + column * self.per_cell

    def lines(self, width: int) -> dict[int, float]:
        """The beats that are numbered, by column."""
        every = next(2**n for n in range(20) if 2**n >= _LABEL_ROOM * self.per_cell)
        beats = TimeGrid(self.bars, every).between(self.left, self.beat(width))
        # A short beat at the end of a bar gives way to the next bar's number.
        room = (_LABEL_ROOM - 2) * self.per_cell
        kept = (beat for beat in beats if not 0 < self.bars.ceiling(beat) - beat < room)
        return {self.column(beat): beat for beat in kept}

    def changes(self, width: int) -> list[tuple[float, str]]:
        """The changes of metre that are in view."""
        points = ((s.start * self.bars.step, str(s.metre)) for s in self.bars.sections)
        shown = (point for point in points if self.left <= point[0] < self.beat(width))
        return list(shown) if len(self.bars.sections) > 1 else []


def ruler(
    canvas: Canvas, viewport: Viewport, bounds: tuple[float, float] | None, playhead: int | None
) -> None:
    canvas.spot(
        0,
        0,
        canvas.width,
        1,
        Hotspot(at(lanes="ruler"), "locate_here", wheel=("zoom_in", "zoom_out")),
    )
    if bounds:
        start = max(viewport.column(bounds[0]), 0)
        end = min(viewport.column(bounds[1]), canvas.width)
        canvas.put(start, 0, "━" * (end - start), "queued")
    bars, free = viewport.bars, 0
    changes = {
        viewport.column(beat): (beat, metre) for beat, metre in viewport.changes(canvas.width)
    }
    numbered = {column: (beat, "") for column, beat in viewport.lines(canvas.width).items()}
    for column, (beat, metre) in sorted((numbered | changes).items()):
        starts_bar = bars.floor(beat) == beat
        text = str(bars.bar_at(beat) + 1) if starts_bar else bars.show(beat)
        # A label gives way to the next change of metre.
        end = min((later - 1 for later in changes if later > column), default=canvas.width)
        if column >= free and column + len(text) <= end:
            free = canvas.put(column, 0, text, "text" if starts_bar else "dim") + 1
            if metre and free + len(metre) <= end:
                free = canvas.put(free, 0, metre, "accent bold") + 1
    if playhead is not None:
        glyph = "‹" if playhead < 0 else "›" if playhead >= canvas.width else "▼"
        canvas.put(min(max(playhead, 0), canvas.width - 1), 0, glyph, "playhead bold")


def gutter(canvas: Canvas, labels: tuple[tuple[str, bool], ...], cursor: int) -> None:
    for y, (text, stands_out) in enumerate(labels):
        ink = "accent bold" if y == cursor else "text" if stands_out else "dim"
        canvas.put_right(canvas.width - 1, y, fitted(text, canvas.width - 1), ink)


def body(
    canvas: Canvas,
    viewport: Viewport,
    blocks: tuple[LaneBlock, ...],
    chosen: LaneBlock | None,
    cursor: tuple[int, int],
    playhead: int | None,
    standing_out: tuple[bool, ...],
    curve: tuple[float, ...],
    shade: Shade | None,
    marked: frozenset[Any],  # the keys of the selected blocks
) -> None:
    shape = canvas.width, canvas.height, canvas.blends
    canvas.copy(_still_body(shape, viewport, blocks, standing_out, curve, shade, marked))
    if chosen:
        shown = next((block for block in blocks if block.key == chosen.key), chosen)  # sketched
        _block(canvas, viewport, shown, True, chosen.key in marked)
    if playhead is not None and 0 <= playhead < canvas.width:
        _playhead(canvas, playhead)
    x, y = cursor
    if chosen is None:
        canvas.put(
            x, y, f"[{'':{viewport.stride - 2}}]" if viewport.stride > 1 else "▪", "cursor bold"
        )
    elif chosen.length:
        canvas.restyle(
            x, y, viewport.stride, "page bold reverse" + " underline" * (not canvas.blends)
        )


@memo(lambda *_: None)
def _still_body(
    shape: tuple[int, int, bool],
    viewport: Viewport,
    blocks: tuple[LaneBlock, ...],
    standing_out: tuple[bool, ...],
    curve: tuple[float, ...],
    shade: Shade | None,
    marked: frozenset[Any],
) -> Canvas:
    """Draws all but the cursor and the playhead, which move far more often than the rest."""
    canvas = Canvas(*shape[:2], blends=shape[2])
    hot = Hotspot(
        at(lanes="body"), double="toggle", right="reset", wheel=("up", "down"), drags=True
    )
    canvas.spot(0, 0, canvas.width, canvas.height, hot)
    if curve:
        plots.plot(canvas, (0, 0, len(curve) // 2, canvas.height), curve, "good")
    columns = [x for x in viewport.lines(canvas.width) if not curve and 0 <= x < canvas.width]
    for y, stands_out in enumerate(standing_out[: canvas.height]):
        canvas.put(0, y, "─" * canvas.width * stands_out, "pad")
        for column in columns:
            canvas.cells[y][column] = "│", "pad"
    if shade:
        _shade(canvas, shade)
    for block in blocks:
        _block(canvas, viewport, block, False, block.key in marked)
    return canvas


def _playhead(canvas: Canvas, column: int) -> None:
    """A line, which lights the blocks that it crosses and passes behind points."""
    for row in canvas.cells:
        glyph, ink = row[column]
        if "reverse" in ink:
            row[column] = glyph, "playhead reverse"
        elif glyph not in "●◆":
            row[column] = "│", "playhead"


def _shade(canvas: Canvas, shade: Shade) -> None:
    """Without shades of colour, it is dotted."""
    start, end = max(shade.columns.start, 0), max(shade.columns.stop, 0)
    blank = (" ", "text on pad") if canvas.blends else ("·", "page")
    for row in canvas.cells[max(shade.rows.start, 0) : max(shade.rows.stop, 0)]:
        row[start:end] = [
            blank if glyph == " " else (glyph, "line on pad" if canvas.blends else ink)
            for glyph, ink in row[start:end]
        ]


def _block(
    canvas: Canvas,
    viewport: Viewport,
    block: LaneBlock,
    chosen: bool,
    marked: bool,
) -> None:
    start, y = viewport.column(block.start), (block.row - viewport.top) * viewport.tall
    if marked:
        block = block._replace(role="page")
    if not block.length:
        canvas.put(
            start, y, "◆" if chosen or marked else "●", "cursor bold" if chosen else block.role
        )
        return
    end = min(max(viewport.column(block.start + block.length), start + 1), canvas.width)
    edge, start = "‹" if start < 0 else "•" if marked else "▏", max(start, 0)
    roomy = end - start > len(block.sign) + _LABEL_ROOM
    text = (
        edge
        + (f"{block.sign} " if roomy and block.sign else block.sign * (end - start > 4))
        + block.label
    )
    if viewport.tall > 1:
        lines = [text, block.sketch]
    else:  # the sketch stays in time, so the name covers its start
        lines = [f"{text} {block.sketch[cell_len(text) + 1 :]}"]
    for line, each in enumerate(lines):
        edge_ink = " underline" * (line == len(lines) - 1)  # a line between rows
        ink = "text reverse bold" if chosen else f"{block.role} reverse{edge_ink}"
        canvas.put(start, y + line, set_cell_size(each, end - start), ink)
