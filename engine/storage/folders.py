"""Where things are kept. The XDG variables move all of them."""

import re
from pathlib import Path

import platformdirs

from engine.model.errors import UserError, quoted


def config() -> Path:
    return platformdirs.user_config_path("stepdeck", appauthor=False)


def data() -> Path:
    return platformdirs.user_data_path("stepdeck", appauthor=False)


def rig(name: str) -> Path:
    """A rig's socket, lock, log and recovery files."""
    if not re.fullmatch(r"\w[\w.-]{0,39}", name):
        raise UserError(f"a rig's name is up to 40 letters, digits, . - and _, not {quoted(name)}")
    return data() / "rigs" / name
