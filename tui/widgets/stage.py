"""The widget that shows pictures.

Textual sends a changed row from its widget's left edge to its right. So each picture has a narrow
widget of its own, which asks for only the rows that differ.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rich.segment import Segment
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from tui.theme import Theme
from tui.widgets import glyphs
from tui.widgets.canvas import Canvas, Hot, Picture, Run, at

LAYERS = 3


@dataclass(frozen=True)
class Look:
    theme: Theme
    ascii: bool
    colourless: bool

    @property
    def blends(self) -> bool:
        return self.theme.blends and not (self.ascii or self.colourless)


class Pane(Widget):
    ALLOW_SELECT = False

    def __init__(self, layer: int) -> None:
        super().__init__()
        self.styles.position, self.styles.layer = "absolute", f"layer{layer}"
        self.picture: Picture | None = None
        self.canvas = Canvas(0, 0)
        self._look: Look | None = None
        self._rows: list[tuple[Run, ...]] = []

    def show(self, picture: Picture | None, look: Look) -> None:
        if picture == self.picture and look is self._look:
            return
        before, same_look = self.picture, look is self._look
        self.picture, self._look, self.display = picture, look, picture is not None
        if picture is None:
            return
        self.canvas = Canvas(picture.width, picture.height, blends=look.blends)
        picture.paint(self.canvas, *picture.arguments)
        old, self._rows = self._rows, self.canvas.rows()
        if before and before[:4] == picture[:4] and same_look:
            for y, (was, now) in enumerate(zip(old, self._rows, strict=True)):
                if was != now:
                    self.refresh(Region(0, y, picture.width, 1))
        else:
            self.styles.offset = picture.x, picture.y
            self.styles.width, self.styles.height = picture.width, picture.height
            self.refresh()

    def render_line(self, y: int) -> Strip:
        look = self._look
        if look is None or y >= len(self._rows):
            return Strip.blank(self.size.width)
        table = glyphs.ASCII if look.ascii else {}
        return Strip(
            Segment(text.translate(table), look.theme.style(ink)) for text, ink in self._rows[y]
        )


class Stage(Widget):
    DEFAULT_CSS = "Stage { layers: layer0 layer1 layer2; overflow: hidden hidden; }"

    def __init__(self, resized: Callable[[], None]) -> None:
        super().__init__()
        self._resized = resized
        self._panes: list[list[Pane]] = [[] for _ in range(LAYERS)]

    def on_resize(self) -> None:
        self._resized()

    def show(self, pictures: Sequence[Picture], look: Look) -> None:
        for layer, panes in enumerate(self._panes):
            # A picture that has not moved keeps its pane, so that nothing else is sent again.
            wanted = {p[:4]: p for p in pictures if p.layer == layer and min(p[2:4]) > 0}
            spare = []
            for pane in panes:
                if picture := pane.picture and wanted.pop(pane.picture[:4], None):
                    pane.show(picture, look)
                else:
                    spare.append(pane)
            if new := [Pane(layer) for _ in range(len(wanted) - len(spare))]:
                panes += new
                self.mount_all(new)
            for pane in (*spare, *new):
                pane.show(wanted.popitem()[1] if wanted else None, look)

    def hot_at(self, x: int, y: int) -> Hot | None:
        for pane in (pane for panes in reversed(self._panes) for pane in panes):
            if (picture := pane.picture) and Region(*picture[:4]).contains(x, y):
                for left, top, width, height, hot in reversed(pane.canvas.spots):
                    if Region(picture.x + left, picture.y + top, width, height).contains(x, y):
                        return hot.within(
                            (*picture.select, *at(offset=(x - picture.x, y - picture.y)))
                        )
                return Hot(picture.select)
        return None
