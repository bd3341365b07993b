"""Reading people's TOML files."""

import tomllib
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from engine.model.errors import UserError
from engine.storage import files

S = TypeVar("S", bound=msgspec.Struct)
T = TypeVar("T")


def read_toml(path: Path, kind: type[S]) -> S:
    """Use it within `files.about`. Keys may be in any letter case."""
    return converted(table_in(path), kind)


def table_in(path: Path) -> dict[str, Any]:
    try:
        table: dict[str, Any] = _lowered(tomllib.loads(files.read_text(path, files.MB)))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise _refusal(error) from None
    return table


def converted(table: Any, kind: type[T]) -> T:
    try:
        return msgspec.convert(table, kind)
    except msgspec.ValidationError as error:
        raise _refusal(error) from None


def _refusal(error: Exception) -> UserError:
    fault = str(error).replace("`", "").replace("- at $.", "in ")
    return UserError(fault[:1].lower() + fault[1:])


def _lowered(part: Any) -> Any:
    if isinstance(part, dict):
        return {key.lower(): _lowered(value) for key, value in part.items()}
    return [_lowered(item) for item in part] if isinstance(part, list) else part
