"""Recovery files. They are ordinary projects with a few notes, and never the user's own file."""

import os
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from urllib.parse import quote, unquote_to_bytes

from engine.model.errors import UserError
from engine.model.names import printable
from engine.storage import files, folders, projects
from engine.storage.format.writer import ProjectWriter
from engine.storage.work import Work

_ROTATION = 3
_MOST_SET_ASIDE = 100


@dataclass(frozen=True)
class Recovered:
    work: Work
    closed: bool  # the rig ended in good order
    written: float


class Recovery:
    """One rig's last work."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder / "recovery"
        self._writer = ProjectWriter()

    def write(self, work: Work, *, closed: bool = False) -> None:
        existing = self._files()
        number = int(existing[0].stem) + 1 if existing else 1
        notes = {"name": work.title, "unsaved": work.unsaved, "closed": closed}
        if work.path:
            notes["path"] = quote(os.fsencode(work.path))  # a path need not be valid text
        data = projects.encode(work.project, notes, self._writer)
        files.write_bytes(self._folder / f"{number:012}{projects.SUFFIX}", data, make_folder=True)
        for old in (*existing[_ROTATION - 1 :], *self._folder.glob(".*.tmp")):
            with suppress(OSError):
                old.unlink()

    def latest(self) -> tuple[Recovered | None, list[str]]:
        """The newest file that opens, and why any newer ones did not. Those are set aside."""
        faults = []
        for path in self._files():
            try:
                project, notes = projects.load_with_notes(path)
            except UserError as error:
                faults.append(str(error))
                with suppress(OSError):
                    path.rename(path.with_suffix(f".{datetime.now():%Y%m%d-%H%M%S}.unreadable"))
                continue
            origin = os.fsdecode(unquote_to_bytes(str(notes.get("path", ""))))
            kept = None if notes.get("unsaved") else project
            title = printable(str(notes.get("name", "untitled")))
            work = Work(project, title, Path(origin) if origin else None, kept)
            return Recovered(work, bool(notes.get("closed")), path.stat().st_mtime), faults
        return None, faults

    def _files(self) -> list[Path]:
        return sorted(self._folder.glob("[0-9]" * 12 + projects.SUFFIX), reverse=True)


def set_aside(work: Work) -> Path:
    """Keeps unsaved work that something else is about to replace."""
    stem = f"{datetime.now():%Y-%m-%d-%H%M%S}-{folders.stem_for(work.title)}"
    taken = set_aside_files()
    path = _unsaved() / f"{stem}{projects.SUFFIX}"
    while path in taken:
        path = path.with_stem(f"{path.stem}+")
    files.write_bytes(path, projects.encode(work.project, {"name": work.title}), make_folder=True)
    for old in taken[_MOST_SET_ASIDE:]:
        with suppress(OSError):
            old.unlink()
    return path


def set_aside_files() -> list[Path]:
    """Newest first."""
    return sorted(_unsaved().glob(f"*{projects.SUFFIX}"), reverse=True)


def _unsaved() -> Path:
    return folders.data() / "unsaved"
