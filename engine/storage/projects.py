"""Project files, and the demos."""

import hashlib
from collections.abc import Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from engine.model.errors import UserError, unknown
from engine.model.paths import with_paths
from engine.model.project import Project
from engine.storage import files
from engine.storage.format import decoding, migrations, reader, size, stored_paths, writer

SUFFIX = ".stepdeck"
MAX_SIZE = size.MAX_SIZE
DEMO = "demo:"
_DEMOS = Path(__file__).parent / "demos"


class ProjectFile(NamedTuple):
    project: Project
    notes: dict[str, Any]  # a snapshot and a recovery file have some
    digest: str  # of its bytes


def load(path: Path | str) -> Project:
    """Reads a project file, or `demo:NAME`. Raises UserError with the cause and its place."""
    demo = demo_name(str(path))
    return read(_DEMOS / f"{demo}{SUFFIX}" if demo else Path(path)).project


def read(path: Path) -> ProjectFile:
    with files.about(path, "open"):
        data = files.read_bytes(path, MAX_SIZE)
        project, notes = decode(data)
    project = with_paths(project, cache(partial(stored_paths.absolute, path)))
    return ProjectFile(project, notes, digest_of(data))


def decode(data: bytes) -> tuple[Project, dict[str, Any]]:
    """A project with its paths as they are stored, and its notes."""
    parts, notes, number = decoding.opened(data, "project")
    return migrations.migrated(reader.project(parts), number), notes


def digest_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def notes_of(path: Path) -> dict[str, Any]:
    with files.about(path, "open"):
        return decoding.opened(files.read_bytes(path, MAX_SIZE), "project")[1]


def encode(
    project: Project, notes: Mapping[str, Any] | None = None, by: writer.ProjectWriter | None = None
) -> bytes:
    """Edits are held to the limit, but notes, longer paths and a take can pass it. The file then
    goes without its line breaks, which are a quarter of it."""
    data = (by or writer.ProjectWriter()).document(project, notes)
    if len(data) > MAX_SIZE and len(data := writer.on_one_line(data)) > MAX_SIZE:
        raise UserError(f"the project is {size.TOO_LARGE}")
    return data


def encode_for(path: Path, project: Project, notes: Mapping[str, Any] | None = None) -> bytes:
    """With its paths relative to the file that it is for."""
    return encode(with_paths(project, cache(partial(stored_paths.relative, path))), notes)


def save(project: Project, path: Path | str) -> None:
    """Writes a project whole or not at all. It will not replace a file that it could not open."""
    path = Path(path)
    existing(path)
    files.write_bytes(path, encode_for(path, project))


def existing(path: Path) -> ProjectFile | None:
    """What a save would replace. It refuses a file that will not open."""
    with files.about(path, "write"):
        if not (path.is_file() and path.stat().st_size):
            return None
    try:
        return read(path)
    except UserError as error:
        raise UserError(f"not saved, to keep what is there; {error}") from None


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
