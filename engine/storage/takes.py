"""The files of the looper's audio takes.

A take is written once, to the data folder, so undo, snapshots and recovery files only refer to it.
Saving a project copies its takes to a folder beside it.
"""

import filecmp
import re
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import datetime
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from engine.model.paths import with_paths, with_takes
from engine.model.project import Project
from engine.storage import audio, files, folders, mixdown

NAME = re.compile(r"[\w-]+-\d{8}-\d{6}-[0-9a-f]{6}(-\d+)*\.wav")  # as `new_path` and a save give
_OVERLAP = 4096  # frames: further than the resampler reaches


class UnwrittenTake(NamedTuple):
    """One that is only in memory, since the data folder has refused it."""

    frames: Any
    rate: int
    why: str


Unwritten = Mapping[str, UnwrittenTake]  # by path


def pool() -> Path:
    return folders.data() / "takes"


def make_pool() -> None:
    with files.about(pool(), "make the folder"):
        pool().mkdir(parents=True, exist_ok=True)


def folder_of(project_file: Path) -> Path:
    real = files.followed(project_file)
    return real.with_name(f"{files.as_text(real.stem)}.loops")


def new_path(channel: str, suffix: str = ".wav") -> str:
    name = (
        f"{folders.stem_for(channel)}-{datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(3)}{suffix}"
    )
    return str(pool().absolute() / name)


def write(path: str, frames: Any, rate: int) -> None:
    make_pool()
    _write(Path(path), frames, rate)


def _write(path: Path, frames: Any, rate: int) -> None:
    """As floats, so that it reads back exactly."""
    with mixdown.stereo_file(path, rate, "float") as append:
        append(frames)


def read(path: str, rate: int) -> Any:
    return at_rate(*audio.decoded(Path(path)), rate)


def at_rate(frames: Any, own: int, rate: int) -> Any:
    """Resamples a stereo loop so that its end still joins its start."""
    import numpy as np

    if own != rate:
        length = max(round(len(frames) * rate / own), 1)
        around = np.pad(frames, ((_OVERLAP, _OVERLAP), (0, 0)), "wrap")
        first = round(_OVERLAP * length / len(frames))
        frames = audio.resampled(around, len(frames), length)[first : first + length]
    return np.ascontiguousarray(np.broadcast_to(frames, (len(frames), 2)))


@contextmanager
def carried(project: Project, path: Path, unwritten: Unwritten) -> Iterator[Project]:
    """The project with its takes copied to the folder for a file, which the caller then writes.

    It removes nothing from that folder, which an older copy of the project may be using, except
    its own copies if the caller fails. A take that is missing keeps the path that it had.
    """
    folder, copies = folder_of(path), list[Path]()

    @cache
    def carry(old: str) -> str:
        new = folder / Path(old).name
        if Path(old).parent == folder:
            return old
        if take := unwritten.get(old):
            is_fresh = not new.exists()
            with files.about(folder, "write to", OSError):
                folder.mkdir(exist_ok=True)
                _write(new, take.frames, take.rate)
        elif Path(old).is_file():
            with files.about(folder, "write to"):
                new, is_fresh = copy_into(folder, Path(old))
        else:  # an earlier save may have carried it, before its folder went
            return str(new) if new.is_file() else old
        if is_fresh:
            copies.append(new)
        return str(new)

    def carry_from_pool(old: str) -> str:
        """For a take that a sampler or a clip plays, since those in the data folder expire."""
        return carry(old) if Path(old).parent == pool().absolute() else old

    try:
        yield with_paths(with_takes(project, carry), carry_from_pool)
    except BaseException:
        with suppress(OSError):
            for copy in copies:
                copy.unlink()
            folder.rmdir()
        raise


def copy_into(folder: Path, old: Path) -> tuple[Path, bool]:
    """A take's copy in a folder, and whether it had to be made."""
    folder.mkdir(exist_ok=True)
    names = (old.name if n == 1 else f"{old.stem}-{n}{old.suffix}" for n in count(1))
    new = next(new for n in names if not (new := folder / n).exists() or filecmp.cmp(old, new))
    if new.exists():
        return new, False
    with files.replacing(new) as temporary:
        shutil.copyfile(old, temporary)
        shutil.copystat(old, temporary)
    return new, True
