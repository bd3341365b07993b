"""Turns keys into actions, through modes and prefixes, and builds the key hints."""

from contextlib import suppress
from functools import partial
from typing import NamedTuple

from engine.model.errors import UserError
from tui.actions.context import ActionContext
from tui.actions.menus import MENUS, key_label
from tui.actions.registry import ACTIONS, HOLDS, TOPICS, Action
from tui.input.auto_repeat import AutoRepeat
from tui.input.held_keys import HeldKeys
from tui.modes import Mode
from tui.painters.bars import Hint
from tui.views.state import ViewState
from tui.views.view import PlayedNote

_ARROWS = {"left": "←", "right": "→", "up": "↑", "down": "↓"}
_SHORT = _ARROWS | {"escape": "esc"}
_VIEWS = ("grid", "piano_roll", "song", "timeline", "looper", "devices")
_VIEW_NAMES = {"piano_roll": "Notes"}


class Stroke(NamedTuple):
    key: str  # as key maps spell it
    time: float
    physical: str = ""  # names the key in its release, if the terminal will report that


class Keyboard:
    def __init__(self, app: ActionContext) -> None:
        self.prefix = ""  # a key that waits for another
        self.held = HeldKeys(app)
        self._app, self._auto_repeat = app, AutoRepeat(self.held)

    @property
    def is_holding(self) -> bool:
        return bool(self.held) or self._auto_repeat.is_active

    async def press(self, stroke: Stroke) -> bool:
        """Returns whether the key should act again if the terminal reports that it repeats."""
        app, key, prefix = self._app, stroke.key, self.prefix
        self.prefix = ""
        self._auto_repeat.timing.observe(key, stroke.time)
        if not prefix and app.mode and len(key) == 1 and key in app.mode.keys:
            play = partial(self._play, app.mode, stroke)
            if stroke.physical or not await self._auto_repeat.absorbs(key, stroke.time, play):
                await play()
            return False
        await self._auto_repeat.interrupt()
        if not prefix and app.keymap.after(key):
            self.prefix = key
        elif bound := app.keymap.actions((prefix, key) if prefix else (key,)):
            name = next((name for name in bound if ACTIONS[name].when(app)), bound[-1])
            await self._act(ACTIONS[name], stroke)
            return not prefix and key != "enter" and ACTIONS[name].repeats
        elif prefix and len(key) > 1 and key != "escape":
            await self.press(stroke)  # Space must stop the music, whatever was half typed
        return False

    async def _act(self, action: Action, stroke: Stroke) -> None:
        app, holding = self._app, HOLDS.get(action.id)
        if stroke.physical and holding and action.when(app):
            sweep = action.command(app.state) if holding.sweeps and action.command else None
            await self.held.start_setting(
                stroke.physical, stroke.time, holding.what(app.state), sweep
            )
        await app.act(action.id)

    async def _play(self, mode: Mode, stroke: Stroke) -> None:
        app, (key, time, physical) = self._app, stroke
        played, info = mode.press(app.state, app.view, mode.keys.index(key)), app.client.info
        if not isinstance(played, PlayedNote):
            await self._auto_repeat.interrupt()
            for command in played:
                await app.do(*command)
        elif physical:
            await self.held.start_note(physical, time, played)
        elif played.enters or (info.midi.entry and not (info.recording and info.playing)):
            await self._auto_repeat.begin(key, time, None)  # the cursor cannot wait for a guess
            await app.do("hit", played.sound, "" if played.pitch is None else played.pitch)
        else:
            await self._auto_repeat.begin(key, time, played)

    async def tend(self, time: float) -> None:
        await self._auto_repeat.tend(time)
        await self.held.sweep(time)

    async def let_go(self, time: float) -> None:
        """Acts as if every key had been released."""
        with suppress(UserError):  # a last tap, on a sound that has been muted since
            await self._auto_repeat.interrupt()
        await self.held.release(None, time)

    async def abandon(self, time: float) -> None:
        """Ends what keys hold when their releases will not come. None of them counts as a tap, so
        no fill or mute is left on."""
        with suppress(UserError):
            await self._auto_repeat.interrupt()
        await self.held.end(None, time)

    def menu(self) -> tuple[str, tuple[Hint, ...]]:
        """The open menu's title, and the keys that may follow the prefix, with the view's own
        actions first."""
        app = self._app
        if not self.prefix:
            return "", ()
        named = (menu.name for menu in MENUS.values() if menu.prefix(app.keymap) == self.prefix)
        order = app.view.TOPIC or "Tabs", "Selecting", "Tools", "Building", *TOPICS, ""
        following = [(key, ACTIONS[name]) for key, name in app.keymap.after(self.prefix)]
        following.sort(key=lambda pair: order.index(pair[1].topic))
        hints = tuple((key, each.title, each.id) for key, each in following if each.when(app))
        return next(named, f"{self.prefix}, then"), hints

    def views(self) -> tuple[Hint, ...]:
        """Hints for the keys to the other views, unless a mode has taken those letters."""
        hints = (self._hint(name, _VIEW_NAMES.get(name, name.capitalize())) for name in _VIEWS)
        return () if self._app.mode else tuple(hint for hint in hints if hint[0])

    def hints(self, state: ViewState) -> tuple[Hint, ...]:
        app = self._app
        play = self._hint("play", "Stop" if state.info.playing else "Play")
        if app.mode:
            leave = self._hint("back", "Leave"), self._hint("record", "Record")
            own = ((keys, label, "") for keys, label in app.mode.hints(state))
            hints = (*leave, *own, self._hint("metronome", "Click"), play)
        else:
            here = *self._ways_out(state), *app.view.footer(state)
            hints = (play, *(self._hint(*hint) for hint in here))
        return (*(hint for hint in hints if hint[0]), self._hint("help", "Help"))

    def _ways_out(self, state: ViewState) -> list[tuple[str, str]]:
        """Hints for ending recording and step entry. The Looper has its own use for Record's
        key."""
        recording = state.info.recording and not ACTIONS["loop_record"].when(self._app)
        ends = [("entry", "End entry")] * state.info.midi.entry
        ends += [("record", "End recording")] * recording
        return [*ends, ("piano_mode", "Piano")] if ends else []

    def _hint(self, actions: str, label: str) -> Hint:
        keys = [key_label(self._app.keymap, name) for name in actions.split()]
        if self._app.look.ascii and not _ARROWS.keys().isdisjoint(keys):
            return "/".join(keys), label, actions.split()[-1]  # a stand-in such as < is another key
        return "".join(_SHORT.get(key, key) for key in keys), label, actions.split()[-1]
