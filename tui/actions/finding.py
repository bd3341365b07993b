"""Ways to find an action: help, the palette and the command line."""

from collections.abc import Iterable

from tui.actions.context import ActionContext
from tui.actions.menus import MENUS, key_label
from tui.actions.registry import ACTIONS, TOPICS, action, listed
from tui.dialogs.basic import Picker
from tui.dialogs.command_line import CommandLine
from tui.dialogs.dialog import Dialog, Item
from tui.painters.pads import MARKS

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
    for topic in sorted(topics, key=lambda topic: topic != app.view.TOPIC):
        items += [Item(topic, heading=True), *_items(app, topics[topic])]
    legend = "  ".join(f"{mark} {meaning}" for mark, meaning in MARKS.items())
    hint = f"On a step: {legend}\n" * app.view.SHOWS_STEPS + "enter Do it   esc Close"
    return Picker("Keys", items, _run_next, hint=hint)


@action("palette", "Find an action by name", "Views")
async def _palette(app: ActionContext) -> Dialog:
    return Picker("Do what?", _items(app, (a.id for a in listed() if a.when(app))), _run_next)


@action("command_line", "Command line", "Views")
async def _command_line(app: ActionContext) -> Dialog:
    return CommandLine(app.command_history)
