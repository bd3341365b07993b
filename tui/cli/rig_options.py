"""The options of a rig, declared once for every subcommand that starts one."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from engine.rig.options import DEFAULT_RIG, RigOptions

RigName = Annotated[str, typer.Option("--rig", metavar="NAME", help="Which rig, of several.")]


def _options(
    rig: RigName = DEFAULT_RIG,
    audio: Annotated[
        str | None, typer.Option(metavar="DEVICE|none", help="Its number, or part of its name.")
    ] = None,
    rate: Annotated[
        int | None, typer.Option(metavar="HZ", help="Sample rate; by default 48000.")
    ] = None,
    block: Annotated[int | None, typer.Option(metavar="N", help="Frames in a block.")] = None,
    midi_api: Annotated[
        str | None, typer.Option(metavar="alsa|jack|none", help="By default JACK, or else ALSA.")
    ] = None,
    fifo: Annotated[
        str | None, typer.Option(metavar="PATH", help="Take commands from a named pipe.")
    ] = None,
    osc: Annotated[
        str | None,
        typer.Option(metavar="[HOST:]PORT", help="Take commands by OSC; by default on loopback."),
    ] = None,
    link: Annotated[
        bool | None, typer.Option("--link/--no-link", help="Join Ableton Link.")
    ] = None,
) -> RigOptions:
    return RigOptions(rig, audio, rate, block, midi_api, fifo, osc, link)


def with_rig_options(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the options above, which it receives as one RigOptions in its first
    parameter."""
    shared = inspect.signature(_options).parameters
    _, *own = inspect.signature(command).parameters.values()

    @wraps(command)
    def run(**given: Any) -> None:
        options = _options(**{name: given.pop(name) for name in shared})
        command(options, **given)

    run.__signature__ = inspect.Signature([*shared.values(), *own])  # type: ignore[attr-defined]
    run.__annotations__ = _options.__annotations__ | command.__annotations__
    return run
