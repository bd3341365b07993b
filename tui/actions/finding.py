"""Ways to find an action or a setting: help, the palette and the command line."""

from collections.abc import Iterable

from tui.actions.context import ActionContext
from tui.actions.editing import value_dialog
from tui.actions.menus import MENUS, key_label
from tui.actions.moving import show_tab
from tui.actions.registry import ACTIONS, TOPICS, action, listed
from tui.dialogs.basic import Picker
from tui.dialogs.command_line import CommandLine
from tui.dialogs.dialog import Dialog, Item
from tui.painters.pads import MARKS
from tui.views.selecting import Selecting
from tui.views.setting_index import Setting, settings_in

_FIRST = (  # they fill the first page of help at 80x24
    "play toggle more menu_new sound_editor song timeline looper devices undo save render quit"
)


def _items(app: ActionContext, keys: Iterable[str]) -> list[Item]:
    return [Item(ACTIONS[key].title, key, key_label(app.keymap, key, 2)) for key in keys]


async def _run_next(key: str) -> str:
    return key


@action("help", "Help", "Views")
async def _help(app: ActionContext) -> Dialog:
    topics = {"To begin with": _FIRST.split(), "Menus": list(MENUS)}
    topics |= {topic: [a.id for a in listed() if a.topic == topic] for topic in TOPICS}
    items = []
    selects = app.view.TOPIC and isinstance(app.view, Selecting)  # those are its own keys too
    first = (app.view.TOPIC, "Selecting") if selects else (app.view.TOPIC,)
    for topic in sorted(topics, key=lambda topic: (topic != first[0], topic not in first)):
        items += [Item(topic, heading=True), *_items(app, topics[topic])]
    legend = "  ".join(f"{mark} {meaning}" for mark, meaning in MARKS.items())
    hint = f"On a step: {legend}\n" * app.view.SHOWS_STEPS + "enter Do it   esc Close"
    return Picker("Keys", items, _run_next, hint=hint)


@action("palette", "Find an action or a setting by name", "Views")
async def _palette(app: ActionContext) -> Dialog:
    async def chosen(found: str | Setting) -> Dialog | str | None:
        return found if isinstance(found, str) else await _go_to_setting(app, found)

    items = _items(app, (a.id for a in listed() if a.when(app)))
    items.append(Item("Settings", heading=True))
    items += (Item(each.label, each, each.value) for each in settings_in(app.state, app.view))
    return Picker("Do what?", items, chosen)


async def _go_to_setting(app: ActionContext, setting: Setting) -> Dialog | None:
    """Puts the cursor on a setting's row. If it has none, asks for its value."""
    if setting.sheet:
        app.view, setting.sheet.row = setting.sheet, setting.row
    elif setting.tab:
        await show_tab(setting.tab, app)
        app.selection.folded.discard(app.state.strip.id)
        app.selection.row = setting.row
    else:
        return value_dialog(app, setting.control)
    return None


@action("command_line", "Command line", "Views")
async def _command_line(app: ActionContext) -> Dialog:
    return CommandLine(app.command_history)
