"""A table's frame and rows."""

from dataclasses import dataclass

from rich.cells import set_cell_size

from engine.model.bars.lines import BarLines
from tui.control import SettingControl
from tui.painters.canvas import Canvas, Hotspot, Offscreen, at, fitted

MARK_WIDTH = 7


@dataclass(frozen=True)
class Cell:
    column: int
    width: int
    text: str
    ink: str
    mark: str = ""  # M where a slice mutes, and a ring where it unmutes
    rule: bool = False  # a line to its left
    control: SettingControl | None = None
    differs: bool = False  # a snapshot that it stands for differs from the live sound


def frame(
    canvas: Canvas, title: str, facts: str, looping: tuple[str, str], *hidden: Offscreen | None
) -> None:
    x = canvas.titled_frame(title, facts, *hidden)
    canvas.put(x, 0, f"· {looping[0]} ", looping[1], Hotspot(click="song_loop"))


def row(canvas: Canvas, cells: tuple[Cell, ...], cursor: int | None, on_name: str) -> None:
    x = 0
    for cell in cells:
        canvas.put(x, 0, "│" * cell.rule, "line")
        start = canvas.put(
            x + 1, 0, cell.mark, "warning bold reverse" if cell.mark == "M" else "dim"
        )
        start = canvas.put(start, 0, "≠" * cell.differs, "warning bold")
        text = fitted(
            "" if (cell.mark or cell.differs) and cell.text == "·" else cell.text,
            x + cell.width - start,
        )
        if cell.column == cursor:
            canvas.put(start, 0, " " * (x + cell.width - start), "accent reverse")
        canvas.put(start, 0, text, "accent bold reverse" if cell.column == cursor else cell.ink)
        double, right = ("change_value", "reset") if cell.control else (on_name, "")
        canvas.spot(
            x, 0, cell.width, 1, Hotspot(at(column=cell.column), "", double, right, cell.control)
        )
        x += cell.width


def outline(
    canvas: Canvas, slices: tuple[tuple[str, int], ...], lines: BarLines[float], cursor: int
) -> None:
    """The song from end to end: each slice's name and bars, to scale."""
    total, before = lines.start_of(sum(bars for _, bars in slices)), 0
    for index, (name, bars) in enumerate(slices):
        start, end = (
            int(canvas.width * lines.start_of(n) / total) for n in (before, before + bars)
        )
        role = "text bold" if index == cursor else "glow6" if index % 2 else "accent"
        text = set_cell_size(f"▏{name}", end - start)
        canvas.put(start, 0, text, f"{role} reverse", Hotspot(at(row=index), double="slice_go"))
        if end - start > len(number := str(before + 1)):
            canvas.put(start, 1, number, "dim")
        before += bars
