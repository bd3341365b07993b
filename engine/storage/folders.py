"""Where things are kept. The XDG variables move all of them."""

import os
import re
from pathlib import Path

import platformdirs

from engine.model.errors import UserError, quoted

DEFAULT_RIG = "default"


def config() -> Path:
    return platformdirs.user_config_path("stepdeck", appauthor=False)


def data() -> Path:
    return platformdirs.user_data_path("stepdeck", appauthor=False)


def pruned() -> Path:
    """Takes that `loop prune` has moved. Only the user empties it."""
    return data() / "pruned"


def anchored(word: str, folder: Path) -> Path:
    """A path that means the same wherever the rig is started."""
    return Path(os.path.abspath(folder / os.path.expanduser(word)))  # noqa: PTH100, PTH111


def from_home(word: str) -> Path:
    """A path in the config file."""
    return anchored(word, Path.home())


def rig(name: str) -> Path:
    """A rig's socket, lock, log and recovery files."""
    if not re.fullmatch(r"\w[\w.-]{0,39}", name):
        raise UserError(f"a rig's name is up to 40 letters, digits, . - and _, not {quoted(name)}")
    return data() / "rigs" / name
