"""Sends frames to the terminal, within a budget of bytes.

Textual would send whole rows of a widget, each run with all its colours. Here it still lays out the
dialogs, but their cells and the compositor's all go through one `CellDiff`.
"""

import locale
import sys
from collections.abc import Sequence
from time import monotonic

from rich.style import Style
from textual.driver import Driver
from textual.geometry import Region
from textual.strip import Strip

from tui.painters.canvas import cells_of, overlay
from tui.terminal.cell_diff import Cell, CellDiff, Row
from tui.terminal.compositor import Look

_BUDGET, _LOW_BUDGET = 22_000, 5_000  # bytes a second, for frames that no key asked for
_BURST = 0.25  # seconds of the budget that may be spent at once
_BACKED_UP = 0.1  # seconds to wait for a terminal that is not reading
_LARGE = 512  # letters; a longer frame may arrive in pieces, and be seen half drawn
_HOLD, _RELEASE = "\x1b[?2026h", "\x1b[?2026l"


class FrameSender:
    def __init__(self) -> None:
        self._diff: CellDiff | None = None
        self._look: Look | None = None
        self._cover: dict[int, tuple[int, list[Cell]]] = {}  # by row: a column, and cells
        self._paid_at = 0.0  # when the budget will have covered all that has been sent

    @property
    def wait(self) -> float:
        """Seconds until the next frame that no key asks for."""
        return self._paid_at - _BURST - monotonic()

    def forget(self) -> None:
        """Forgets what the terminal shows, so that the next frame is sent whole."""
        self._diff = None

    def cover(self, box: Region, lines: Sequence[Strip], look: Look) -> None:
        """Lays a box from the lines of a screen over every frame."""
        self._cover = {
            y: (box.x, _cells(line.crop(box.x, box.right), look))
            for y, line in enumerate(lines)
            if box.y <= y < box.bottom
        }

    def uncover(self) -> None:
        self._cover = {}

    def send(
        self, driver: Driver, rows: Sequence[Row], look: Look, *, asked: bool, can_hold: bool
    ) -> bool:
        """Sends a frame. If the terminal has stopped reading, drops it and returns False, so that
        nothing blocks."""
        if getattr(driver, "backed_up", False):
            self._paid_at = monotonic() + _BURST + _BACKED_UP
            return False
        if self._diff is None or look is not self._look:
            encoding = "utf-8" if sys.platform == "win32" else locale.getencoding()
            self._diff = CellDiff(look.theme.style, look.sent, ascii=look.ascii, encoding=encoding)
            self._look, asked = look, True
        if text := self._diff.update(self._covered(rows)):
            driver.write(_HOLD + text + _RELEASE if can_hold and len(text) > _LARGE else text)
            driver.flush()
        if not asked:
            cost = len(text.encode(errors="replace")) / (
                _LOW_BUDGET if look.low_bandwidth else _BUDGET
            )
            self._paid_at = max(self._paid_at, monotonic()) + cost
        return True

    def _covered(self, rows: Sequence[Row]) -> list[Row]:
        frame = list(rows)
        for y, (x, cells) in self._cover.items():
            if y < len(frame):
                row = frame[y] = list(frame[y])
                overlay(row, x, cells)
        return frame


def _cells(line: Strip, look: Look) -> list[Cell]:
    """With no colours, a highlight is shown in reverse. Textual's lists ignore that style."""
    inks = (look.theme.style(role).color for role in ("accent", "dim") if look.colourless)
    highlights = [ink.get_truecolor() for ink in inks if ink]
    cells: list[Cell] = []
    for text, style, _ in line:
        plain = style.clear_meta_and_links() if style else Style.null()
        ground = plain.bgcolor
        if ground and not ground.is_default and ground.get_truecolor() in highlights:
            plain += Style(reverse=True)
        cells += [(letter, plain) for letter, _ in cells_of(text, "")]
    return cells
