"""The user's settings for the app, from the config folder."""

import locale
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from engine.model.errors import UserError
from engine.storage import files, folders

S = TypeVar("S", bound=msgspec.Struct)


class Config(msgspec.Struct, forbid_unknown_fields=True):
    keymap: str = "qwerty"
    ascii: bool | None = None  # None follows the locale

    @property
    def draws_ascii(self) -> bool:
        return "utf" not in locale.getencoding().lower() if self.ascii is None else self.ascii


def read_toml(path: Path, kind: type[S]) -> S:
    """Use it within `files.about`. Keys may be in any letter case."""
    try:
        return msgspec.convert(_lowered(tomllib.loads(files.read_text(path, files.MB))), kind)
    except (tomllib.TOMLDecodeError, msgspec.ValidationError, RecursionError) as error:
        fault = str(error).replace("`", "").replace("- at $.", "in ")
        raise UserError(fault[:1].lower() + fault[1:]) from None


def _lowered(table: dict[str, Any]) -> dict[str, Any]:
    return {k.lower(): _lowered(v) if isinstance(v, dict) else v for k, v in table.items()}


def load_config() -> tuple[Config, list[str]]:
    """The settings, and a message if the file had to be skipped."""
    path = folders.config() / "config.toml"
    try:
        with files.about(path, "use"):
            return read_toml(path, Config) if path.exists() else Config(), []
    except UserError as error:
        return Config(), [str(error)]


# The theme is chosen in the app. It has a file of its own, so that config.toml is never rewritten.
def remembered_theme() -> str | None:
    with suppress(OSError, UserError):
        return files.read_text(folders.config() / "theme", 1024).strip()
    return None


def remember_theme(name: str) -> None:
    files.write_bytes(folders.config() / "theme", f"{name}\n".encode(), make_folder=True)
