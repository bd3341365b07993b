"""The subcommands of `stepdeck`. Each imports what it needs when it runs, to start quickly."""

from importlib import import_module
from typing import Annotated

import typer

from engine.model.errors import UserError
from engine.rig.options import DEFAULT_RIG, RigOptions
from tui.cli.rig_options import RigName, with_rig_options
from tui.cli.root import ForApp, ProjectArgument, cli

__all__ = ["cli"]

Play = Annotated[bool, typer.Option("--play", help="Start playing at once.")]


@cli.command()
@with_rig_options
def app(
    options: RigOptions,
    project: ProjectArgument = None,
    in_process: Annotated[
        bool, typer.Option("--in-process", help="Run the rig within the app's own process.")
    ] = False,
    keep_playing: Annotated[
        bool, typer.Option("--keep-playing", help="Play on when this terminal closes.")
    ] = False,
    low_bandwidth: Annotated[
        bool, typer.Option("--low-bandwidth", help="Send the terminal at most 6 kB/s.")
    ] = False,
    ascii: Annotated[bool, typer.Option("--ascii", help="Draw with ASCII alone.")] = False,
) -> None:
    """Open the app, attaching to the rig if it is running. The default."""
    from tui.cli.launch import launch

    flags = {"keep_playing": keep_playing, "low_bandwidth": low_bandwidth, "ascii": ascii}
    launch(options, project, in_process=in_process, **flags)


@cli.command()
@with_rig_options
def serve(
    options: RigOptions,
    project: ProjectArgument = None,
    play: Play = False,
    for_app: ForApp = False,
) -> None:
    """Run the rig alone, in the foreground."""
    from tui.cli.serve import serve

    serve(options, project, play=play, for_app=for_app)


@cli.command(context_settings={"allow_interspersed_args": False})
def ctl(
    words: Annotated[list[str], typer.Argument(metavar="WORD...", help="Try: help")],
    rig: RigName = DEFAULT_RIG,
) -> None:
    """Send the rig one command, or with - each line of stdin."""
    from tui.cli.ctl import ctl

    ctl(rig, words)


@cli.command()
def devices() -> None:
    """List the audio devices and MIDI ports."""
    from tui.cli.devices import list_devices

    list_devices()


@cli.command()
def listen(rig: RigName = DEFAULT_RIG) -> None:
    """Write the rig's sound to stdout as WAV: ssh box stepdeck listen | play -"""
    from tui.cli.listen import listen

    listen(rig)


@cli.command()
def doctor(rig: RigName = DEFAULT_RIG) -> int:
    """Check libraries, devices, priority and terminal, and say how to fix problems."""
    from tui.cli.doctor import doctor

    return doctor(rig)


@cli.command()
@with_rig_options
def service(
    options: RigOptions,
    project: ProjectArgument = None,
    play: Play = False,
    enable: Annotated[
        bool, typer.Option("--enable", help="Also start it, now and at boot.")
    ] = False,
    show: Annotated[bool, typer.Option("--print", help="Only print the unit.")] = False,
    remove: Annotated[bool, typer.Option("--remove", help="Stop it, and delete the unit.")] = False,
) -> None:
    """Write a systemd user unit that starts a rig at boot."""
    from tui.cli import unit

    if enable + show + remove > 1:
        raise UserError("choose one of --enable, --print and --remove")
    if show:
        unit.show(options, project, play=play)
    elif remove:
        unit.remove(options.name)
    else:
        unit.install(options, project, play=play, enable=enable)


import_module("tui.cli.offline")  # here, so that help lists its commands after these
