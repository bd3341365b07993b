"""A named pipe from which each line is run as a command."""

import errno
import logging
import os
import stat
import threading
from contextlib import suppress
from pathlib import Path

from engine.commands.words import MAX_LINE
from engine.model.config import RemoteConfig
from engine.model.errors import UserError
from engine.rig.service import RigContext
from engine.rig.services.remote import Inlet, Remote
from engine.storage import files, folders

log = logging.getLogger(__name__)


class Fifo(Remote):
    option = "fifo"

    def address(self, config: RemoteConfig) -> str:
        return config.fifo

    def inlet(self, config: RemoteConfig) -> Inlet:
        return _Pipe(self.rig, folders.from_home(config.fifo))


class _Pipe(Inlet):
    """It is left in place at the end: otherwise `echo play > PATH` would make a file there."""

    name = "FIFO"

    def __init__(self, rig: RigContext, path: Path) -> None:
        super().__init__(rig)
        self._path = path
        self._partial = b""
        self._swapping = threading.Lock()
        with files.about(path, "use as a FIFO"):
            if not hasattr(os, "mkfifo"):
                raise UserError("this system has no named pipes")
            if _has_reader(path):
                raise UserError("another program is reading it")
            self._descriptor = _opened(path)
        log.info("Taking commands from %s", files.shown(path))

    def fileno(self) -> int:
        return self._descriptor

    def close(self) -> None:
        with self._swapping:
            os.close(self._descriptor)
            self._descriptor = -1

    def check(self) -> None:
        if not os.path.lexists(self._path):  # /tmp gets cleaned
            self._reopen()

    def read(self) -> None:
        ended = False
        while True:
            try:
                with self._swapping:
                    data = os.read(self._descriptor, MAX_LINE)
            except BlockingIOError:
                return
            if ended and not data:
                return
            ended = not data
            # The last writer's going ends a line too, as after `printf play`.
            *lines, partial = (self._partial + (data or b"\n")).split(b"\n")
            self._partial = partial[: MAX_LINE + 1]  # enough to refuse it by
            if ended:
                self._reopen()  # and read on: a writer may have come and gone meanwhile
            for line in map(files.decode_line, lines):
                if line := line.removeprefix("\ufeff").strip():
                    with self.skipping(line):
                        self.rig.run(line)

    def _reopen(self) -> None:
        """A pipe at its end is always ready, until it is opened anew. It never lacks a reader."""
        with self._swapping, files.about(self._path, "use as a FIFO"):
            if (old := self._descriptor) >= 0:
                self._descriptor = _opened(self._path)
                os.close(old)


def _has_reader(path: Path) -> bool:
    try:
        if path.is_fifo():
            os.close(os.open(path, os.O_WRONLY | os.O_NONBLOCK))
            return True
    except OSError as error:
        if error.errno != errno.ENXIO:
            raise
    return False


def _opened(path: Path) -> int:
    with suppress(FileExistsError):
        os.mkfifo(path, 0o600)
    found = path.lstat()
    if not stat.S_ISFIFO(found.st_mode):
        raise UserError("something else is there; remove it, or choose another path")
    if found.st_uid != os.getuid():
        raise UserError("it belongs to another user")
    descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK | os.O_NOFOLLOW)
    os.fchmod(descriptor, 0o600)
    return descriptor
