"""The user's settings for the app, from the config folder."""

import locale
from contextlib import suppress

import msgspec

from engine.model.errors import UserError
from engine.storage import files, folders, toml


class Config(msgspec.Struct, forbid_unknown_fields=True):
    keymap: str = "qwerty"
    ascii: bool | None = None  # None follows the locale
    keep_playing: bool = False  # when a local terminal closes
    low_bandwidth: bool = False

    @property
    def draws_ascii(self) -> bool:
        return "utf" not in locale.getencoding().lower() if self.ascii is None else self.ascii


def load_config() -> tuple[Config, list[str]]:
    """The settings, and a message if the file had to be skipped."""
    path = folders.config() / "config.toml"
    try:
        with files.about(path, "use"):
            table = toml.table_in(path) if path.exists() else {}
            own = {key: value for key, value in table.items() if not isinstance(value, dict)}
            return toml.converted(own, Config), []  # the tables are the rig's
    except UserError as error:
        return Config(), [str(error)]


# The theme is chosen in the app. It has a file of its own, so that config.toml is never rewritten.
def remembered_theme() -> str | None:
    with suppress(OSError, UserError):
        return files.read_text(folders.config() / "theme", 1024).strip()
    return None


def remember_theme(name: str) -> None:
    files.write_bytes(folders.config() / "theme", f"{name}\n".encode(), make_folder=True)
