"""Adds `.stepdeck` to the project that a typed command names, as the file dialogs do."""

import os
from contextlib import suppress
from pathlib import Path

from engine.commands import registry, words
from engine.model.errors import UserError
from engine.storage import folders, projects

PROJECT_SUFFIXES = (projects.SUFFIX, ".json")
_COMMANDS = {("save",), ("new",), ("open",), ("snapshot", "export"), ("snapshot", "import")}


def added(line: str) -> str:
    """A file that exists under the very name that was typed is left as it is named."""
    with suppress(UserError, IndexError):
        said = words.split(line)
        command = registry.look_up(said)[0] if said else None
        if command and command.name in _COMMANDS:
            place = len(command.name) + [a.strip("[]") for a in command.arguments].index("PATH")
            word = said[place]
            path = folders.anchored(word, Path())
            is_named = projects.demo_name(word) or path.suffix.lower() in PROJECT_SUFFIXES
            is_folder = os.path.basename(word) in ("", ".", "..", "~")  # noqa: PTH119
            if not (is_named or is_folder or os.path.isfile(path)):  # noqa: PTH113
                return words.join(*said[:place], word + projects.SUFFIX, *said[place + 1 :])
    return line
