"""`stepdeck` and its subcommands. Each imports what it needs when it runs, to start quickly."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from engine.model.errors import UserError
from engine.model.names import printable
from engine.rig.options import DEFAULT_RIG, RigOptions

cli = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
    subcommand_metavar="[PROJECT | COMMAND] [ARGS]...",
    help="A groovebox for the terminal. With no command, it opens the app: see `stepdeck app -h`.",
)

ProjectArgument = Annotated[
    str | None, typer.Argument(metavar="[PROJECT]", help="A project file, or demo:NAME.")
]
RigName = Annotated[str, typer.Option("--rig", metavar="NAME", help="Which rig, of several.")]
Audio = Annotated[
    str | None, typer.Option(metavar="DEVICE|none", help="Its number, or part of its name.")
]
Rate = Annotated[int | None, typer.Option(metavar="HZ", help="Sample rate; by default 48000.")]
ForApp = Annotated[bool, typer.Option("--for-app", hidden=True)]
Block = Annotated[int | None, typer.Option(metavar="N", help="Frames in a block.")]


@cli.command()
def app(
    project: ProjectArgument = None,
    rig: RigName = DEFAULT_RIG,
    audio: Audio = None,
    rate: Rate = None,
    block: Block = None,
    in_process: Annotated[
        bool, typer.Option("--in-process", help="Run the rig within the app's own process.")
    ] = False,
) -> None:
    """Open the app, attaching to the rig if it is running. The default."""
    from tui.cli.launch import launch

    launch(RigOptions(rig, audio, rate, block), project, in_process=in_process)


@cli.command()
def serve(
    project: ProjectArgument = None,
    rig: RigName = DEFAULT_RIG,
    audio: Audio = None,
    rate: Rate = None,
    block: Block = None,
    play: Annotated[bool, typer.Option("--play", help="Start playing at once.")] = False,
    for_app: ForApp = False,
) -> None:
    """Run the rig alone, in the foreground."""
    from tui.cli.serve import serve

    serve(RigOptions(rig, audio, rate, block), project, play=play, for_app=for_app)


@cli.command(context_settings={"allow_interspersed_args": False})
def ctl(
    words: Annotated[list[str], typer.Argument(metavar="WORD...", help="Try: help")],
    rig: RigName = DEFAULT_RIG,
) -> None:
    """Send the rig one command, or with - each line of stdin."""
    from tui.cli.ctl import ctl

    ctl(rig, words)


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


@cli.command()
def devices() -> None:
    """List the audio devices and MIDI ports."""
    from tui.cli.devices import list_devices

    list_devices()


def main() -> int:
    arguments = sys.argv[1:]
    if "--version" in arguments[:1]:
        from importlib.metadata import version

        print(f"stepdeck {version('stepdeck')}")
        return 0
    commands = [info.callback.__name__ for info in cli.registered_commands if info.callback]
    if not arguments or arguments[0] not in (*commands, "-h", "--help"):
        arguments.insert(0, "app")
    # numpy would start a thread for each core, for linear algebra that is never done here.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        return int(cli(arguments, prog_name="stepdeck", standalone_mode=False) or 0)
    except UserError as error:
        return _refuse(str(error), 1)
    except typer.TyperException as error:
        reason = getattr(error, "format_message", error.__str__)()
        return _refuse(f"{reason.rstrip('.')} (see: stepdeck {arguments[0]} --help)", 2)
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except BrokenPipeError:
        return 141


def _refuse(message: str, status: int) -> int:
    print(f"stepdeck: {printable(message)}", file=sys.stderr)
    return status


if __name__ == "__main__":
    sys.exit(main())
