"""The user's settings for the app, from the config folder."""

import locale
import os
from collections.abc import Collection
from contextlib import suppress

import msgspec

from engine.model.errors import UserError
from engine.storage import files, folders, toml

_FEW_GLYPHS = ("linux", "vt100", "vt102", "vt220")  # a box's own console, and serial terminals


class Config(msgspec.Struct, forbid_unknown_fields=True):
    keymap: str = "qwerty"
    ascii: bool | None = None  # None follows the locale and the terminal
    keep_playing: bool = False  # when a local terminal closes
    low_bandwidth: bool = False

    @property
    def draws_ascii(self) -> bool:
        if self.ascii is not None:
            return self.ascii
        return "utf" not in locale.getencoding().lower() or os.environ.get("TERM") in _FEW_GLYPHS


def load_config(turned_on: Collection[str] = ()) -> tuple[Config, list[str]]:
    """The settings, and a message if the file had to be skipped."""
    path = folders.config() / "config.toml"
    asked = dict.fromkeys(turned_on, True)
    try:
        with files.about(path, "use"):
            table = toml.table_in(path) if path.exists() else {}
            own = {key: value for key, value in table.items() if not isinstance(value, dict)}
            return toml.converted(own | asked, Config), []  # the tables are the rig's
    except UserError as error:
        return toml.converted(asked, Config), [str(error)]


# The theme is chosen in the app. It has a file of its own, so that config.toml is never rewritten.
def remembered_theme() -> str | None:
    with suppress(OSError, UserError):
        return files.read_text(folders.config() / "theme", 1024).strip()
    return None


def remember_theme(name: str) -> None:
    files.write_bytes(folders.config() / "theme", f"{name}\n".encode(), make_folder=True)
