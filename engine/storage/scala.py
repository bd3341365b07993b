"""Reads a Scala scale file (.scl): a description, a count of notes, and then each note."""

import math
import re
from pathlib import Path

from engine.model.errors import UserError, counted, quoted
from engine.model.harmony.tuning import MAX_CENTS, MAX_TUNING_NOTES, Tuning
from engine.model.names import MAX_NAME, printable
from engine.storage import files, lookalike_chars

_LIMIT = files.MB
# Words may follow a value. A sign or a number that touches it would be a slip, not a comment.
_END = r"(?=\s*$|\s*[!;(]|\s+[^\s/]|[A-DF-Za-df-z])"
_CENTS = re.compile(rf"[-+]?(?:[0-9]+\.[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{{1,3}})?{_END}")
_RATIO = re.compile(rf"\+?([0-9]{{1,400}})(?:\s*/\s*([0-9]{{1,400}}))?{_END}")
_COUNT = re.compile(r"([0-9]{1,9})(?:\s|!|$)")


def read(path: Path) -> Tuning:
    with files.about(path, "read"):
        data = files.read_bytes(path, _LIMIT)
        if files.encoding_of(data).startswith("utf-8"):  # older files have Latin-1 in their notes
            data = data.decode(errors="replace").encode()
        name = printable(files.as_text(path.name))[:MAX_NAME]
        return Tuning(name, _notes(files.decode_text(data)))


def _notes(text: str) -> tuple[float, ...]:
    numbered = ((number, line.strip()) for number, line in enumerate(text.split("\n"), 1))
    kept = [(number, line) for number, line in numbered if not line.startswith("!")]
    # Only the description may be blank.
    lines = [(number, line) for number, line in kept[1:] if line.strip("\x1a")]
    if lines[1:] and not kept[0][1] and not _COUNT.match(lines[0][1]):
        del lines[0]  # the blank line came before the description
    if not lines:
        raise UserError("it is not a Scala file: it ends before its count of notes")
    (number, line), *rest = lines
    if not (found := _COUNT.match(line)):
        raise _fault(number, line, "is not a count of notes, which follows the description")
    if not 0 < (count := int(found[1])) <= MAX_TUNING_NOTES:
        raise UserError(f"line {number}: a tuning has 1 to {MAX_TUNING_NOTES} notes, not {count}")
    cents = tuple(_cents(*each) for each in rest[:count])
    listed = len(cents) + (len(rest) > count and _is_note(rest[count][1]))
    if listed < count:
        promised = f"line {number} promises {counted(count, 'note')}"
        raise UserError(f"{promised}, but it ends at line {lines[-1][0]}, after {listed}")
    if listed > count:
        raise UserError(f"line {rest[count][0]} has a note beyond the {count} of line {number}")
    return cents


def _is_note(line: str) -> bool:
    return bool(_CENTS.fullmatch(line) or _RATIO.fullmatch(line))


def _cents(number: int, line: str) -> float:
    if found := _CENTS.match(line):
        cents = float(found[0])
    elif found := _RATIO.match(line):
        above, below = int(found[1]), int(found[2] or 1)
        if not (above and below):
            raise _fault(number, line, "is a ratio with a zero in it")
        cents = 1200 * (math.log2(above) - math.log2(below))
    else:
        raise _fault(number, line, "is neither cents, such as 701.955, nor a ratio, such as 3/2")
    if not abs(cents) <= MAX_CENTS:
        raise _fault(number, line, f"is more than {MAX_CENTS} cents")
    return round(cents, 6)


def _fault(number: int, line: str, what: str) -> UserError:
    return UserError(lookalike_chars.explained(f"line {number}: {quoted(line)} {what}", line))
