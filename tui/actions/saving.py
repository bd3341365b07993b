"""Saving and quitting, and what the app asks when the rig refuses either."""

from collections.abc import Awaitable, Callable, Mapping
from functools import partial
from pathlib import Path

from engine.model.errors import UserError
from engine.rig.autosave import CANNOT_QUIT
from engine.storage.keeping.saving import WAYS_OUT
from tui.actions.context import ActionContext
from tui.dialogs.basic import Picker
from tui.dialogs.dialog import Dialog, Item
from tui.dialogs.file_chooser import FileChooser
from tui.project_suffix import PROJECT_SUFFIXES
from tui.wording import sentence

Sequel = Callable[[], Awaitable[Dialog | None]]


async def _nothing() -> None:
    pass


def chooser(app: ActionContext, then: Sequel = _nothing) -> Dialog:
    chosen = partial(save, app, then=then)
    return FileChooser("Save as", app.folder, PROJECT_SUFFIXES, chosen, name=app.client.info.title)


async def save(
    app: ActionContext, path: Path | None = None, then: Sequel = _nothing
) -> Dialog | None:
    async def elsewhere() -> Dialog:
        return chooser(app, then)

    async def by_force() -> Dialog | None:
        await app.do("save", path or (await app.do("status"))["path"], "force")
        return await then()

    try:
        await app.do("save", *filter(None, [path]))
    except UserError as error:
        if not str(error).endswith(WAYS_OUT):
            raise
        choices = {"Save under another name": elsewhere, "Replace it, and set it aside": by_force}
        return _question("Not saved", str(error).removesuffix(WAYS_OUT), choices)
    return await then()


async def quit_rig(app: ActionContext) -> Dialog | None:
    async def elsewhere() -> Dialog:
        return chooser(app, partial(quit_rig, app))

    try:
        await app.do("quit")
    except UserError as error:
        if not str(error).startswith(CANNOT_QUIT):
            raise
        by_force = partial(app.carry_out, "quit", "force")
        choices: dict[str, Sequel] = {"Save to another disk": elsewhere, "Quit anyway": by_force}
        cause = str(error).removeprefix(f"{CANNOT_QUIT}: ").rpartition(". ")[0]
        return _question("Unsaved work cannot be kept", cause, choices)
    return None


def _question(title: str, cause: str, choices: Mapping[str, Sequel]) -> Picker:
    items = [*(Item(label, sequel) for label, sequel in choices.items()), Item("Cancel", _nothing)]
    hint = f"{sentence(cause.removeprefix('not saved: '))}\nenter Choose   esc Cancel"
    return Picker(title, items, lambda sequel: sequel(), searchable=False, hint=hint)
