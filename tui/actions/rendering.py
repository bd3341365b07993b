"""Actions that write audio files."""

import asyncio
import sys
import tempfile
from contextlib import suppress
from functools import partial
from pathlib import Path

from engine.model.errors import UserError
from engine.model.names import new_id
from engine.model.project import Project
from engine.storage import files, projects
from tui.actions.registry import App, action, sees_sound
from tui.dialogs.basic import Prompt
from tui.dialogs.dialog import Dialog
from tui.dialogs.file_chooser import FileChooser

_AUDIO_SUFFIXES = (".wav", ".flac")
_WHOLE = "all"


@action("export_sound", "Export the sound as a WAV", "Files", sees_sound)
async def _export_sound(app: App) -> Dialog:
    name = app.scene.sound.name
    export = partial(app.carry_out, "sound", "export", name)
    return FileChooser(f"Export {name}", app.folder, _AUDIO_SUFFIXES, export, name=new_id(name))


@action("render", "Render to a WAV", "Files")
async def _render(app: App) -> Dialog:
    if app.rendering:
        raise UserError(f"{app.rendering[0]} is still being rendered")

    async def start(bars: str, path: Path) -> None:
        app.rendering = path.name, 0
        app.run_worker(_render_apart(app, app.client.project, bars, path))

    async def ask_where(bars: str) -> Dialog:
        if bars != _WHOLE and not (bars.isdecimal() and len(bars) < 5 and int(bars)):
            raise UserError(f"bars must be {_WHOLE}, or a whole number from 1 to 9999")
        then, title = partial(start, bars), app.client.info.title
        return FileChooser("Render to", app.folder, _AUDIO_SUFFIXES, then, name=title)

    usual = "8" if app.scene.project.mode == "pattern" else _WHOLE
    return Prompt("Render how many bars?", usual, ask_where, "Two seconds are added, for the tails")


async def _render_apart(app: App, project: Project, bars: str, path: Path) -> None:
    """In a process of its own, so that neither the music nor the screen waits for it."""
    try:
        with files.about(path, "render", OSError), tempfile.TemporaryDirectory() as folder:
            copy = Path(folder) / "project"
            await asyncio.to_thread(projects.save, project, copy)
            length = () if bars == _WHOLE else (f"--bars={bars}",)
            said = await _watched(app, path.name, str(copy), f"--out={path}", "--tail=2", *length)
        app.say("\n".join((f"Rendered {files.shown(path)}", *said)))
    except UserError as error:
        app.say(str(error), is_error=True)
    finally:
        app.rendering = None


async def _watched(app: App, name: str, *arguments: str) -> list[str]:
    """Runs `stepdeck render`, shows how far it has got, and returns its warnings."""
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", "tui.cli.main", "render", "--for-app", *arguments),
        stdin=asyncio.subprocess.DEVNULL,
        stdout=asyncio.subprocess.PIPE,
        stderr=asyncio.subprocess.STDOUT,
    )
    assert process.stdout
    said = []
    try:
        async for raw in process.stdout:
            line = raw.decode(errors="replace").strip()
            if line.startswith("stepdeck: "):
                said.append(line.removeprefix("stepdeck: "))
            elif line.isdecimal():
                app.rendering = name, int(line) / 100
                app.draw_soon()
        if await process.wait():
            raise UserError(said[-1] if said else f"the render of {name} failed")
    finally:
        with suppress(ProcessLookupError):  # the app is ending
            process.terminate()
    return said
