"""Project files, and the demos."""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from engine.model.errors import UserError, unknown
from engine.model.paths import with_paths
from engine.model.project import Project
from engine.storage import files
from engine.storage.format import decoding, reader, writer

SUFFIX = ".stepdeck"
MAX_SIZE = 64 * files.MB
DEMO = "demo:"
_DEMOS = Path(__file__).parent / "demos"


def load(path: Path | str) -> Project:
    """Reads a project file, or `demo:NAME`. Raises UserError with the cause and its place."""
    demo = demo_name(str(path))
    return load_with_notes(_DEMOS / f"{demo}{SUFFIX}" if demo else Path(path))[0]


def load_with_notes(path: Path) -> tuple[Project, dict[str, Any]]:
    with files.about(path, "open"):
        parts, notes = decoding.opened(files.read_text(path, MAX_SIZE), "project")
        project = reader.project(parts)
    return with_paths(project, partial(absolute, path.parent)), notes


def notes_of(path: Path) -> dict[str, Any]:
    with files.about(path, "open"):
        return decoding.opened(files.read_text(path, MAX_SIZE), "project")[1]


def encode(
    project: Project, notes: Mapping[str, Any] | None = None, by: writer.ProjectWriter | None = None
) -> bytes:
    data = (by or writer.ProjectWriter()).document(project, notes)
    if len(data) > MAX_SIZE:
        raise UserError(f"the project is larger than the limit of {MAX_SIZE // files.MB} MB")
    return data


def save(project: Project, path: Path | str) -> None:
    """Writes a project whole or not at all. It will not replace a file that it could not open."""
    path = Path(path)
    with files.about(path, "write"):
        occupied = path.is_file() and path.stat().st_size > 0
    if occupied:
        try:
            load(path)
        except UserError as error:
            raise UserError(f"not saved, to keep what is there; {error}") from None
    folder = Path(os.path.abspath(path)).parent  # noqa: PTH100
    files.write_bytes(path, encode(with_paths(project, partial(_relative, folder))))


def absolute(folder: Path, stored: str) -> str:
    """A path as it is held in memory, from how a file in some folder has it."""
    return os.path.abspath(folder / stored)  # noqa: PTH100


def _relative(folder: Path, path: str) -> str:
    """A path as it is stored. It stays absolute if it shares only the root or the home folder with
    the project, since it will not move with the project."""
    try:
        shared = Path(os.path.commonpath((folder, path)))
    except ValueError:  # on another drive
        return path
    home = Path(os.path.expanduser("~"))  # noqa: PTH111
    if shared != folder and (shared == shared.parent or home.is_relative_to(shared)):
        return path
    return Path(os.path.relpath(path, folder)).as_posix()


def demos() -> list[str]:
    return sorted(path.stem for path in _DEMOS.glob(f"*{SUFFIX}"))


def demo_name(word: str) -> str | None:
    """The demo that a word such as `demo:house` names; None if it is a path."""
    if not word.lower().startswith(DEMO):
        return None
    name = word[len(DEMO) :].lower()
    if name not in demos():
        raise unknown("demo", name, demos())
    return name
