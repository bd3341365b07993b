"""Runs the subcommand that the arguments name, and turns how it ends into an exit status."""

import os
import sys

import typer

from engine.model.errors import UserError
from engine.model.names import printable
from engine.rig import interrupt
from tui.cli import streams
from tui.cli.subcommands import cli

_BROKEN_PIPE = 141


def run(arguments: list[str]) -> int:
    streams.guard()
    commands = [c.name or c.callback.__name__ for c in cli.registered_commands if c.callback]
    if not arguments or arguments[0] not in (*commands, "-h", "--help", "--version"):
        arguments = ["app", *arguments]
    # numpy would start a thread for each core, for linear algebra that is never done here.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        status = _status_of(arguments)
        sys.stdout.flush()
    except streams.OutputError as error:
        return _BROKEN_PIPE if error.reader_has_gone else _refuse(str(error), 1)
    except UserError as error:
        return _refuse(str(error), 1)
    except typer.TyperException as error:
        reason = getattr(error, "format_message", error.__str__)()
        return _refuse(f"{reason.rstrip('.')} (see: stepdeck {arguments[0]} --help)", 2)
    except typer.Abort:
        raise KeyboardInterrupt from None
    return status


def _status_of(arguments: list[str]) -> int:
    if arguments[0] == "--version":
        from importlib.metadata import version

        print(f"stepdeck {version('stepdeck')}")
        return 0
    return int(cli(arguments, prog_name="stepdeck", standalone_mode=False) or 0)


def _refuse(message: str, status: int) -> int:
    if interrupt.has_come():  # Ctrl+C also ends child processes, which is no fault of theirs
        raise KeyboardInterrupt
    print(f"stepdeck: {printable(message)}", file=sys.stderr)
    return status
