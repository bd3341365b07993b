"""The paths within a file: relative on disk, and absolute in memory.

They are relative to where the file really is, whatever links it is reached through.
"""

import os
from pathlib import Path


def absolute(file: Path, stored: str) -> str:
    """A path as it is held in memory, from how a file has it."""
    real = os.path.abspath(Path(os.path.realpath(file)).parent / stored)  # noqa: PTH100
    as_reached = os.path.abspath(file.parent / stored)  # noqa: PTH100
    if real == as_reached or os.path.realpath(real) == os.path.realpath(as_reached):
        return as_reached
    # The first release saved paths from the link's folder.
    return as_reached if os.path.exists(as_reached) and not os.path.exists(real) else real  # noqa: PTH110


def relative(file: Path, path: str) -> str:
    """A path as a file stores it."""
    folder, real = Path(os.path.abspath(file)).parent, Path(os.path.realpath(file)).parent  # noqa: PTH100
    stored = _from(folder, path)
    if real == folder or not Path(path).is_absolute():
        return stored
    if Path(path).is_relative_to(folder) and not file.is_symlink():
        return stored
    target = str(Path(os.path.realpath(Path(path).parent)) / Path(path).name)
    return path if (stored := _from(real, target)) == target else stored


def _from(folder: Path, path: str) -> str:
    """It stays absolute if it shares only the root or the home folder with the project, since it
    will not move with the project."""
    try:
        shared = Path(os.path.commonpath((folder, path)))
    except ValueError:  # on another drive
        return path
    home = Path(os.path.expanduser("~"))  # noqa: PTH111
    if shared != folder and (shared == shared.parent or home.is_relative_to(shared)):
        return path
    return Path(os.path.relpath(path, folder)).as_posix()
