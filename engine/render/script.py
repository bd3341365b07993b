"""Render scripts: commands, each run before the start or on a beat.

A script stays as bytes, and each line is made when it is needed. So a fault near the top of a long
one is refused at once.
"""

import re
from array import array
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from engine.commands import registry, words
from engine.model.errors import UserError, quoted
from engine.model.kinds import Ratio
from engine.storage import files

MAX_SIZE = 64 * files.MB
_LAST_BEAT = 1e9
_CHECKED_FIRST = 1000  # lines whose commands are looked up before any is run
_ROOM = 1024  # bytes in a line, besides its command
# Lines by their first byte. One that is not plain ASCII may be a mark or a space, before any kind.
_ANY, _UNTIMED, _TIMED = (
    re.compile(rb"\n[^\S\n]*(%s.*)" % first) for first in (rb"[^#\s]", rb"[^@#\s]", rb"[^!-?A-~\s]")
)
_BEAT = Ratio(())


class Line(NamedTuple):
    number: int
    beat: float | None  # None is before the start
    command: str


class Script:
    """Its lines come in the order in which they run. Those on one beat keep their order."""

    def __init__(self, data: bytes = b"") -> None:
        self._data = b"\n" + data
        for line, _ in islice(self._lines(_ANY), _CHECKED_FIRST):
            _check(line)

    def __iter__(self) -> Iterator[Line]:
        yield from self.untimed()
        yield from self.timed()

    def untimed(self) -> Iterator[Line]:
        return (line for line, _ in self._lines(_UNTIMED) if line.beat is None)

    def timed(self) -> Iterator[Line]:
        beats, numbers, places = self._index
        for each in np.argsort(beats, kind="stable"):
            text = _TIMED.match(self._data, places[each])
            if text and (line := _line(text, numbers[each])):
                yield line

    @cached_property
    def _index(self) -> tuple["array[float]", "array[int]", "array[int]"]:
        """The beat, number and place of each timed line."""
        beats, numbers, places = array("d"), array("I"), array("I")
        for line, place in self._lines(_TIMED):
            if line.beat is not None:
                beats.append(line.beat)
                numbers.append(line.number)
                places.append(place)
        return beats, numbers, places

    def _lines(self, kind: re.Pattern[bytes]) -> Iterator[tuple[Line, int]]:
        number = counted = 0
        for text in kind.finditer(self._data):
            number += self._data.count(b"\n", counted, counted := text.start() + 1)
            if line := _line(text, number):
                yield line, text.start()


def read(path: Path) -> Script:
    with files.about(path, "read"):
        data = files.as_utf8(files.read_bytes(path, MAX_SIZE, pipes=True))
    return Script(data)


def parse(text: str | Script) -> Script:
    return Script(text.encode(errors="surrogateescape")) if isinstance(text, str) else text


def refusal(number: int, cause: object) -> UserError:
    return UserError(f"script line {number}: {cause}")


def _line(found: re.Match[bytes], number: int) -> Line | None:
    """None for a comment."""
    start, end = found.span(1)
    data = found.string[start : min(end, start + words.MAX_LINE + _ROOM)]
    # Each of several joined files may have a byte-order mark.
    text = data.decode(errors="surrogateescape").removeprefix("\ufeff").strip()
    if text[:1] in ("", "#"):
        return None
    if len(data) < end - start:
        raise refusal(number, f"a command is at most {words.MAX_LINE // 1024} KB long")
    if not text.startswith("@"):
        return Line(number, None, text)
    time, *rest = text.split(None, 1)
    return Line(number, _beat(time[1:], number), "".join(rest))


def _check(line: Line) -> None:
    """Refuses a line that could never run."""
    try:
        if said := words.split(line.command):
            command, arguments = registry.look_up(said)
            command.check(arguments)
    except UserError as error:
        raise refusal(line.number, error) from None


def _beat(word: str, number: int) -> float:
    try:
        beat: float = _BEAT.read(word)
    except ValueError:
        beat = -1
    if not 0 <= beat <= _LAST_BEAT:
        raise refusal(number, f"{quoted(f'@{word}')} is not a beat such as @0, @2.5 or @7/3")
    return beat
