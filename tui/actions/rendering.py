"""Actions that write audio and MIDI files, and that import."""

import asyncio
import os
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path

from engine.model.errors import UserError
from engine.model.general_midi import DRUM_CHANNEL
from engine.model.names import new_id
from engine.model.project import Project
from engine.storage import files, midi, projects
from engine.storage.mixdown import SUFFIXES
from tui.actions.context import ActionContext
from tui.actions.registry import action, sees_sound
from tui.dialogs.basic import Picker, Prompt
from tui.dialogs.dialog import Dialog, Item
from tui.dialogs.file_chooser import FileChooser
from tui.dialogs.render_options import WHOLE, RenderOptions, length_arguments

_NICENESS = 19  # a render must not slow the rig that is playing


@action("export_sound", "Export the sound as a WAV", "Files", sees_sound)
async def _export_sound(app: ActionContext) -> Dialog:
    name = app.state.sound.name
    export = partial(app.carry_out, "sound", "export", name)
    return FileChooser(f"Export {name}", app.folder, SUFFIXES, export, name=new_id(name))


@action("render", "Render to an audio file", "Files")
async def _render(app: ActionContext) -> Dialog:
    async def ask_where(arguments: list[str], suffix: str) -> Dialog:
        suffixes = suffix, *(other for other in SUFFIXES if other != suffix)
        then = partial(_start, app, "Rendered", ["render", *arguments])
        return FileChooser("Render to", app.folder, suffixes, then, name=app.client.info.title)

    return RenderOptions(_usual_bars(app), ask_where)


@action("export_midi", "Export as a MIDI file", "Files")
async def _export_midi(app: ActionContext) -> Dialog:
    async def ask_where(bars: str) -> Dialog:
        then = partial(_start, app, "Exported", ["export", *length_arguments(bars)])
        return FileChooser("Export to", app.folder, midi.SUFFIXES, then, name=app.client.info.title)

    return Prompt("Export how many bars?", _usual_bars(app), ask_where)


@action("import", "Import a MIDI file or a drum kit", "Files")
async def _import(app: ActionContext) -> Dialog:
    from engine.storage import kits  # the app starts sooner without these
    from engine.storage.midi.importing import notes_by_channel
    from tui.dialogs.import_chooser import ImportChooser

    async def bring(path: Path, drums: str = "") -> None:
        mode = app.client.project.mode
        await app.do("import", path, *filter(None, [drums]))
        if app.client.project.mode != mode:
            app.show_arrangement()

    async def ask_about(path: Path) -> Dialog | None:
        counts = {} if kits.is_kit(path) else await asyncio.to_thread(notes_by_channel, path)
        if not counts:
            await bring(path)
            return None
        items = [
            Item(f"Channel {DRUM_CHANNEL}", "", "as General MIDI has it"),
            *(Item(f"Channel {n}", str(n), f"{counts[n]} notes") for n in sorted(counts)),
            Item("None", "none"),
        ]
        return Picker("Which channel has the drums?", items, partial(bring, path))

    return ImportChooser(app.folder, ask_about)


def _usual_bars(app: ActionContext) -> str:
    if app.rendering:
        raise UserError(f"{app.rendering[0]} is still being rendered")
    return "8" if app.state.project.mode == "pattern" else WHOLE


async def _start(app: ActionContext, verb: str, arguments: list[str], path: Path) -> None:
    app.rendering = path.name, 0
    app.in_background(_run_render(app, app.client.project, verb, arguments, path))


async def _run_render(
    app: ActionContext, project: Project, verb: str, arguments: list[str], path: Path
) -> None:
    """Renders in a separate process, so that neither the music nor the screen waits for it."""
    try:
        data = await asyncio.to_thread(projects.encode, project)
        with files.about(path, arguments[0], OSError):
            said = await _run_subcommand(app, path.name, data, *arguments, "-", f"--out={path}")
        stems = " and its stems" if "--stems" in arguments else ""
        app.say("\n".join((f"{verb} {files.shown(path)}{stems}", *said)))
    except UserError as error:
        app.say(str(error), is_error=True)
    finally:
        app.rendering = None


async def _run_subcommand(app: ActionContext, name: str, data: bytes, *arguments: str) -> list[str]:
    """Runs a subcommand, shows how far it has got, and returns its warnings."""
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", "tui.cli.main", *arguments, "--for-app"),
        stdin=asyncio.subprocess.PIPE,
        stdout=asyncio.subprocess.PIPE,
        stderr=asyncio.subprocess.STDOUT,
    )
    with suppress(AttributeError, OSError):  # not every system has it
        os.setpriority(os.PRIO_PROCESS, process.pid, _NICENESS)
    assert process.stdin
    assert process.stdout
    process.stdin.write(data)
    process.stdin.close()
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
