"""The text of an SFZ file, as regions that each hold all the opcodes they inherit."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from engine.model.errors import UserError, quoted
from engine.storage import files
from engine.storage.kits.kit import MAX_TEXT, Finder, description

Region = dict[str, str]

MAX_REGIONS = 20_000
_MOST_OPCODES = 1000  # under one header
_MOST_INCLUDES = 2000
_DEEPEST = 8
_LEVELS = ("control", "global", "master", "group", "region")
_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_DIRECTIVE = re.compile(r'#define[ \t]+(\$\w+)[ \t]+(\S+)|#include[ \t]*"([^"\n]*)"', re.IGNORECASE)
_TOKEN = re.compile(r"<(\w+)>|(?<![^\s>])(\w+)[ \t]*=")


def regions(path: Path, finder: Finder, notes: list[str]) -> list[Region]:
    levels: dict[str, Region] = {level: {} for level in _LEVELS}
    found: list[Region] = []
    header = ""

    def close() -> None:
        if header == "region":
            if len(found) >= MAX_REGIONS:
                raise UserError(f"it has more than the limit of {MAX_REGIONS} regions")
            found.append({name: value for own in levels.values() for name, value in own.items()})

    for line in _Expander(path.parent, finder, notes).lines(path, 0):
        tokens = list(_TOKEN.finditer(line))
        for token, following in zip(tokens, [*tokens[1:], None], strict=False):
            if token[1]:
                close()
                header = token[1].lower()
                if header in _LEVELS[1:]:
                    levels |= {level: {} for level in _LEVELS[_LEVELS.index(header) :]}
            elif header in levels:
                # A value runs up to the next opcode, since a path may hold spaces.
                value = line[token.end() : following and following.start()].strip().strip('"')
                _assign(levels[header], token[2].lower(), value)
    close()
    return found


def _assign(opcodes: Region, name: str, value: str) -> None:
    if name == "key":
        opcodes |= dict.fromkeys(("lokey", "hikey", "pitch_keycenter"), value)
    else:
        opcodes[name] = value
    if len(opcodes) > _MOST_OPCODES:
        raise UserError(f"one of its headers has more than {_MOST_OPCODES} opcodes")


class _Expander:
    """Follows #include and #define, within one budget of text."""

    def __init__(self, folder: Path, finder: Finder, notes: list[str]) -> None:
        self._folder, self._finder, self._notes = folder, finder, notes
        self._defined: dict[str, str] = {}
        self._left, self._includes = MAX_TEXT, 0

    def lines(self, path: Path, depth: int) -> Iterator[str]:
        text = self._text(path)
        self._spend(len(text))
        for line in _COMMENT.sub(" ", text).split("\n"):
            done = 0
            for directive in _DIRECTIVE.finditer(line):
                yield self._filled(line[done : directive.start()])
                done = directive.end()
                if directive[1]:
                    self._defined[directive[1]] = self._filled(directive[2])
                else:
                    yield from self._included(self._filled(directive[3]), depth + 1)
            yield self._filled(line[done:])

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
        path = self._finder.find(self._folder, name)
        with files.about(path, "include", OSError):
            yield from self.lines(path, depth)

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


def _in_utf8(line: bytes) -> bytes:
    try:
        return line.decode().encode()
    except UnicodeError:
        return line.decode("cp1252", "replace").encode()
