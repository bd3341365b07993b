"""Actions on files and on the app itself."""

from dataclasses import replace
from functools import partial

from engine.storage import projects
from engine.storage.keeping import aside
from tui.actions import saving
from tui.actions.context import ActionContext
from tui.actions.registry import action
from tui.config import remember_theme
from tui.dialogs.basic import Picker, confirm
from tui.dialogs.dialog import Dialog, Item
from tui.dialogs.file_chooser import FileChooser
from tui.dialogs.managers import Snapshots
from tui.project_suffix import PROJECT_SUFFIXES
from tui.theme import load_themes

_SET_ASIDE_LISTED = 5


@action("save", "Save", "Files")
async def _save(app: ActionContext) -> Dialog | None:
    return await saving.save(app) if app.client.info.path else saving.chooser(app)


@action("save_as", "Save as", "Files")
async def _save_as(app: ActionContext) -> Dialog:
    return saving.chooser(app)


@action("open", "Open", "Files")
async def _open(app: ActionContext) -> Dialog:
    extras = [Item(projects.DEMO + name, projects.DEMO + name, "demo") for name in projects.demos()]
    for kind, detail in ((aside.UNSAVED, "unsaved work"), (aside.REPLACED, "was replaced")):
        extras += [Item(path.stem, path, detail) for path in aside.listed(kind)[:_SET_ASIDE_LISTED]]

    async def open_it(path: object) -> None:
        await app.do("open", path)
        app.show_arrangement()

    return FileChooser("Open", app.folder, PROJECT_SUFFIXES, open_it, extras=extras)


@action("new_project", "New project", "Files")
async def _new(app: ActionContext) -> None:
    await app.do("new")
    app.show_arrangement()


@action("snapshots", "Snapshots", "Files")
async def _snapshots(app: ActionContext) -> Dialog:
    return Snapshots(app.client.info.title, app.folder)


@action("theme", "Theme", "Views")
async def _theme(app: ActionContext) -> Dialog:
    themes, faults = load_themes()
    kept = app.look.theme

    async def preview(name: str | None) -> None:
        app.use_theme(themes[name] if name else kept)

    async def choose(name: str) -> None:
        nonlocal kept
        kept = themes[name]
        remember_theme(name)

    items = [Item(name, name, "dark" if theme.dark else "light") for name, theme in themes.items()]
    hint = "\n".join((*faults, "enter Keep   esc Cancel"))
    return Picker("Theme", items, choose, current=kept.name, preview=preview, hint=hint)


@action("low_bandwidth", "Low bandwidth, for a slow link", "Views")
async def _low_bandwidth(app: ActionContext) -> None:
    app.look = replace(app.look, low_bandwidth=not app.look.low_bandwidth)
    app.say(f"Low bandwidth is {'on' if app.look.low_bandwidth else 'off'}")


@action("redraw", "Redraw the screen", "Views")
async def _redraw(app: ActionContext) -> None:
    app.invalidate_screen()


async def _leaving(app: ActionContext, leave: saving.Sequel) -> Dialog | None:
    if app.rendering:
        return confirm(f"{app.rendering[0]} is still being rendered", "Leave without it", leave)
    return await leave()


@action("detach", "Leave, and let the rig play on", "Files", lambda app: app.can_detach)
async def _detach(app: ActionContext) -> Dialog | None:
    async def leave() -> None:
        app.detach()

    return await _leaving(app, leave)


@action("quit", "Quit", "Files")
async def _quit(app: ActionContext) -> Dialog | None:
    return await _leaving(app, partial(saving.quit_rig, app))
