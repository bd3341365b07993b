"""A Textual app whose frames go through the frame sender, and are drawn no faster than it sends."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from rich.console import RenderableType
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.filter import LineFilter, Monochrome, NoColor
from textual.screen import Screen

from tui.painters.canvas import Picture
from tui.terminal.compositor import Compositor, Look
from tui.terminal.failure import LoggingApp
from tui.terminal.frame_sender import FrameSender
from tui.theme import Theme


class FrameApp(LoggingApp, inherit_bindings=False):
    look: Look

    def __init__(self, log: Path | None) -> None:
        super().__init__(log)
        self.compositor = Compositor(self.draw_soon)
        self._sender = FrameSender()
        self._draw_queued = False

    def pictures(self) -> Sequence[Picture] | None:
        """What to draw, or None if there is nothing yet."""
        raise NotImplementedError

    @property
    def can_draw(self) -> bool:
        return bool(self.compositor.is_attached and self.compositor.size and not self._exit)

    def compose(self) -> ComposeResult:
        yield self.compositor

    def get_line_filters(self) -> Sequence[LineFilter]:
        """Leaves out Textual's colour filters: the frame sender removes colours itself, after it
        has seen what they marked."""
        return [f for f in super().get_line_filters() if not isinstance(f, Monochrome | NoColor)]

    def on_resize(self) -> None:
        self._sender.forget()  # even at the same size, the terminal may have cleared or reflowed
        self.draw_soon()

    def use_theme(self, theme: Theme) -> None:
        self.look = replace(self.look, theme=theme)
        self.register_theme(theme.for_textual())
        self.theme = theme.name

    def invalidate_screen(self) -> None:
        self._sender.forget()

    def draw(self, *, asked: bool = True) -> None:
        """A draw that no key or click asked for counts against the terminal's budget."""
        self._draw_queued = False
        if (pictures := self.pictures()) is not None:
            self.compositor.show(pictures, self.look)
            self._send(asked=asked)

    def draw_soon(self) -> None:
        """Schedules a draw, from any thread. All the changes until then make one draw."""
        if not self._draw_queued:
            self._draw_queued = True
            with suppress(RuntimeError):  # the loop has closed
                self.call_later(self._draw_in_turn)

    def _draw_in_turn(self) -> None:
        if not self._draw_queued:  # a key has caused a draw since
            return
        if (wait := self._sender.wait) > 0:
            asyncio.get_running_loop().call_later(wait, self.call_later, self._draw_in_turn)
        else:
            self.draw(asked=False)

    def _send(self, *, asked: bool) -> None:
        if self.is_headless or not (self._driver and self._running) or self._exit:
            return
        frame = self._driver, self.compositor.rows, self.look
        if not self._sender.send(*frame, asked=asked, can_hold=self._sync_available):
            self.draw_soon()

    def _display(self, screen: Screen[Any], renderable: RenderableType | None) -> None:
        """Textual calls this with what it would send. Only a dialog's box is taken from it."""
        if renderable is None or self.is_headless or self._batch_count:
            return
        boxes = screen.query(Vertical) if screen.is_modal else None
        if boxes:
            self._sender.cover(boxes.first().region, screen._compositor.render_strips(), self.look)
        else:
            self._sender.uncover()
        self._send(asked=True)
