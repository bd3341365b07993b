"""Blocks on rows, under a ruler."""

import math
from typing import Any, NamedTuple

from rich.cells import set_cell_size

from tui.painters import plots
from tui.painters.canvas import Canvas, Hotspot, at, fitted

_LABEL_ROOM = 6  # cells between numbers on the ruler, at least


class LaneBlock(NamedTuple):
    key: Any
    start: float  # beats
    length: float  # 0 for a point
    row: int
    label: str = ""
    role: str = "accent"
    sign: str = ""  # of its kind, where there is room


class Viewport(NamedTuple):
    """Which part of the lanes is shown."""

    left: float
    per_cell: float
    top: int
    stride: int

    def column(self, beat: float) -> int:
        return math.floor((beat - self.left) / self.per_cell + 1e-6)

    def beat(self, column: float) -> float:
        return self.left + column * self.per_cell

    def lines(self, width: int) -> dict[int, float]:
        """The beats that are numbered, by column."""
        every = next(2**n for n in range(20) if 2**n >= _LABEL_ROOM * self.per_cell)
        beats = range(math.ceil(self.left / every) * every, math.ceil(self.beat(width)), every)
        return {self.column(beat): beat for beat in beats}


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
    for column, beat in viewport.lines(canvas.width).items():
        text = f"{beat // 4 + 1:.0f}" + (f".{beat % 4 + 1:.0f}" if beat % 4 else "")
        if column + len(text) <= canvas.width:
            canvas.put(column, 0, text, "dim" if beat % 4 else "text")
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
) -> None:
    hot = Hotspot(
        at(lanes="body"), double="toggle", right="reset", wheel=("up", "down"), drags=True
    )
    canvas.spot(0, 0, canvas.width, canvas.height, hot)
    if curve:
        plots.plot(canvas, (0, 0, len(curve) // 2, canvas.height), curve, "good")
    for y, stands_out in enumerate(standing_out):
        canvas.put(0, y, "─" * canvas.width * stands_out, "pad")
        for column in () if curve else viewport.lines(canvas.width):
            canvas.put(column, y, "│", "pad")
        if playhead is not None:
            canvas.put(playhead, y, "│", "playhead")
    for block in (*blocks, *filter(None, [chosen])):
        _block(canvas, viewport, block, block == chosen, playhead)
    x, y = cursor
    if chosen is None:
        canvas.put(x, y, "[]" if viewport.stride > 1 else "▪", "cursor bold")
    elif chosen.length:
        canvas.restyle(
            x, y, viewport.stride, "page bold reverse" + " underline" * (not canvas.blends)
        )


def _block(
    canvas: Canvas, viewport: Viewport, block: LaneBlock, chosen: bool, playhead: int | None
) -> None:
    start, y = viewport.column(block.start), block.row - viewport.top
    if not block.length:
        canvas.put(start, y, "◆" if chosen else "●", "cursor bold" if chosen else block.role)
        return
    end = min(max(viewport.column(block.start + block.length), start + 1), canvas.width)
    edge, start = "‹" if start < 0 else "▏", max(start, 0)
    roomy = end - start > len(block.sign) + _LABEL_ROOM
    text = (
        edge
        + (f"{block.sign} " if roomy and block.sign else block.sign * (end - start > 4))
        + block.label
    )
    ink = (
        "text reverse bold" if chosen else f"{block.role} reverse underline"
    )  # a line between rows
    canvas.put(start, y, set_cell_size(text, end - start), ink)
    if playhead is not None and start <= playhead < end:
        canvas.restyle(playhead, y, 1, "playhead reverse")
