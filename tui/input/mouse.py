"""Clicks, drags and the wheel."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from textual import events

from engine.model.kinds import clamp
from tui.actions.context import Commands, InputState, Navigation
from tui.painters.canvas import Hotspot

_DOUBLE_CLICK = 0.4  # seconds
_RIGHT_BUTTON = 3


@dataclass
class _Press:
    hot: Hotspot
    x: int
    y: int
    time: float
    position: float | None  # of the control's fader, when the button went down
    double: bool
    dragged: bool = False


class MouseHost(Commands, Navigation, InputState, Protocol):
    """What the mouse uses of the app."""


class Mouse:
    def __init__(self, app: MouseHost, hot_at: Callable[[int, int], Hotspot | None]) -> None:
        self._app, self._hot_at = app, hot_at
        self._held: _Press | None = None
        self._last: _Press | None = None

    async def take(self, event: events.MouseEvent) -> bool:
        """Returns whether anything may have changed."""
        app, held = self._app, self._held
        if isinstance(event, events.MouseMove):
            if held and event.button:
                await self._drag(held, event)
            return held is not None
        if isinstance(event, events.MouseUp):
            self._held = None
            action = (
                held and not held.dragged and ((held.double and held.hot.double) or held.hot.click)
            )
            if action:
                await app.act(action)
            return True
        hot = self._hot_at(event.x, event.y)
        if hot is None:
            return False
        if isinstance(event, events.MouseDown):
            await self._press(hot, event)
        elif isinstance(event, events.MouseScrollUp | events.MouseScrollDown):
            down = isinstance(event, events.MouseScrollDown)
            if hot.wheel:
                await app.act(hot.wheel[down])
            elif hot.control:
                self._select(hot)
                await app.do(*app.view.nudge(app.state, hot.control, -1 if down else 1))
        return True

    def _select(self, hot: Hotspot, *, extends: bool = False) -> bool:
        app = self._app
        app.say("")
        app.set_prefix("")
        app.clicked = dict(hot.select)
        return app.view.pressed(app.state, app.clicked, extends=extends)

    async def _press(self, hot: Hotspot, event: events.MouseDown) -> None:
        if self._select(hot, extends=event.shift or event.ctrl or event.meta):
            return
        if event.button == _RIGHT_BUTTON:
            if hot.right:
                await self._app.act(hot.right)
            return
        last = self._last
        again = last and (last.x, last.y) == (event.x, event.y) and not last.double
        double = bool(again and last and event.time - last.time < _DOUBLE_CLICK)
        reading = hot.control.read(self._app.state.project) if hot.control else None
        position = reading.position if reading and reading.slides else None
        self._held = self._last = _Press(hot, event.x, event.y, event.time, position, double)

    async def _drag(self, held: _Press, event: events.MouseMove) -> None:
        """A drag is relative, so touching a fader never makes it jump."""
        app, cells = self._app, (event.x - held.x, event.y - held.y)
        if held.hot.drags and (any(cells) or held.dragged):
            held.dragged = True
            if command := app.view.drag(app.state, *cells):
                answer = await app.do(*command)
                app.view.answered(app.state, answer)
        if held.hot.drags:
            return
        across, up = held.hot.travel
        moved = (event.x - held.x) / across if across else (held.y - event.y) / up
        if held.hot.control and held.position is not None and (moved or held.dragged):
            held.dragged = True
            await self._app.do(
                "turn", *held.hot.control, round(clamp(held.position + moved, 0, 1), 4)
            )
