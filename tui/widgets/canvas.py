"""A grid of cells to paint on, which remembers what the mouse can do where."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any, NamedTuple

from rich.cells import cell_len, set_cell_size

from engine.model.names import printable
from tui.control import Control

Run = tuple[str, str]  # text and ink


@dataclass(frozen=True)
class Hot:
    """What the mouse does on a spot: it selects, and then acts."""

    select: tuple[tuple[str, Any], ...] = ()  # for the view to put its cursor there
    click: str = ""  # action ids
    double: str = ""
    right: str = ""
    control: Control | None = None  # the wheel and dragging move it
    travel: tuple[int, int] = (0, 12)  # cells, across or up, that a drag takes from end to end

    wheel: tuple[str, str] | None = None  # actions for up and down, if there is no control
    drags: bool = False  # the view makes something of a drag

    def within(self, select: tuple[tuple[str, Any], ...]) -> "Hot":
        return replace(self, select=(*select, *self.select))


def at(**place: Any) -> tuple[tuple[str, Any], ...]:
    return tuple(place.items())


def fitted(text: str, width: int) -> str:
    """The text, cut short with an ellipsis if it is too wide."""
    if cell_len(text) <= width:
        return text
    return set_cell_size(text, width - 1).rstrip() + "…" if width > 0 else ""


class Canvas:
    def __init__(self, width: int, height: int, *, blends: bool = True) -> None:
        self.width, self.height = width, height
        self.blends = blends  # without shades of colour, shapes must say everything
        self.spots: list[tuple[int, int, int, int, Hot]] = []
        self._cells = [[(" ", "text")] * width for _ in range(height)]

    def put(self, x: int, y: int, text: str, ink: str = "text", hot: Hot | None = None) -> int:
        """Writes text, clipped to the canvas, and returns the column after it."""
        cells = _cells(text, ink)
        if 0 <= y < self.height and 0 <= x < self.width:
            row = self._cells[y]
            end = min(x + len(cells), self.width)
            if not row[x][0] and cells:  # half of a wide letter is no letter
                row[x - 1] = (" ", row[x - 1][1])
            row[x:end] = cells[: end - x]
            if end < self.width and not row[end][0]:
                row[end] = (" ", row[end][1])
            elif end - x < len(cells) and not cells[end - x][0]:
                row[end - 1] = (" ", ink)
        if hot:
            self.spot(x, y, len(cells), 1, hot)
        return x + len(cells)

    def put_right(self, end: int, y: int, text: str, ink: str, hot: Hot | None = None) -> int:
        """Writes text that ends before a column, and returns the column in which it starts."""
        self.put(end - cell_len(text), y, text, ink, hot)
        return end - cell_len(text)

    def fill(self, ink: str) -> None:
        self._cells = [[(" ", ink)] * self.width for _ in range(self.height)]

    def frame(self, ink: str, *, heavy: bool = False) -> None:
        corners, across, down = ("┏┓┗┛", "━", "┃") if heavy else ("╭╮╰╯", "─", "│")
        self.put(0, 0, corners[0] + across * (self.width - 2) + corners[1], ink)
        self.put(0, self.height - 1, corners[2] + across * (self.width - 2) + corners[3], ink)
        for row in self._cells[1:-1]:
            row[0] = row[-1] = (down, ink)

    def titled_frame(
        self, title: str, detail: str, more: tuple[bool, bool] = (False, False)
    ) -> int:
        """A view's frame, which says if there is more to either side. Returns the title's end."""
        self.frame("line")
        if more[0]:
            self.put(2, self.height - 1, " ‹ more ", "page")
        if more[1]:
            self.put_right(self.width - 2, self.height - 1, " more › ", "page")
        x = self.put(2, 0, f" {fitted(title, self.width // 3)} ", "accent bold")
        return self.put(x, 0, f"· {fitted(detail, self.width - x - 5)} ", "dim")

    def restyle(self, x: int, y: int, width: int, ink: str) -> None:
        if 0 <= y < self.height and x >= 0:
            row = self._cells[y]
            row[x : x + width] = [(letter, ink) for letter, _ in row[x : x + width]]

    def spot(self, x: int, y: int, width: int, height: int, hot: Hot) -> None:
        self.spots.append((x, y, width, height, hot))

    def rows(self) -> list[tuple[Run, ...]]:
        return [_runs(tuple(row)) for row in self._cells]


@lru_cache(maxsize=2048)  # a playing grid goes round the same few rows
def _runs(cells: tuple[Run, ...]) -> tuple[Run, ...]:
    """Every run costs its colours on the wire, so a blank joins the run before it if it can."""
    runs: list[list[str]] = []
    for letter, ink in cells:
        if runs and (
            ink == runs[-1][1] or (letter == " " and _ground(ink) == _ground(runs[-1][1]))
        ):
            runs[-1][0] += letter
        else:
            runs.append([letter, ink])
    return tuple((text, ink) for text, ink in runs)


@cache
def _ground(ink: str) -> str:
    """What shows of an ink in a blank cell."""
    if any(attribute in ink for attribute in ("reverse", "underline", "strike")):
        return ink
    return ink.partition(" on ")[2].split(" ")[0]


@lru_cache(maxsize=2048)
def _cells(text: str, ink: str) -> tuple[Run, ...]:
    """A cell for each column: a wide letter is followed by an empty one, accents join theirs."""
    cells: list[str] = []
    text = (
        printable(text).replace("\ufe0f", "").replace("\u200d", "")
    )  # terminals disagree on these
    for letter in text:
        width = cell_len(letter)
        if width:
            cells += [letter, ""][:width]
        elif cells:
            cells[-1 if cells[-1] else -2] += letter
    return tuple((cell, ink) for cell in cells)


class Picture(NamedTuple):
    """A painter with its arguments and its place. Equal pictures are not painted again."""

    x: int
    y: int
    width: int
    height: int
    paint: Callable[..., object]
    arguments: tuple[Any, ...] = ()
    select: tuple[tuple[str, Any], ...] = ()  # what a click anywhere in it selects
    layer: int = 1  # a higher one covers a lower
