"""Turns keys into actions, through modes and prefixes, and builds the key hints."""

from textual import events

from tui.actions.context import ActionContext
from tui.actions.menus import MENUS, key_label
from tui.actions.registry import ACTIONS, TOPICS
from tui.painters.bars import Hint
from tui.views.state import ViewState

_ARROWS = {"left": "←", "right": "→", "up": "↑", "down": "↓"}
_SHORT = _ARROWS | {"escape": "esc"}
_VIEWS = ("song", "timeline", "looper", "devices")


def key_of(event: events.Key) -> str:
    """A key as key maps spell it: the character that it types, or else its name."""
    typed = event.character if event.is_printable and "+" not in event.key[1:] else None
    return typed if typed and typed != " " else event.key


class Keyboard:
    def __init__(self, app: ActionContext) -> None:
        self.prefix = ""  # a key that waits for another
        self._app = app

    async def press(self, key: str) -> None:
        app, prefix = self._app, self.prefix
        self.prefix = ""
        if not prefix and app.mode and len(key) == 1 and key in app.mode.keys:
            for command in app.mode.press(app.state, app.view, app.mode.keys.index(key)):
                await app.do(*command)
        elif not prefix and app.keymap.after(key):
            self.prefix = key
        elif bound := app.keymap.actions((prefix, key) if prefix else (key,)):
            await app.act(next((name for name in bound if ACTIONS[name].when(app)), bound[-1]))
        elif prefix and len(key) > 1 and key != "escape":
            await self.press(key)  # Space must stop the music, whatever was half typed

    def menu(self) -> tuple[str, tuple[Hint, ...]]:
        """The open menu's title, and the keys that may follow the prefix, with the view's own
        actions first."""
        app = self._app
        if not self.prefix:
            return "", ()
        named = (menu.name for menu in MENUS.values() if menu.prefix(app.keymap) == self.prefix)
        order = app.view.TOPIC or "Tabs", "Tools", "Building", *TOPICS, ""
        following = [(key, ACTIONS[name]) for key, name in app.keymap.after(self.prefix)]
        following.sort(key=lambda pair: order.index(pair[1].topic))
        hints = tuple((key, each.title, each.id) for key, each in following if each.when(app))
        return next(named, f"{self.prefix}, then"), hints

    def views(self) -> tuple[Hint, ...]:
        """Hints for the keys to the other views, unless a mode has taken those letters."""
        hints = (self._hint(name, name.capitalize()) for name in _VIEWS)
        return () if self._app.mode else tuple(hint for hint in hints if hint[0])

    def hints(self, state: ViewState) -> tuple[Hint, ...]:
        app = self._app
        play = self._hint("play", "Stop" if state.info.playing else "Play")
        if app.mode:
            leave = self._hint("back", "Leave"), self._hint("record", "Record")
            own = ((keys, label, "") for keys, label in app.mode.hints(state))
            hints = (*leave, *own, self._hint("metronome", "Click"), play)
        else:
            here = *self._ways_out(state), *app.view.hints(state)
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
