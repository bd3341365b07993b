"""The text of an SFZ file, as headers and opcodes."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, pairwise
from pathlib import Path

from engine.model.errors import UserError, quoted
from engine.storage import files
from engine.storage.kits.kit import MAX_TEXT, Finder, description

_MOST_INCLUDES = 2000
_DEEPEST = 8
_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_DIRECTIVE = re.compile(r'#define[ \t]+(\$\w+)[ \t]+(\S+)|#include[ \t]*"([^"\n]*)"', re.IGNORECASE)
_TOKEN = re.compile(r"<(\w+)>|(?<![^\s>])(\w+)[ \t]*=")
_PIECE = 1 << 14  # characters at a time, so that the scheduler never waits long for the GIL


def tokens(path: Path, finder: Finder, notes: list[str]) -> Iterator[tuple[str, str | None]]:
    """Each opcode's name and value, and each header's name and None."""
    for text in _Expander(finder, notes).pieces(path, 0):
        for token, following in pairwise(chain(_TOKEN.finditer(text), [None])):
            assert token
            if token[1]:
                yield token[1].lower(), None
            else:
                # A value runs up to the next opcode, since a path may hold spaces.
                value = text[token.end() : following and following.start()].partition("\n")[0]
                yield token[2].lower(), value.strip().strip('"')


class _Expander:
    """Follows #include and #define, within one budget of text."""

    def __init__(self, finder: Finder, notes: list[str]) -> None:
        self._finder, self._notes = finder, notes
        self._defined: dict[str, str] = {}
        self._left, self._includes = MAX_TEXT, 0

    def pieces(self, path: Path, depth: int) -> Iterator[str]:
        """The text in pieces, each of which ends with a line or at a directive."""
        text = self._text(path)
        self._spend(len(text))
        for lines in _whole_lines(_COMMENT.sub(" ", text)):
            done = 0
            for directive in _DIRECTIVE.finditer(lines):
                yield self._filled(lines[done : directive.start()])
                done = directive.end()
                if directive[1]:
                    self._defined[directive[1]] = self._filled(directive[2])
                else:
                    yield from self._included(self._filled(directive[3]), depth + 1)
            yield self._filled(lines[done:])

    def _text(self, path: Path) -> str:
        """SFZ has no stated encoding, and many files were written in Windows' Western one."""
        data = description(path)
        with suppress(UserError):
            return files.decode_text(data)
        note = f"{path.name} is not all UTF-8; the lines that are not were read as Windows-1252"
        self._notes += [note] * (note not in self._notes)
        return files.decode_text(b"\n".join(map(_in_utf8, data.splitlines())))

    def _included(self, name: str, depth: int) -> Iterator[str]:
        self._includes += 1
        if depth > _DEEPEST or self._includes > _MOST_INCLUDES:
            raise UserError(f"{quoted(name)} is included in itself, or too many times")
        path = self._finder.find(name)
        with files.about(path, "include", OSError):
            yield from self.pieces(path, depth)

    def _filled(self, text: str) -> str:
        return re.sub(r"\$\w{1,64}", self._value, text) if "$" in text else text

    def _value(self, found: re.Match[str]) -> str:
        """The longest name that is defined: `$DRUM_soft` may be `$DRUM` and some letters."""
        word = found[0]
        for end in range(len(word), 1, -1):
            if (value := self._defined.get(word[:end])) is not None:
                self._spend(len(value))
                return value + word[end:]
        return word

    def _spend(self, characters: int) -> None:
        self._left -= characters
        if self._left < 0:
            raise UserError(f"its text comes to more than the limit of {MAX_TEXT // files.MB} MB")


def _whole_lines(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + _PIECE) + 1 or len(text)
        yield text[start:end]
        start = end


def _in_utf8(line: bytes) -> bytes:
    try:
        return line.decode().encode()
    except UnicodeError:
        return line.decode("cp1252", "replace").encode()
