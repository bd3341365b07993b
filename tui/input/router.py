"""Hands each input event to the open dialog, the keyboard or the mouse, and waits for the result.

So each key acts on the result of the one before, however fast they come.
"""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any, Protocol

from textual import events

from engine.model.errors import UserError
from tui.actions.context import ActionContext
from tui.dialogs.dialog import Dialog
from tui.input import drops, held_keys
from tui.input.keyboard import Keyboard, Stroke
from tui.input.mouse import Mouse
from tui.painters.canvas import Hotspot
from tui.terminal.input_parser import AfterEscape, KeysLost
from tui.terminal.kitty_keys import SILENT_KEYS, KeyReport

_TEND_EVERY = 0.02  # seconds, while a key holds something
# Keys that most terminals cannot tell from these. They mean the same unless a key map has them.
_USUALLY = {"ctrl+left_square_bracket": "escape", "ctrl+m": "enter", "ctrl+i": "tab"}
_USUALLY |= {"ctrl+h": "backspace"}
_USUALLY |= {f"shift+{key}": key for key in ("space", "enter", "backspace", "escape")}


class InputHost(ActionContext, Protocol):
    @property
    def dialog(self) -> Dialog | None: ...

    def call_later(self, callback: Callable[[], Any]) -> bool:
        """Calls something in its turn, after the events that have come so far."""


def key_of(event: events.Key) -> str:
    """A key as key maps spell it: the character that it types, or else its name."""
    typed = event.character if event.is_printable and "+" not in event.key[1:] else None
    return typed if typed and typed != " " else event.key


class InputRouter:
    def __init__(self, app: InputHost, hot_at: Callable[[int, int], Hotspot | None]) -> None:
        self.keyboard, self._mouse = Keyboard(app), Mouse(app, hot_at)
        self._app = app
        self._repeatable: tuple[str, str, object] | None = None  # physical key, key, and where
        self._pressed: tuple[Dialog, int | None] | None = None  # where the button went down
        self._timer: asyncio.TimerHandle | None = None
        self._tend_queued = False

    def wants(self, event: events.Event) -> bool:
        """Textual keeps the rest, such as a dialog's scrolling."""
        if event.is_forwarded:
            return False
        if not (dialog := self._app.dialog) or not isinstance(event, events.MouseEvent):
            return isinstance(event, events.Key | events.MouseEvent | events.Paste | KeysLost)
        if isinstance(event, events.MouseDown):
            return dialog.spot_at(event.x, event.y) is not None
        return isinstance(event, events.MouseUp) and self._pressed is not None

    async def take(self, event: events.Event) -> bool:
        """Returns whether anything may have changed."""
        return await self._guarded(self._take(event))

    async def _take(self, event: events.Event) -> bool:
        app, keyboard = self._app, self.keyboard
        if isinstance(event, events.MouseEvent):
            return await (self._click(app.dialog, event) if app.dialog else self._mouse.take(event))
        if isinstance(event, KeyReport) and event.phase == "release":
            await keyboard.held.release([event.physical], event.time)
            return False  # the rig's answer brings a draw
        if isinstance(event, KeyReport) and event.phase == "repeat":
            physical, key, where = self._repeatable or ("", "", None)
            if repeats := (physical, where) == (event.physical, self._where()):
                await self._press(Stroke(key, event.time, physical))
            return repeats
        if isinstance(event, events.Key):
            return await self._key(event)
        if isinstance(event, events.Paste):
            app.say("")
            app.set_prefix("")
            await (app.dialog.paste(event.text) if app.dialog else drops.take(app, event.text))
        else:
            await keyboard.abandon(event.time)
        return True

    async def _click(self, dialog: Dialog, event: events.MouseEvent) -> bool:
        spot, pressed = dialog.spot_at(event.x, event.y), self._pressed
        self._pressed = (dialog, spot) if isinstance(event, events.MouseDown) else None
        if isinstance(event, events.MouseUp) and spot is not None and pressed == (dialog, spot):
            await dialog.click(spot)
        return True

    async def _key(self, event: events.Key) -> bool:
        key, keymap = key_of(event), self._app.keymap
        if isinstance(event, AfterEscape):
            with_alt = f"alt+shift+{key.lower()}" if key.isupper() else f"alt+{key}"
            if keymap.uses(with_alt):
                key = with_alt
            else:
                await self._guarded(self._press(Stroke("escape", event.time)))
        if not keymap.uses(key):
            if key.rpartition("+")[2] in SILENT_KEYS:
                return False
            key = _USUALLY.get(key, key)
        physical = event.physical if isinstance(event, KeyReport) else ""
        await self._press(Stroke(key, event.time, physical))
        return True

    async def _press(self, stroke: Stroke) -> None:
        app, key, where = self._app, stroke.key, self._where()
        app.say("")
        self._repeatable = None
        quits = len(key) > 1 and key != "space" and "quit" in app.keymap.actions((key,))
        if (dialog := app.dialog) and not quits:
            await dialog.press(key)
            repeats = dialog.repeats(key)
        else:
            repeats = await self.keyboard.press(stroke)
        if repeats:
            self._repeatable = stroke.physical, key, where

    def _where(self) -> object:
        """A key that is held stops repeating when this changes."""
        return self._app.dialog, self._app.view, self._app.mode

    async def _guarded(self, work: Awaitable[bool | None]) -> bool:
        try:
            return bool(await work)
        except (UserError, OSError) as error:
            self._app.say(str(error), is_error=True)
            return True
        finally:
            self._keep_time()

    def _keep_time(self) -> None:
        if self._timer is None and self.keyboard.is_holding:
            self._timer = asyncio.get_running_loop().call_later(_TEND_EVERY, self._tick)

    def _tick(self) -> None:
        """Renews at once, since a slow command may be holding up the queue. The rest waits its
        turn, behind any key that has come."""
        self._timer, time = None, held_keys.now()
        self.keyboard.held.renew()
        if not self._tend_queued:
            self._tend_queued = self._app.call_later(lambda: self._tend(time))
        self._keep_time()

    async def _tend(self, time: float) -> None:
        self._tend_queued = False
        await self._guarded(self.keyboard.tend(time))
