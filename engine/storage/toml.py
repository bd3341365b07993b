"""Reads users' TOML files."""

import re
import tomllib
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from engine.model.errors import UserError, quoted
from engine.storage import files, lookalike_chars

S = TypeVar("S", bound=msgspec.Struct)
T = TypeVar("T")


def read_toml(path: Path, kind: type[S]) -> S:
    """Use it within `files.about`. Keys may be in any letter case."""
    return converted(table_in(path), kind)


def table_in(path: Path) -> dict[str, Any]:
    text = files.read_text(path, files.MB)
    try:
        table: dict[str, Any] = _lowered(tomllib.loads(text))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        at = re.search(r"\(at line (\d+), column (\d+)\)$", str(error))
        rest = text.split("\n")[int(at[1]) - 1][int(at[2]) - 1 :] if at else ""
        raise UserError(lookalike_chars.explained(_worded(error), rest)) from None
    return table


def converted(table: Any, kind: type[T]) -> T:
    try:
        return msgspec.convert(table, kind)
    except msgspec.ValidationError as error:
        raise UserError(_worded(error)) from None


def _worded(error: Exception) -> str:
    fault = str(error).replace("`", "").replace("- at $.", "in ")
    return fault[:1].lower() + fault[1:]


def _lowered(part: Any) -> Any:
    if isinstance(part, dict):
        spellings: dict[str, str] = {}
        for key in part:
            if (first := spellings.setdefault(key.lower(), key)) != key:
                raise UserError(f"{quoted(first)} and {quoted(key)} are the same key; keep one")
        return {low: _lowered(part[key]) for low, key in spellings.items()}
    return [_lowered(item) for item in part] if isinstance(part, list) else part
