"""A project, with the file or demo that it came from."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from engine.model.arrangement.arranging import same_but_for_slices
from engine.model.errors import UserError
from engine.model.names import printable
from engine.model.paths import paths_in
from engine.model.project import Project
from engine.storage import files, projects


@dataclass(frozen=True)
class Work:
    project: Project
    title: str = "untitled"
    path: Path | None = None
    kept: Project | None = None  # what the file or the demo holds; None if that is not known
    digest: str | None = None  # of the file as opened or saved; "" for no file, None if unknown

    @cached_property
    def unsaved(self) -> bool:
        return self.kept is None or not same_but_for_slices(self.project, self.kept)

    @classmethod
    def blank(cls, path: Path | None = None) -> "Work":
        return cls(Project(), title_of(path), path, Project(), "")

    @classmethod
    def open(cls, word: str, folder: Path, *, create: bool = False) -> "Work":
        """Opens a path or `demo:NAME`. With `create`, a missing file is a new project."""
        if demo := projects.demo_name(word):
            project = projects.load(word)
            return cls(project, demo, None, project)
        path = files.resolved(word, folder)
        with files.about(path, "open"):
            if create and not path.exists():
                return cls.blank(path)
        project, notes, digest = projects.read(path)
        if not files.is_text(str(path)) and not all(map(files.is_text, paths_in(project))):
            # Its paths are absolute from here on, and autosave could not write those.
            why = "the name of its folder is not plain text; rename the folder"
            raise UserError(f"cannot open {files.shown(path)}: {why}")
        if notes:  # a snapshot or a recovery file: Save must not write over it
            return cls(project, printable(str(notes.get("name", path.stem))))
        return cls(project, title_of(path), path, project, digest)


def title_of(path: Path | None) -> str:
    return printable(path.stem) if path else "untitled"
