"""`stepdeck ctl`."""

import json
import os
import sys
from collections.abc import Iterator

from engine.commands import words as lines
from engine.model.errors import UserError
from engine.rig.client import Client, NoRigError, connect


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
            except UserError as error:
                refused += 1
                print(f"stepdeck: line {number}: {error}", file=sys.stderr)
    if refused:
        sys.exit(1)


def _stdin_lines() -> Iterator[str]:
    """Lines as they arrive. Of one that is too long, only enough is kept to refuse it by."""
    stream, limit = sys.stdin.buffer, lines.MAX_LINE + 2
    while line := stream.readline(limit):
        rest = line
        while len(rest) == limit and not rest.endswith(b"\n"):
            rest = stream.readline(limit)
        if b"\0" in line:
            raise UserError("stdin is not UTF-8 text")
        yield os.fsdecode(line).removeprefix("\ufeff").rstrip("\r\n")
