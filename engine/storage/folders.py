"""Where things are kept. The XDG variables move all of them."""

import os
import re
from contextlib import suppress
from pathlib import Path

import platformdirs

from engine.model.errors import UserError, quoted
from engine.model.names import new_id
from engine.storage import dragged

DEFAULT_RIG = "default"


def config() -> Path:
    return platformdirs.user_config_path("stepdeck", appauthor=False)


def data() -> Path:
    return platformdirs.user_data_path("stepdeck", appauthor=False)


def pruned() -> Path:
    """Takes that `loop prune` has moved. Only the user empties it."""
    return data() / "pruned"


def spellable(name: str) -> str:
    """A name for a new file, with _ for each letter that this system's locale lacks."""

    def spelled(letter: str) -> str:
        try:
            os.fsencode(letter)
        except UnicodeError:
            return "_"
        return letter

    return name if name.isascii() else "".join(map(spelled, name))


def stem_for(name: str) -> str:
    """The part of a file's name that says what it holds. It is safe, whatever the name is."""
    return spellable(new_id(name))


def anchored(word: str, folder: Path) -> Path:
    """A path that means the same wherever the rig is started, from one typed or dragged in."""
    return _absolute(dragged.path(word, folder), folder)


def _absolute(word: str, folder: Path) -> Path:
    if spellable(word) != word:  # then the file was named in another locale, and so in UTF-8
        with suppress(UnicodeError):
            word = os.fsdecode(word.encode(errors="surrogateescape"))
    return Path(os.path.abspath(folder / os.path.expanduser(word)))  # noqa: PTH100, PTH111


def from_home(word: str) -> Path:
    """A path in the config file."""
    return _absolute(word, Path.home())


def rig(name: str) -> Path:
    """A rig's socket, lock, log and recovery files."""
    if not re.fullmatch(r"\w[\w.-]{0,39}", name):
        raise UserError(f"a rig's name is up to 40 letters, digits, . - and _, not {quoted(name)}")
    return data() / "rigs" / name
