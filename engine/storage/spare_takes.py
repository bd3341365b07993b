"""Finds and removes the looper's unused takes.

A take's name is unique wherever it is copied to, so any mention of the name counts as a use.
"""

import json
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from engine.model.errors import UserError
from engine.model.paths import paths_in
from engine.model.project import Project
from engine.storage import files, folders, projects, takes

DAYS = 30  # for which the data folder keeps a take that nothing refers to
_HOLDERS = (projects.SUFFIX, ".unreadable", ".json")  # in the data folder; the last are presets


def expire() -> None:
    """Removes old takes from the data folder. With any doubt, they all stay."""
    before = time.time() - DAYS * 24 * 3600
    with suppress(OSError, UserError):
        old = [path for path in takes.pool().iterdir() if path.stat().st_mtime < before]
        for path in _unmentioned(old, _texts(_holders_in_data())):
            path.unlink()


def beside(
    project_file: Path, held: Iterable[Project], stored: Iterable[bytes], others: Iterable[Path]
) -> list[Path]:
    """The unused takes in a project's folder of loops. Uses are sought in the files near it and in
    the data folder, projects `held` in memory, the bytes of `stored` ones, and the files
    `others`."""
    folder, ours = takes.folder_of(project_file), (takes.pool(), folders.pruned())
    with files.about(folder, "search", OSError):
        if not folder.is_dir() or folder.resolve() in map(Path.resolve, ours):
            return []
        found = sorted(p for p in folder.iterdir() if takes.NAME.fullmatch(p.name) and p.is_file())
        near = [path for path in folder.parent.iterdir() if _is_like(path, project_file)]
    found = _unmentioned(found, (path for project in _distinct(held) for path in paths_in(project)))
    found = _unmentioned(found, (data.decode(errors="replace") for data in stored))
    return _unmentioned(found, _texts([*near, *others, *_holders_in_data()]))


def retire(paths: Iterable[Path]) -> Path:
    """Moves takes to where they never expire, since a project that cannot be seen from here may
    play them. Returns where they are."""
    folder = folders.pruned()
    for path in paths:
        with files.about(path, "move"):
            folder.parent.mkdir(parents=True, exist_ok=True)
            takes.copy_into(folder, path)
            path.unlink()
    return folder


def _distinct(held: Iterable[Project]) -> Iterable[Project]:
    """Drops projects that name the same files as another. Of thousands of undo steps, few
    differ."""

    def parts(project: Project) -> tuple[object, ...]:
        samples = ((sound.sample, id(sound.layers)) for sound in project.sounds() if sound.sample)
        return id(project.channels), id(project.timeline), id(project.song), *samples

    return {parts(project): project for project in held}.values()


def _is_like(path: Path, project_file: Path) -> bool:
    """Whether a file may be a copy of the project, such as `song 2.stepdeck` or
    `song.stepdeck.bak`."""
    name = path.name.lower()
    alike = path.suffix == project_file.suffix or project_file.name.lower() in name
    return alike or projects.SUFFIX in name


def _holders_in_data() -> Iterator[Path]:
    return (path for path in folders.data().rglob("*") if path.suffix in _HOLDERS)


def _texts(holders: Iterable[Path]) -> Iterator[str]:
    """The contents of files that may name takes. A missing one is skipped; an unreadable one is an
    error, since it might name any."""
    for path in holders:
        with files.about(path, "tell which takes are needed by"), suppress(FileNotFoundError):
            if path.is_file():
                data = files.read_bytes(path, projects.MAX_SIZE)
                yield data.decode(files.encoding_of(data), errors="replace")


def _unmentioned(paths: list[Path], texts: Iterable[str]) -> list[Path]:
    for text in texts if paths else ():
        paths = [p for p in paths if p.name not in text and json.dumps(p.name)[1:-1] not in text]
    return paths
