"""Reads users' TOML files."""

import re
import tomllib
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from engine.model.errors import UserError, quoted
from engine.model.names import printable
from engine.storage import files, lookalike_chars

S = TypeVar("S", bound=msgspec.Struct)
T = TypeVar("T")

MAX_DEPTH = 16  # of tables and lists
_TOO_DEEP = f"tables and lists nest more than the limit of {MAX_DEPTH} deep"
_MOST_SHOWN = 240  # characters of a parser's message

_WORD = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*"|'[^'\n]*+')"""  # a part of a key, or a string
_PASSED_OVER = (
    r"#.*",
    r"'{3}(?s:.*?)(?:'{3,5}|\Z)",
    r'"{3}(?s:\\.|.)*?(?:"{3,5}|\Z)',
    _WORD,
    r"""["'].*""",  # a string that is never closed
)
_DEEP_KEY = rf"(?:{_WORD}[ \t]*+\.[ \t]*+){{{MAX_DEPTH}}}"
_TOKEN = re.compile("|".join((f"(?P<deep>{_DEEP_KEY})", *_PASSED_OVER)))


def read_toml(path: Path, kind: type[S]) -> S:
    """Use it within `files.about`. Keys may be in any letter case."""
    return converted(table_in(path), kind)


def table_in(path: Path) -> dict[str, Any]:
    text = files.read_text(path, files.MB)
    _require_short_keys(text)
    try:
        table: dict[str, Any] = _lowered(tomllib.loads(text), 0)
    except tomllib.TOMLDecodeError as error:
        at = re.search(r"\(at line (\d+), column (\d+)\)$", str(error))
        rest = text.split("\n")[int(at[1]) - 1][int(at[2]) - 1 :] if at else ""
        raise UserError(lookalike_chars.explained(_worded(error), rest)) from None
    except RecursionError:
        raise UserError(_TOO_DEEP) from None
    except ValueError:  # from int(), which takes at most 4,300 digits
        number = re.search(r"[0-9_]{640}", text)
        where = f"line {_line_of(number)}: " if number else ""
        raise UserError(f"{where}a number has too many digits") from None
    return table


def _require_short_keys(text: str) -> None:
    """tomllib's time and memory grow with the square of the parts in a dotted key."""
    for token in _TOKEN.finditer(text):
        if token["deep"]:
            raise UserError(f"line {_line_of(token)}: {_TOO_DEEP}")


def _line_of(found: re.Match[str]) -> int:
    return found.string.count("\n", 0, found.start()) + 1


def converted(table: Any, kind: type[T]) -> T:
    try:
        return msgspec.convert(table, kind)
    except msgspec.ValidationError as error:
        raise UserError(_worded(error)) from None


def _worded(error: Exception) -> str:
    fault, half = printable(str(error).replace("`", "").replace("- at $.", "in ")), _MOST_SHOWN // 2
    fault = fault if len(fault) <= _MOST_SHOWN else f"{fault[:half]}...{fault[-half:]}"
    return fault[:1].lower() + fault[1:]


def _lowered(part: Any, depth: int, name: str = "") -> Any:
    if depth > MAX_DEPTH:
        raise UserError(_TOO_DEEP)
    if isinstance(part, dict):
        spellings: dict[str, str] = {}
        for key in part:
            if (first := spellings.setdefault(key.lower(), key)) != key:
                raise UserError(f"{quoted(first)} and {quoted(key)} are the same key; keep one")
        return {low: _lowered(part[key], depth + 1, key) for low, key in spellings.items()}
    if isinstance(part, list):
        return [_lowered(item, depth + 1, name) for item in part]
    if isinstance(part, int) and part.bit_length() > 64:  # as TOML has it; str() refuses long ones
        raise UserError(f"{quoted(name)} is a number with too many digits")
    return part
