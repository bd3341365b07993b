"""Actions on files and on the app itself."""

import asyncio
import sys
import tempfile
from functools import partial
from pathlib import Path

from engine.model.errors import UserError
from engine.model.names import new_id
from engine.model.project import Project
from engine.storage import files, projects, recovery
from tui.actions.registry import ACTIONS, TOPICS, App, action, listed
from tui.config import remember_theme
from tui.dialogs.basic import Picker, Prompt
from tui.dialogs.command_line import CommandLine
from tui.dialogs.dialog import Dialog, Item
from tui.dialogs.file_chooser import FileChooser
from tui.dialogs.managers import PROJECT_SUFFIXES, Snapshots
from tui.theme import load_themes
from tui.widgets.pads import MARKS

_AUDIO_SUFFIXES = (".wav", ".flac")
_SET_ASIDE_LISTED = 5
_WHOLE = "all"


@action("save", "Save", "Files")
async def _save(app: App) -> None:
    await (app.do("save") if app.client.info.path else app.act("save_as"))


@action("save_as", "Save as", "Files")
async def _save_as(app: App) -> Dialog:
    save = partial(app.carry_out, "save")
    return FileChooser("Save as", app.folder, PROJECT_SUFFIXES, save, name=app.client.info.title)


@action("open", "Open", "Files")
async def _open(app: App) -> Dialog:
    demos = [Item(projects.DEMO + name, projects.DEMO + name, "demo") for name in projects.demos()]
    kept = recovery.set_aside_files()[:_SET_ASIDE_LISTED]
    extras = [*demos, *(Item(path.stem, path, "unsaved work") for path in kept)]

    async def open_it(path: object) -> None:
        await app.do("open", path)
        app.show_arrangement()

    return FileChooser("Open", app.folder, PROJECT_SUFFIXES, open_it, extras=extras)


@action("new_project", "New project", "Files")
async def _new(app: App) -> None:
    await app.do("new")
    app.show_arrangement()


@action("snapshots", "Snapshots", "Files")
async def _snapshots(app: App) -> Dialog:
    return Snapshots(app.client.info.title, app.folder)


@action("export_sound", "Export the sound as a WAV", "Files")
async def _export_sound(app: App) -> Dialog:
    name = app.scene.sound.name
    export = partial(app.carry_out, "sound", "export", name)
    return FileChooser(f"Export {name}", app.folder, _AUDIO_SUFFIXES, export, name=new_id(name))


@action("render", "Render to a WAV", "Files")
async def _render(app: App) -> Dialog:
    async def start(bars: str, path: Path) -> None:
        app.say(f"Rendering {path.name}")
        app.run_worker(_render_apart(app, app.client.project, bars, path))

    async def ask_where(bars: str) -> Dialog:
        if bars != _WHOLE and not (bars.isdecimal() and 1 <= int(bars) <= 9999):
            raise UserError("bars must be a whole number from 1 to 9999")
        title = app.client.info.title
        return FileChooser(
            "Render to", app.folder, _AUDIO_SUFFIXES, partial(start, bars), name=title
        )

    usual = "8" if app.scene.project.mode == "pattern" else _WHOLE
    return Prompt("Render how many bars?", usual, ask_where, "Two seconds are added, for the tails")


async def _render_apart(app: App, project: Project, bars: str, path: Path) -> None:
    """In a process of its own, so that neither the music nor the screen waits for it."""
    try:
        with files.about(path, "render"), tempfile.TemporaryDirectory() as folder:
            copy = Path(folder) / "project"
            projects.save(project, copy)
            length = () if bars == _WHOLE else (f"--bars={bars}",)
            arguments = "render", str(copy), f"--out={path}", "--tail=2", *length
            process = await asyncio.create_subprocess_exec(
                *(sys.executable, "-P", "-m", "tui.cli.main", *arguments),
                stdin=asyncio.subprocess.DEVNULL,
                stdout=asyncio.subprocess.DEVNULL,
                stderr=asyncio.subprocess.PIPE,
            )
            _, errors = await process.communicate()
        if process.returncode:
            raise UserError(errors.decode(errors="replace").strip().rpartition("stepdeck: ")[2])
        app.say(f"Rendered {files.shown(path)}")
    except UserError as error:
        app.say(str(error), is_error=True)


@action("theme", "Theme", "Views")
async def _theme(app: App) -> Dialog:
    themes, faults = load_themes()
    kept = app.look.theme

    async def preview(name: str | None) -> None:
        app.wear(themes[name] if name else kept)

    async def choose(name: str) -> None:
        nonlocal kept
        kept = themes[name]
        remember_theme(name)

    items = [Item(name, name, "dark" if theme.dark else "light") for name, theme in themes.items()]
    hint = "\n".join((*faults, "enter Keep   esc Cancel"))
    return Picker("Theme", items, choose, current=kept.name, preview=preview, hint=hint)


def _item(app: App, key: str) -> Item:
    return Item(ACTIONS[key].title, key, app.keymap.label(key, 2))


async def _run_next(key: str) -> str:
    return key


@action("help", "Help", "Views")
async def _help(app: App) -> Dialog:
    items = []
    for topic in TOPICS:
        items += [
            Item(topic, heading=True),
            *(_item(app, a.id) for a in listed() if a.topic == topic),
        ]
    legend = "  ".join(f"{mark} {meaning}" for mark, meaning in MARKS.items())
    hint = f"On a step: {legend}\nenter Do it   esc Close"
    return Picker("Keys", items, _run_next, hint=hint)


@action("palette", "Palette", "Views")
async def _palette(app: App) -> Dialog:
    return Picker("Do what?", [_item(app, a.id) for a in listed() if a.when(app)], _run_next)


@action("command_line", "Command line", "Views")
async def _command_line(app: App) -> Dialog:
    return CommandLine(app.command_history)


@action("detach", "Leave, and let the rig play on", "Files", lambda app: app.can_detach)
async def _detach(app: App) -> None:
    app.exit()


@action("quit", "Quit", "Files")
async def _quit(app: App) -> None:
    await app.do("quit")
