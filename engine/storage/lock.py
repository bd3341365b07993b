"""A lock between processes, which the system releases if its holder dies."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

else:
    import fcntl

    def _lock(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


_FOLDER_PATIENCE = 5.0  # seconds; a holder that has frozen must not stop a save


@contextmanager
def folder_locked(folder: Path) -> Iterator[None]:
    """Keeps out others who ask for the same folder, on systems that can lock one."""
    deadline = time.monotonic() + _FOLDER_PATIENCE
    with ExitStack() as stack:
        with suppress(OSError):
            stack.callback(os.close, descriptor := os.open(folder, os.O_RDONLY))
            while time.monotonic() < deadline:
                with suppress(BlockingIOError):
                    _lock(descriptor)
                    break
                time.sleep(0.01)
        yield


class FileLock:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._file: BinaryIO | None = None

    def try_acquire(self) -> bool:
        file = self._path.open("ab")
        try:
            _lock(file.fileno())
        except (BlockingIOError, PermissionError):
            file.close()
            return False
        self._file = file
        return True

    def release(self) -> None:
        if self._file:
            self._file.close()
            self._file = None

    @contextmanager
    def waiting(self) -> Iterator[None]:
        while not self.try_acquire():
            time.sleep(0.1)
        try:
            yield
        finally:
            self.release()
