"""Drum kits: Hydrogen's, SFZ files and plain folders of samples. Each becomes a strip."""

from contextlib import ExitStack
from pathlib import Path

from engine.model.errors import UserError
from engine.model.project import Project
from engine.storage import files
from engine.storage.kits import archive, folder, hydrogen, sfz
from engine.storage.kits.kit import Kit
from engine.storage.kits.strip import with_kit

SUFFIXES = (".h2drumkit", ".xml", ".sfz")


def is_kit(path: Path) -> bool:
    """Whether a path looks like a kit. `imported` may still refuse it."""
    with files.about(path, "import"):
        return path.is_dir() or path.suffix.lower() in SUFFIXES


def imported(project: Project, path: Path) -> tuple[Project, list[str]]:
    """The project with the kit as its last strip, and lines to report. A refusal leaves nothing
    behind; otherwise an archive stays unpacked in the user's data folder."""
    path = files.resolved(str(path), Path())
    with files.about(path, "import"), ExitStack() as stack:
        is_packed = path.suffix.lower() == ".h2drumkit" and not path.is_dir()
        if not is_packed:
            return with_kit(project, _read(path))
        home = stack.enter_context(archive.unpacked(path))
        for inner in (home, *sorted(home.iterdir())):
            if inner.is_dir() and (description := hydrogen.description_in(inner)):
                return with_kit(project, hydrogen.read(description))
        raise UserError("it holds no drumkit.xml")


def _read(path: Path) -> Kit:
    if path.is_dir():
        programs = [p for p in path.iterdir() if p.suffix.lower() == ".sfz" and p.name[0] != "."]
        if description := hydrogen.description_in(path):
            return hydrogen.read(description)
        return sfz.read(programs[0]) if len(programs) == 1 else folder.read(path)
    return sfz.read(path) if path.suffix.lower() == ".sfz" else hydrogen.read(path)
