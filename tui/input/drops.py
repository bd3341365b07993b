"""Files that are dropped on a view, or whose paths are pasted into it."""

import asyncio
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

from engine.model.engines import ENGINES
from engine.model.errors import UserError, quoted
from engine.model.names import free_name, printable
from engine.storage import audio, dragged, files
from tui.actions.context import ActionContext
from tui.project_suffix import PROJECT_SUFFIXES
from tui.views.sound_editor import SoundEditor
from tui.views.timeline.clips import TimelineView
from tui.wording import sentence

Do = Callable[..., Awaitable[Any]]

_SAMPLER = next(name for name, engine in ENGINES.items() if engine.plays_files)
_FIRST_STRIP = "Samples"


async def take(app: ActionContext, text: str) -> None:
    """Opens a project, or adds any number of other files as one undo step."""
    paths = [files.resolved(word, Path()) for word in dragged.paths(text)]
    if not paths:
        pasted = quoted(text.strip())
        raise UserError(f"{pasted} is not a file's whole path, and only a file can be pasted here")
    for path in paths:
        if not path.exists():
            raise UserError(f"there is no {files.shown(path)} on this machine")
    if not any(path.suffix.lower() in PROJECT_SUFFIXES and path.is_file() for path in paths):
        await _add_all(app, paths)
    elif len(paths) > 1:
        raise UserError("a project opens in place of this one, so drop it by itself")
    else:
        await app.do("open", paths[0])
        app.show_arrangement()


async def _add_all(app: ActionContext, paths: list[Path]) -> None:
    mode, said, refused = app.client.project.mode, [], []
    send: Do = app.do

    async def do(*command: object) -> Any:
        nonlocal send
        answer, send = await send(*command), app.do_too
        return answer

    for path in paths:
        try:
            is_audio = path.suffix.lower() in audio.SUFFIXES and not path.is_dir()
            add = _add_audio if is_audio else _import
            said.append(await add(app, do, path, alone=len(paths) == 1))
        except UserError as error:
            refused.append(sentence(str(error)))
    if app.client.project.mode != mode:
        app.show_arrangement()
    app.say("\n".join((*refused, *said)), is_error=bool(refused))


async def _import(app: ActionContext, do: Do, path: Path, *, alone: bool) -> str:
    from engine.storage import kits, midi  # the app starts sooner without these

    if not (kits.is_kit(path) or path.suffix.lower() in midi.SUFFIXES):
        raise UserError(f"{path.name} is not a project, a MIDI file, a drum kit or an audio file")
    known = {strip.id for strip in app.client.project.strips}
    answer = await do("import", path)
    added = (strip.id for strip in app.client.project.strips if strip.id not in known)
    app.selection.strip_id = next(added, app.selection.strip_id)
    return str(answer["message"])


async def _add_audio(app: ActionContext, do: Do, path: Path, *, alone: bool) -> str:
    """On the timeline it becomes a clip. Elsewhere a sampler plays it: the selected one if that is
    empty or in the editor, or else a new one."""
    await asyncio.to_thread(audio.checked, str(path), Path())  # before anything is made for it
    if not app.client.project.strips:
        await do("strip", "add", _FIRST_STRIP)
    state, view, wanted = app.state, app.view, printable(path.stem).strip() or "Sample"
    if isinstance(view, TimelineView):
        name, home = free_name(wanted, state.project.timeline.clips()), view.sequence(state).name
        await do(
            "clip", "add", name, "audio", state.strip.name, path, view.beat, "auto", view.row, home
        )
        view.row += not alone
        return f"Added the clip {name}, which plays through {state.strip.name}"
    sound = state.maybe_sound if view.SHOWS_SOUND else None
    replaces = alone and isinstance(view, SoundEditor)
    if sound and sound.spec.plays_files and (replaces or not sound.all_layers()):
        await do("set", "sound", sound.name, "sample", path)
        return f"{sound.name} plays {path.name}"
    name = free_name(wanted, state.project.sounds())
    await do("sound", "add", state.strip.name, name, _SAMPLER)
    await do("set", "sound", name, "sample", path)
    app.selection.sound_id, app.view = app.client.project.sound_named(name).id, app.rack
    app.selection.folded.discard(state.strip.id)
    return f"Added the sampler {name} to {state.strip.name}"
