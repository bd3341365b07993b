"""Export: what a render plays, as a type 1 MIDI file with a track for each sound."""

from pathlib import Path

from engine.jit import build
from engine.model.option_limits import check_options
from engine.model.project import Project
from engine.render import script
from engine.render.job import Render, Rendered


def export(
    project: Project,
    out: Path | str,
    *,
    bars: float | None = None,
    commands: str | script.Script = "",
    progress: build.Progress = lambda done: None,
) -> Rendered:
    """The length and the script are as for a render. Raises UserError if anything is refused."""
    check_options(bars=bars)
    return Render.to_midi(project, Path(out), script.parse(commands), bars, progress)
