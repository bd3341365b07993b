"""The widget that lays pictures over one another, into rows of cells."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rich.segment import Segment
from rich.style import Style
from textual.geometry import Region, Size
from textual.strip import Strip
from textual.widget import Widget

from tui.painters import glyphs
from tui.painters.canvas import BLANK, Canvas, Hotspot, Picture, Run, at, overlay, runs_of
from tui.terminal.sgr import Depth
from tui.theme import Theme


@dataclass(frozen=True)
class Look:
    theme: Theme
    ascii: bool
    depth: Depth  # the colours that the terminal has
    low_bandwidth: bool = False  # sends fewer bytes, for a slow link

    @property
    def colourless(self) -> bool:
        return self.depth == "none"

    @property
    def blends(self) -> bool:
        return self.theme.blends and not self.ascii and self.depth in ("truecolor", "256")

    @property
    def sent(self) -> Depth:
        """The colour depth that is sent. One of 256 colours takes half the bytes of a true
        colour."""
        return "256" if self.low_bandwidth and self.depth == "truecolor" else self.depth


class _Painted(NamedTuple):
    picture: Picture
    canvas: Canvas


class Compositor(Widget):
    ALLOW_SELECT = False

    def __init__(self, resized: Callable[[], None]) -> None:
        super().__init__()
        self.rows: list[list[Run]] = []  # a row that changes is replaced, never edited
        self._resized = resized
        self._painted: dict[tuple[int, ...], _Painted] = {}  # by layer and place, lowest first
        self._shown: tuple[Look, Size] | None = None

    def on_resize(self) -> None:
        self._resized()

    def show(self, pictures: Sequence[Picture], look: Look) -> None:
        """Paints the pictures that have changed, and puts together the rows that they touch."""
        size, stale = self.size, set[int]()
        if (look, size) != self._shown:
            self._shown, self._painted = (look, size), {}
            self.rows = [[BLANK] * size.width] * size.height
        before, self._painted = self._painted, {}
        wanted = {(p.layer, *p[:4]): p for p in pictures if p.width > 0 and p.height > 0}
        for place, picture in sorted(wanted.items(), key=lambda item: item[0][0]):
            old = before.pop(place, None)
            if old and old.picture == picture:
                self._painted[place] = old
                continue
            canvas = Canvas(picture.width, picture.height, blends=look.blends)
            picture.paint(canvas, *picture.arguments)
            self._painted[place] = _Painted(picture, canvas)
            stale.update(
                picture.y + y
                for y, row in enumerate(canvas.cells)
                if not old or row != old.canvas.cells[y]
            )
        for picture, _ in before.values():
            stale.update(range(picture.y, picture.y + picture.height))
        self._compose_rows(stale.intersection(range(size.height)), size.width)
        if self.app.is_headless:
            self.refresh()

    def _compose_rows(self, stale: set[int], width: int) -> None:
        for y in stale:
            self.rows[y] = [BLANK] * width
        for picture, canvas in self._painted.values() if stale else ():
            for y in stale.intersection(range(picture.y, picture.y + picture.height)):
                overlay(self.rows[y], picture.x, canvas.cells[y - picture.y])

    def render_line(self, y: int) -> Strip:
        """Used only by an app with no terminal. A terminal gets the rows from the frame sender."""
        if not (self.app.is_headless and self._shown and y < len(self.rows)):
            return Strip.blank(self.size.width, Style.null())
        look = self._shown[0]
        table = glyphs.ASCII if look.ascii else {}
        return Strip(
            Segment(text.translate(table), look.theme.style(ink))
            for text, ink in runs_of(self.rows[y])
        )

    def hot_at(self, x: int, y: int) -> Hotspot | None:
        for picture, canvas in reversed(self._painted.values()):
            if Region(*picture[:4]).contains(x, y):
                for left, top, width, height, hot in reversed(canvas.spots):
                    if Region(picture.x + left, picture.y + top, width, height).contains(x, y):
                        return hot.within(
                            (*picture.select, *at(offset=(x - picture.x, y - picture.y)))
                        )
                return Hotspot(picture.select)
        return None
