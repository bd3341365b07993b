"""A grid of cells to paint on, which remembers what the mouse can do where."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

from rich.cells import cell_len, set_cell_size

from engine.model.names import printable
from tui.control import SettingControl

Run = tuple[str, str]  # text and ink
BLANK: Run = (" ", "text")


@dataclass(frozen=True)
class Hotspot:
    """What the mouse does on a spot: it selects, and then acts."""

    select: tuple[tuple[str, Any], ...] = ()  # for the view to put its cursor there
    click: str = ""  # action ids
    double: str = ""
    right: str = ""
    control: SettingControl | None = None  # the wheel and dragging move it
    travel: tuple[int, int] = (0, 12)  # cells, across or up, that a drag takes from end to end

    wheel: tuple[str, str] | None = None  # actions for up and down, if there is no control
    drags: bool = False  # the view handles a drag

    def within(self, select: tuple[tuple[str, Any], ...]) -> "Hotspot":
        return replace(self, select=(*select, *self.select))


def at(**place: Any) -> tuple[tuple[str, Any], ...]:
    return tuple(place.items())


def fitted(text: str, width: int) -> str:
    """The text, cut short with an ellipsis if it is too wide."""
    if cell_len(text) <= width:
        return text
    return set_cell_size(text, width - 1).rstrip() + "…" if width > 0 else ""


class Offscreen(NamedTuple):
    """What is scrolled out of sight on one side."""

    names: tuple[str, ...]  # the nearest first
    select: tuple[tuple[str, Any], ...]  # brings the nearest into view

    def nearest(self, room: int) -> list[str]:
        names = list(self.names)
        while len(names) > 1 and cell_len(", ".join(names)) > room:
            names.pop()
        return [fitted(name, room) for name in names]


class Canvas:
    def __init__(self, width: int, height: int, *, blends: bool = True) -> None:
        self.width, self.height = width, height
        self.blends = blends  # without shades of colour, glyphs must show every state
        self.spots: list[tuple[int, int, int, int, Hotspot]] = []
        self.cells = [[BLANK] * width for _ in range(height)]

    def put(self, x: int, y: int, text: str, ink: str = "text", hot: Hotspot | None = None) -> int:
        """Writes text, clipped to the canvas, and returns the column after it."""
        cells = cells_of(text, ink)
        if 0 <= y < self.height:
            overlay(self.cells[y], x, cells)
        if hot:
            self.spot(x, y, len(cells), 1, hot)
        return x + len(cells)

    def put_right(self, end: int, y: int, text: str, ink: str, hot: Hotspot | None = None) -> int:
        """Writes text that ends before a column, and returns the column in which it starts."""
        self.put(end - cell_len(text), y, text, ink, hot)
        return end - cell_len(text)

    def fill(self, ink: str) -> None:
        self.cells = [[(" ", ink)] * self.width for _ in range(self.height)]

    def copy(self, other: "Canvas") -> None:
        self.cells, self.spots = [row.copy() for row in other.cells], other.spots.copy()

    def frame(self, ink: str, *, heavy: bool = False) -> None:
        corners, across, down = ("┏┓┗┛", "━", "┃") if heavy else ("╭╮╰╯", "─", "│")
        self.put(0, 0, corners[0] + across * (self.width - 2) + corners[1], ink)
        self.put(0, self.height - 1, corners[2] + across * (self.width - 2) + corners[3], ink)
        for row in self.cells[1:-1]:
            row[0] = row[-1] = (down, ink)

    def titled_frame(
        self,
        title: str,
        detail: str,
        before: Offscreen | None = None,
        after: Offscreen | None = None,
    ) -> int:
        """A view's frame, which names what lies to either side. Returns the title's end."""
        self.frame("line")
        y, room = self.height - 1, (self.width - 14) // (2 if before and after else 1)
        if before:
            names = ", ".join(reversed(before.nearest(room)))
            self.put(2, y, f" ‹ {names} ", "page", Hotspot(before.select))
        if after:
            names = ", ".join(after.nearest(room))
            self.put_right(self.width - 2, y, f" {names} › ", "page", Hotspot(after.select))
        x = self.put(2, 0, f" {fitted(title, self.width // 3)} ", "accent bold")
        return self.put(x, 0, f"· {fitted(detail, self.width - x - 5)} ", "dim")

    def restyle(self, x: int, y: int, width: int, ink: str) -> None:
        if 0 <= y < self.height and x >= 0:
            row = self.cells[y]
            row[x : x + width] = [(letter, ink) for letter, _ in row[x : x + width]]

    def spot(self, x: int, y: int, width: int, height: int, hot: Hotspot) -> None:
        self.spots.append((x, y, width, height, hot))

    def rows(self) -> list[tuple[Run, ...]]:
        return [runs_of(row) for row in self.cells]


def overlay(row: list[tuple[str, Any]], x: int, cells: Sequence[tuple[str, Any]]) -> None:
    """Writes cells into a row, as far as they fit. A wide letter that is cut in half is blanked."""
    width, end = len(row), x + len(cells)
    if not (0 <= x < width and cells):
        return
    if not row[x][0]:
        row[x - 1] = (" ", row[x - 1][1])
    if end > width:
        row[x:] = cells[: width - x]
        if not cells[width - x][0]:
            row[-1] = (" ", row[-1][1])
    else:
        row[x:end] = cells
        if end < width and not row[end][0]:
            row[end] = (" ", row[end][1])


def runs_of(cells: Sequence[Run]) -> tuple[Run, ...]:
    return tuple(
        ("".join(letter for letter, _ in run), ink) for ink, run in groupby(cells, itemgetter(1))
    )


@lru_cache(maxsize=2048)
def cells_of(text: str, ink: str) -> tuple[Run, ...]:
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
