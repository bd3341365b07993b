"""The subcommands that work on files, with no rig."""

from pathlib import Path
from typing import Annotated

import typer

from tui.cli.root import ForApp, ProjectArgument, cli


@cli.command()
def render(
    out: Annotated[Path, typer.Option("--out", "-o", metavar="OUT", help="A .wav or .flac file.")],
    project: ProjectArgument = None,
    bars: Annotated[
        float | None, typer.Option(metavar="N", help="Length; by default the longest loop.")
    ] = None,
    script: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Commands; @BEAT in front times one.")
    ] = None,
    events: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Log each note as a line of JSON.")
    ] = None,
    rate: Annotated[int, typer.Option(metavar="HZ", help="Sample rate.")] = 48000,
    block: Annotated[int, typer.Option(metavar="N", help="Frames in a block.")] = 1024,
    tail: Annotated[float, typer.Option(metavar="SECONDS", help="Time to ring out.")] = 0,
    for_app: ForApp = False,
) -> None:
    """Render a project to an audio file."""
    from tui.cli.render import render_file

    render_file(project, out, script, events, for_app, bars=bars, rate=rate, block=block, tail=tail)
