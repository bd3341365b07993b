"""Finding a project's audio files when they have moved, and copying them to one place."""

import filecmp
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count, takewhile
from pathlib import Path

from engine.model.errors import UserError
from engine.model.names import folded
from engine.model.paths import paths_in
from engine.model.project import Project
from engine.storage import audio, files

SUBFOLDER = "samples"
_MOST_SEARCHED = 200_000  # files and folders


def missing(project: Project) -> list[str]:
    return [path for path in paths_in(project) if not os.path.isfile(path)]  # noqa: PTH113


def refuse_overwrite(project: Project, out: Path) -> None:
    """Refuses to write over a file that a project plays, which no undo could bring back."""
    if os.path.isfile(out) and os.path.realpath(out) in _real(paths_in(project)):  # noqa: PTH113
        raise UserError(f"the project plays {files.shown(out)}, so it will not be written over")


def _real(paths: Iterable[str]) -> Iterator[str]:
    return map(os.path.realpath, filter(os.path.isfile, paths))


def _written(path: str) -> Path:
    """A project from Windows may hold backslashes."""
    return Path(path.replace("\\", "/"))


def name_of(path: str) -> str:
    return _written(path).name


def search(lost: Iterable[str], folder: Path, *, deep: bool = True) -> dict[str, list[str]]:
    """The likeliest replacements for each missing path: files of its name, or else of its name in
    another format, whose folders are named most like its own. Copies count as one."""
    wanted = {path: _written(path) for path in lost}
    stems: dict[str, list[Path]] = {folded(old.stem): [] for old in wanted.values()}
    for path in _audio_files(folder, deep):
        stems.get(folded(path.stem), []).append(path)
    found = {}
    for key, old in wanted.items():
        ranks = {new: _likeness(old, new) for new in stems[folded(old.stem)] if _plays(new)}
        best = [new for new, rank in ranks.items() if rank == max(ranks.values())]
        if best:
            others = (new for new in best[1:] if not filecmp.cmp(best[0], new, shallow=False))
            found[key] = [str(best[0]), *map(str, others)]
    return found


def _audio_files(folder: Path, deep: bool) -> Iterator[Path]:
    with files.about(folder, "search"):
        os.scandir(folder).close()  # for the reason, which a walk hides
        seen = 0
        for home, folders, names in os.walk(folder):
            folders[:] = sorted(folders) if deep else []
            if (seen := seen + 1 + len(names)) > _MOST_SEARCHED:
                raise UserError(f"it holds more than {_MOST_SEARCHED} files; choose one within it")
            yield from (Path(home, n) for n in sorted(names) if n.lower().endswith(audio.SUFFIXES))


def _likeness(old: Path, new: Path) -> tuple[bool, int]:
    pairs = zip(reversed(old.parent.parts), reversed(new.parent.parts), strict=False)
    shared = takewhile(lambda pair: folded(pair[0]) == folded(pair[1]), pairs)
    return folded(old.name) == folded(new.name), len(list(shared))


def _plays(path: Path) -> bool:
    with suppress(UserError):
        return bool(audio.checked(str(path), Path()))
    return False


@contextmanager
def copied(paths: Iterable[str], folder: Path) -> Iterator[dict[str, str]]:
    """Copies files into a folder, and gives their new paths. Those within it stay where they are.
    If anything fails, the copies are removed."""
    home, moved, copies = folder / SUBFOLDER, {}, []
    new_folders = [each for each in (home, *home.parents) if not os.path.lexists(each)]
    try:
        with files.about(folder, "write"):
            folder.mkdir(parents=True, exist_ok=True)
        for old in map(Path, paths):
            with files.about(old, "copy"):
                if old.is_relative_to(folder) and old.resolve().is_relative_to(folder.resolve()):
                    continue
                home.mkdir(exist_ok=True)
                moved[str(old)] = str(new := _place_for(old, home))
                if not new.exists():
                    with files.replacing(new) as temporary:
                        shutil.copyfile(old, temporary)
                    copies.append(new)
        yield moved
    except BaseException:
        for made in (*copies, *new_folders):
            with suppress(OSError):
                made.rmdir() if made.is_dir() else made.unlink()
        raise


def _place_for(old: Path, home: Path) -> Path:
    """A free path for a copy: its own name, or a numbered one. Names differ by more than case, as
    some disks need."""
    taken = {folded(path.name): path for path in home.iterdir()}
    for number in count(1):
        name = old.name if number == 1 else f"{old.stem} {number}{old.suffix}"
        there = taken.get(folded(name))
        if there is None:
            break
        if there.is_file() and not there.is_symlink() and filecmp.cmp(old, there, shallow=False):
            return there
    return home / name
