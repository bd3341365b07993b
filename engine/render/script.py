"""Render scripts: commands, each run before the start or on a beat."""

from pathlib import Path
from typing import NamedTuple

from engine.model.errors import UserError, quoted
from engine.model.kinds import Ratio
from engine.storage import files

_MAX_SIZE = 64 * files.MB
_LAST_BEAT = 1e9


class Line(NamedTuple):
    number: int
    beat: float | None  # None is before the start
    command: str


def read(path: Path) -> str:
    with files.about(path, "read"):
        return files.read_text(path, _MAX_SIZE, pipes=True)


def parse(text: str) -> list[Line]:
    """The lines in the order in which they run. Those on one beat keep their order."""
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        line = line.removeprefix("\ufeff").strip()  # each of several joined files may have one
        if line.startswith("@"):
            time, *rest = line.split(None, 1)
            lines.append(Line(number, _beat(time[1:], number), "".join(rest)))
        elif line and not line.startswith("#"):
            lines.append(Line(number, None, line))
    return sorted(lines, key=lambda line: -1 if line.beat is None else line.beat)


def _beat(word: str, number: int) -> float:
    try:
        beat: float = Ratio(()).read(word)
    except ValueError:
        beat = -1
    if not 0 <= beat <= _LAST_BEAT:
        said = quoted(f"@{word}")
        raise UserError(f"script line {number}: {said} is not a beat such as @0, @2.5 or @7/3")
    return beat
