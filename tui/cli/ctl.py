"""`stepdeck ctl`."""

import io
import json
import sys
from collections.abc import Iterator
from typing import cast

from engine.commands import words as lines
from engine.model.errors import UserError
from engine.protocol.client import Client, NoRigError, connect
from engine.storage import files
from tui.cli.streams import OutputError


def ctl(rig: str, words: list[str]) -> None:
    with connect(rig) as client:
        if words == ["-"]:
            _run_lines(client)
        else:
            # One word is a whole line in quotes, or a command that needs none.
            _run(client, words[0] if len(words) == 1 else lines.join(*words))


def _run(client: Client, line: str) -> None:
    print(json.dumps(client.run(line)), flush=True)


def _run_lines(client: Client) -> None:
    """A refused line is reported and the rest still run, as at a prompt; the exit status is 1."""
    refused = 0
    for number, line in enumerate(_stdin_lines(), 1):
        if line.strip() and not line.lstrip().startswith("#"):
            try:
                _run(client, line)
            except NoRigError:
                raise
            except OutputError as error:
                if error.reader_has_gone:
                    raise
                raise UserError(f"{error}; no line after line {number} was run") from None
            except UserError as error:
                refused += 1
                print(f"stepdeck: line {number}: {error}", file=sys.stderr)
    if refused:
        sys.exit(1)


def _stdin_lines() -> Iterator[str]:
    """Yields lines as they arrive."""
    try:
        yield from _decoded_lines()
    except OSError as error:
        raise UserError(f"cannot read stdin: {str(error.strerror).lower()}") from None


def _decoded_lines() -> Iterator[str]:
    """An overlong line is cut, but is left long enough to be refused."""
    if not sys.stdin:
        raise UserError("cannot read stdin: it is closed")
    raw, limit = cast(io.BufferedReader, sys.stdin.buffer), lines.MAX_LINE + 2
    encoding = files.encoding_of(raw.peek(4))
    # Stray bytes are kept, as they are in arguments, since a file's name may hold them.
    errors = "surrogateescape" if encoding.startswith("utf-8") else "replace"
    stream = io.TextIOWrapper(raw, encoding, errors)
    while line := stream.readline(limit):
        if "\0" in line:
            raise UserError("stdin is not text")
        rest = line
        while len(rest) == limit and not rest.endswith("\n"):
            rest = stream.readline(limit)
        yield line.removeprefix("\ufeff").rstrip("\n")
