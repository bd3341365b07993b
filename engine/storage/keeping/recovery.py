"""Recovery files. They are ordinary projects with a few notes, and never the user's own file."""

import os
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote_to_bytes

from engine.model.errors import UserError
from engine.model.names import printable
from engine.model.paths import with_takes
from engine.storage import files, projects, takes
from engine.storage.format.writer import ProjectWriter
from engine.storage.keeping import aside, rescue_folders
from engine.storage.work import Work

_ROTATION = 3


@dataclass(frozen=True)
class Recovered:
    work: Work
    closed: bool  # the rig ended in good order
    written: float
    rescue: Path | None = None  # its file, if that is in a rescue folder


class Recovery:
    """One rig's last work. Files are numbered as they are written, whichever folder has them."""

    def __init__(self, rig_folder: Path) -> None:
        self._rig_folder, self._folder = rig_folder, rig_folder / "recovery"
        self._writer = ProjectWriter()
        self._rescued = [p for each in rescue_folders.existing(rig_folder) for p in _files(each)]

    def write(self, work: Work, *, closed: bool = False) -> None:
        existing = _files(self._folder)
        data = projects.encode(work.project, _notes(work, closed), self._writer)
        files.write_bytes(self._folder / self._next_name(existing), data, make_folder=True)
        for old in (*existing[_ROTATION - 1 :], *self._folder.glob(".*.tmp")):
            with suppress(OSError):
                old.unlink()

    def rescue(self, work: Work, unwritten: takes.Unwritten) -> Path:
        """Writes the last work, with its takes, to the first rescue folder that has room."""
        name = self._next_name(_files(self._folder))
        for folder in rescue_folders.made(self._rig_folder):
            with suppress(UserError), takes.carried(work.project, folder / name, unwritten) as kept:
                files.write_bytes(folder / name, projects.encode(kept, _notes(work, closed=True)))
                self._rescued.append(folder / name)
                return folder / name
        raise UserError("no other folder has room")

    def set_aside(self, work: Work) -> str:
        """Keeps unsaved work that the rig will not go on with, and says where."""
        return aside.unsaved_work(work, rescue_folders.made(self._rig_folder))

    def latest(self) -> tuple[Recovered | None, list[str]]:
        """The newest file that opens, and why any newer ones did not. Those are set aside."""
        faults: list[str] = []
        for path in sorted((*_files(self._folder), *self._rescued), key=_number, reverse=True):
            try:
                return self._recovered(path), faults
            except UserError as error:
                faults.append(str(error))
                with suppress(OSError):
                    path.rename(path.with_suffix(f".{datetime.now():%Y%m%d-%H%M%S}.unreadable"))
        return None, faults

    def _recovered(self, path: Path) -> Recovered:
        project, notes, _ = projects.read(path)
        rescue = path if path in self._rescued else None
        if rescue:
            project = with_takes(project, _in_pool)
        origin = os.fsdecode(unquote_to_bytes(str(notes.get("path", ""))))
        work = Work(
            project,
            printable(str(notes.get("name", "untitled"))),
            Path(origin) if origin else None,
            None if notes.get("unsaved") else project,
            str(notes["digest"]) if "digest" in notes else None,
        )
        return Recovered(work, bool(notes.get("closed")), path.stat().st_mtime, rescue)

    def _next_name(self, existing: list[Path]) -> str:
        last = max(map(_number, (*existing, *self._rescued)), default=0)
        return f"{last + 1:012}{projects.SUFFIX}"


def _files(folder: Path) -> list[Path]:
    """Newest first."""
    return sorted(folder.glob("[0-9]" * 12 + projects.SUFFIX), reverse=True)


def _number(path: Path) -> int:
    return int(path.stem)


def _notes(work: Work, closed: bool) -> dict[str, Any]:
    notes = {"name": work.title, "unsaved": work.unsaved, "closed": closed}
    if work.path:
        notes["path"] = quote(os.fsencode(work.path))  # a path need not be valid text
    if work.digest is not None:
        notes["digest"] = work.digest
    return notes


def _in_pool(take: str) -> str:
    """A rescued take's path in the data folder, if there is room, since /tmp will not last."""
    with suppress(OSError, UserError):
        takes.make_pool()
        return str(takes.copy_into(takes.pool().absolute(), Path(take))[0])
    return take
