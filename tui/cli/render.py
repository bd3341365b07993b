"""`stepdeck render` and `stepdeck export`."""

import json
import sys
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from engine.jit import build
from engine.model.errors import UserError
from engine.model.option_limits import check_options
from engine.model.project import Project
from engine.render import script
from engine.render.bounce import render
from engine.render.job import Rendered
from engine.rig.signals import unwind_on_signals
from engine.scheduler.loading import mixer_class
from engine.storage import files, projects
from tui.cli.progress import progress_bar
from tui.wording import COMPILING


def render_file(
    project: str | None,
    out: Path,
    script_file: Path | None,
    events: Path | None,
    for_app: bool,
    numbers: dict[str, Any],
    audio_input: Path | None,
    **choices: Any,
) -> None:
    unwind_on_signals()
    check_options(**numbers)
    loaded, commands = _inputs(project, for_app, script_file, events, out, audio_input)
    choices |= {"audio_input": audio_input, "events": events, **numbers}
    with _working("Rendering", for_app) as progress:
        done = render(loaded, out, commands=commands, progress=progress, ready=_compile, **choices)
    _report(done)


def export_file(
    project: str, out: Path, script_file: Path | None, for_app: bool, bars: float | None
) -> None:
    from engine.render.midi_export import export

    unwind_on_signals()
    loaded, commands = _inputs(project, for_app, script_file, out)
    with _working("Exporting", for_app) as progress:
        done = export(loaded, out, bars=bars, commands=commands, progress=progress)
    _report(done)


def _inputs(
    project: str | None, for_app: bool, script_file: Path | None, *outs: Path | None
) -> tuple[Project, script.Script]:
    paths = [path.resolve() for path in (project and Path(project), script_file, *outs) if path]
    for path in outs:
        if path and path.is_file() and paths.count(path.resolve()) > 1:
            raise UserError(f"{files.shown(path)} is named twice, and would be written over")
    if for_app and project == "-":
        loaded = projects.decode(sys.stdin.buffer.read())[0]
    else:
        loaded = projects.load(project) if project else Project()
    return loaded, script.read(script_file) if script_file else script.Script()


def _compile() -> None:
    with progress_bar(COMPILING, announce=True) as progress:
        mixer_class(progress)


def _working(label: str, for_app: bool) -> AbstractContextManager[build.Progress]:
    return nullcontext(_print_percent) if for_app else progress_bar(label)


def _report(done: Rendered) -> None:
    for answer in done.answers:
        print(json.dumps(answer))
    for warning in done.warnings:
        print(f"stepdeck: warning: {warning}", file=sys.stderr)


def _print_percent(done: float) -> None:
    print(int(100 * done), flush=True)
