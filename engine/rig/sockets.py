"""A Unix socket that only its owner may connect to."""

import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from engine.storage import files

_RETRY = 0.05  # seconds


class SocketServer:
    """Holding the rig's lock, we know that any socket already there is a dead rig's."""

    def __init__(self, path: Path) -> None:
        self._path, self._closed = path, False
        with files.about(path, "listen on"):
            path.unlink(missing_ok=True)
            self._socket = socket.socket(socket.AF_UNIX)
            self._socket.bind(str(path))
            path.chmod(0o600)
            self._socket.listen(64)

    def admit(self, welcome: Callable[[socket.socket], None]) -> None:
        threading.Thread(target=self._accept, args=(welcome,), name="door", daemon=True).start()

    def close(self) -> None:
        self._closed = True
        with suppress(OSError), self._socket:
            self._path.unlink()
            self._socket.shutdown(socket.SHUT_RDWR)

    def _accept(self, welcome: Callable[[socket.socket], None]) -> None:
        while not self._closed:
            try:
                welcome(self._socket.accept()[0])
            except OSError:
                time.sleep(_RETRY)  # out of descriptors, or closing
