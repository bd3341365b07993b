"""Copies of what is about to be replaced: unsaved work, and projects that are written over."""

import os
import shutil
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path

from engine.model.errors import UserError
from engine.storage import files, folders, projects
from engine.storage.work import Work, title_of

UNSAVED, REPLACED = "unsaved", "replaced"  # folders within the data folder
_MOST_KEPT = 100  # in each
_OPENING = 4096  # bytes of a file that show whether it is a project


def unsaved_work(work: Work, elsewhere: Iterable[Path] = ()) -> str:
    """Keeps it, and says where. The other folders are tried if the data folder refuses."""
    try:
        path = _written(work, folders.data() / UNSAVED)
        _drop_oldest(UNSAVED, path)
    except UserError:
        for folder in elsewhere:
            with suppress(UserError):
                path = _written(work, folder)
                break
        else:
            raise
    return f"Unsaved work on {work.title} is in {files.shown(path)}"


def _written(work: Work, folder: Path) -> Path:
    path = _free_path(folder, work.title)
    files.write_bytes(path, projects.encode(work.project, {"name": work.title}), make_folder=True)
    return path


def project_at(path: Path) -> list[str]:
    """If a file that is about to be replaced is a project, keeps it and says where."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                start = file.read(_OPENING)
            text = start.decode(files.encoding_of(start), errors="replace")
            if text.lstrip().startswith("{") and ('"format"' in text or _opened(path)):
                return [file_at(path, _opened(path))]
    return []


def file_at(path: Path, opened: projects.ProjectFile | None) -> str:
    """Keeps a file, and says where. That is beside it, if the data folder refuses."""
    title = title_of(path)
    try:
        copy = _copy(path, opened, _free_path(folders.data() / REPLACED, title))
        _drop_oldest(REPLACED, copy)
    except UserError:
        try:
            copy = _copy(path, opened, _free_path(files.followed(path).parent, title))
        except UserError as error:
            why = f"{files.shown(path)} is not replaced, since it cannot be set aside: {error}"
            raise UserError(why) from None
    return f"What {files.shown(path)} held is in {files.shown(copy)}"


def listed(kind: str) -> list[Path]:
    """Newest first."""
    found = (folders.data() / kind).glob(f"*{projects.SUFFIX}")
    return sorted(found, key=lambda path: path.stem, reverse=True)


def _opened(path: Path) -> projects.ProjectFile | None:
    with suppress(UserError):
        return projects.read(path)
    return None


def _copy(path: Path, opened: projects.ProjectFile | None, copy: Path) -> Path:
    """A project gets absolute paths, so that it finds its audio. Anything else is kept as it is."""
    if opened:
        data = projects.encode(opened.project, {"name": title_of(path)})
        files.write_bytes(copy, data, make_folder=True)
    else:
        with files.about(copy, "write"):
            copy.parent.mkdir(parents=True, exist_ok=True)
            with files.replacing(copy) as temporary:
                shutil.copyfile(path, temporary)
    return copy


def _free_path(folder: Path, title: str) -> Path:
    stem = f"{datetime.now():%Y-%m-%d-%H%M%S}-{folders.stem_for(title)}"
    names = (f"{stem}{f'+{number:03}' * (number > 1)}{projects.SUFFIX}" for number in count(1))
    return next(folder / name for name in names if not os.path.lexists(folder / name))


def _drop_oldest(kind: str, newest: Path) -> None:
    """The newest may have the oldest name, on a machine with no clock."""
    for old in [path for path in listed(kind) if path != newest][_MOST_KEPT - 1 :]:
        with suppress(OSError):
            old.unlink()
