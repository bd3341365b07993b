"""Other places for a rig's last work, for when its own folder cannot be written."""

import hashlib
import os
import stat
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import platformdirs

from engine.storage import folders

_SHARED = ("/var/tmp", "/tmp", "/dev/shm")  # with other users; the longest-lived first


def existing(rig_folder: Path) -> list[Path]:
    return [folder for folder in candidates(rig_folder) if _is_private(folder)]


def made(rig_folder: Path) -> Iterator[Path]:
    """Makes each in turn, and removes it again if the caller goes on and has left it empty."""
    for folder in candidates(rig_folder):
        with suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if _is_private(folder):
            yield folder
            with suppress(OSError):
                folder.rmdir()


def candidates(rig_folder: Path) -> list[Path]:
    """Their name differs for each rig, and for each data folder."""
    name = f"stepdeck-rescue-{hashlib.sha256(os.fsencode(rig_folder)).hexdigest()[:12]}"
    own = [
        platformdirs.user_state_path("stepdeck", appauthor=False),
        folders.config(),
        platformdirs.user_cache_path("stepdeck", appauthor=False),
    ]
    shared = [Path(each) for each in _SHARED] if os.name == "posix" else []
    with suppress(OSError):
        shared.append(Path(tempfile.gettempdir()))
    return list(dict.fromkeys(parent / name for parent in (*own, *shared)))


def _is_private(folder: Path) -> bool:
    """Another user could have put a folder or a link of that name in a shared place."""
    with suppress(OSError):
        facts = folder.lstat()
        ours = not hasattr(os, "getuid") or facts.st_uid == os.getuid()
        return stat.S_ISDIR(facts.st_mode) and ours
    return False
