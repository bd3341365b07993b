"""The subcommands that work on files, with no rig."""

from pathlib import Path
from typing import Annotated

import typer

from tui.cli.root import ForApp, ProjectArgument, cli

Bars = Annotated[
    float | None,
    typer.Option(metavar="N", help="Length; by default the song, timeline or longest loop."),
]
Script = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Commands; @BEAT in front times one.")
]


@cli.command()
def render(
    out: Annotated[
        Path, typer.Option("--out", "-o", metavar="OUT", help="A .wav, .flac or .ogg file.")
    ],
    project: ProjectArgument = None,
    bars: Bars = None,
    script: Script = None,
    events: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Log each note as a line of JSON.")
    ] = None,
    rate: Annotated[int, typer.Option(metavar="HZ", help="Sample rate.")] = 48000,
    block: Annotated[int, typer.Option(metavar="N", help="Frames in a block.")] = 1024,
    tail: Annotated[float, typer.Option(metavar="SECONDS", help="Time to ring out.")] = 0,
    audio_input: Annotated[
        Path | None,
        typer.Option("--input", metavar="AUDIO", help="A file for the looper's audio input."),
    ] = None,
    depth: Annotated[
        str | None, typer.Option(metavar="16|24|float", help="By default 24; 16 is dithered.")
    ] = None,
    stems: Annotated[
        bool, typer.Option("--stems", help="Also write a file for each strip. OUT may be a folder.")
    ] = False,
    loop: Annotated[
        bool, typer.Option("--loop", help="Wrap the tail round, so that the file loops.")
    ] = False,
    for_app: ForApp = False,
) -> None:
    """Render a project to an audio file."""
    from tui.cli.render import render_file

    numbers = {"bars": bars, "rate": rate, "block": block, "tail": tail}
    choices = {"depth": depth and depth.lower(), "stems": stems, "loop": loop}
    render_file(project, out, script, events, for_app, numbers, audio_input, **choices)


@cli.command()
def export(
    project: Annotated[
        str, typer.Argument(metavar="PROJECT", help="A project file, or demo:NAME.")
    ],
    out: Annotated[Path, typer.Option("--out", "-o", metavar="OUT", help="A .mid file.")],
    bars: Bars = None,
    script: Script = None,
    for_app: ForApp = False,
) -> None:
    """Write what a render plays to a MIDI file."""
    from tui.cli.render import export_file

    export_file(project, out, script, for_app, bars)


@cli.command("import")
def import_file(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A MIDI file or a drum kit.")],
    out: Annotated[
        str, typer.Option("--out", "-o", metavar="PROJECT", help="Made, or else added to.")
    ],
    drums: Annotated[
        str, typer.Option(metavar="CHANNELS|none", help="Channels besides 10 that hold drums.")
    ] = "",
) -> None:
    """Add a MIDI file or a drum kit to a project."""
    from tui.cli.importing import import_into

    import_into(out, file, drums)
