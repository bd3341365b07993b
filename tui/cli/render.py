"""`stepdeck render`."""

import json
import signal
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from engine.model.errors import UserError
from engine.model.project import Project
from engine.rig import kernels, options, script
from engine.rig.render import render
from engine.storage import files, projects
from tui.cli.progress import COMPILING, progress_bar


def render_file(
    project: str | None,
    out: Path,
    script_file: Path | None,
    events: Path | None,
    for_app: bool,
    **settings: Any,
) -> None:
    options.check(**settings)
    paths = [
        path.resolve() for path in (project and Path(project), script_file, events, out) if path
    ]
    for path in (events, out):
        if path and path.is_file() and paths.count(path.resolve()) > 1:
            raise UserError(f"{files.shown(path)} is named twice, and would be written over")
    loaded = projects.load(project) if project else Project()
    commands = script.read(script_file) if script_file else ""
    with progress_bar(COMPILING, announce=True) as progress:
        kernels.mixer_class(progress)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that no part-file is left
    with nullcontext(_print_percent) if for_app else progress_bar("Rendering") as progress:
        done = render(loaded, out, commands=commands, events=events, progress=progress, **settings)
    for answer in done.answers:
        print(json.dumps(answer))
    for warning in done.warnings:
        print(f"stepdeck: warning: {warning}", file=sys.stderr)


def _print_percent(done: float) -> None:
    print(int(100 * done), flush=True)
