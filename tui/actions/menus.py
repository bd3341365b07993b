"""The menus that follow a prefix key. A menu's key is looked up through one of its actions."""

from functools import partial
from typing import NamedTuple

from tui.actions.context import ActionContext
from tui.actions.registry import action
from tui.keymap import Keymap


class Menu(NamedTuple):
    name: str
    holds: str
    member: str  # an action's id

    def prefix(self, keymap: Keymap) -> str:
        return next((keys[0] for keys in keymap.bindings.get(self.member, ()) if keys[1:]), "")


MENUS = {
    "menu_new": Menu("New", "sound, strip, pattern, project", "add_sound"),
    "menu_go": Menu("Go to", "a tab, the tempo, the set list", "tab_vel"),
    "menu_tools": Menu("Tools", "transpose, reverse, ramp, randomise", "euclid"),
    "menu_rename": Menu("Rename", "sound, strip, pattern", "rename_sound"),
    "menu_move": Menu("Move", "sound, strip, pattern", "move_sound_left"),
    "menu_delete": Menu("Delete", "sound, strip, pattern", "remove_sound"),
    "menu_copy": Menu("Select and copy", "selection, page, sound, pattern", "copy_page"),
    "menu_paste": Menu("Paste", "selection, page, sound, pattern", "paste_page"),
    "menu_clear": Menu("Clear", "step, page, sound, pattern", "clear_page"),
}


def key_label(keymap: Keymap, action_id: str, most: int = 1) -> str:
    """The keys of an action, or the prefix of a menu."""
    return MENUS[action_id].prefix(keymap) if action_id in MENUS else keymap.label(action_id, most)


async def _open(menu: Menu, app: ActionContext) -> None:
    app.set_prefix(menu.prefix(app.keymap))


for _key, _menu in MENUS.items():
    action(_key, f"{_menu.name}: {_menu.holds}")(partial(_open, _menu))
