"""Asks for a value for all that is selected."""

from engine.commands.selection import transforms
from engine.commands.selection.spelling import Selected
from engine.model.fields import Field
from engine.model.kinds import Choice
from tui.actions.context import ActionContext
from tui.actions.selection.asking import ask, view_of
from tui.control import as_typed, legal_on_screen
from tui.dialogs.basic import Picker, Prompt
from tui.dialogs.dialog import Dialog, Item
from tui.wording import counted, spoken


def first_and_last(app: ActionContext, selected: Selected) -> tuple[str, Field, list[str]]:
    """A title, the value that keys change, and how the first and last things show it."""
    things, name = selected.things, view_of(app).value_name(app.state)
    items = transforms.filled(selected, name)
    field = things.field(items[0], name)
    shown = [field.kind.show(things.value(items[end], field.name)) for end in (0, -1)]
    return f"{counted(len(items), things.NOUN)}: {spoken(name.split()[-1])}", field, shown


def value_dialog(app: ActionContext) -> Dialog:
    """Asks for one value for all that is selected."""
    title, field, (now, _) = first_and_last(app, view_of(app).selected(app.state))

    async def chosen(word: str) -> None:
        await ask(app, "set", field.name, as_typed(field.kind, word))

    if isinstance(field.kind, Choice):
        items = [Item(word, word) for word in field.kind.words]
        return Picker(title, items, chosen, current=now, hint=field.help)
    return Prompt(title, now, chosen, f"{field.help}: {legal_on_screen(field.kind)}")
