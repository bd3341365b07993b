"""Streams the master as WAV to whoever connects to the rig's second socket."""

import logging
import socket
import threading
from contextlib import suppress

from engine.model.errors import UserError
from engine.protocol import messages
from engine.rig.service import RigContext, RigService
from engine.rig.sockets import SocketServer
from engine.storage import growing_wav

_WIDTH = 2  # bytes in a sample; it is meant for a network
_SEND_EVERY = 0.04  # seconds
_BACKLOG = 1.0  # seconds; a listener that is further behind misses what comes next
_BUFFER = 32 * 1024  # bytes that the system may hold as well
_LEAST = 1024  # bytes; sox knows a pipe for WAV only if its first read gets more than the header
_MOST = 8

log = logging.getLogger(__name__)


class Listeners(RigService):
    def __init__(self, rig: RigContext) -> None:
        super().__init__(rig)
        self._server: SocketServer | None = None
        self._places = threading.Semaphore(_MOST)

    def open(self) -> None:
        if messages.HAS_SOCKETS:
            self._server = SocketServer(
                messages.socket_path(self.rig.options.name, messages.MASTER)
            )
            self._server.admit(self._start)

    def close(self) -> None:
        if self._server:
            self._server.close()

    def _start(self, listener: socket.socket) -> None:
        if self._places.acquire(blocking=False):
            threading.Thread(target=self._serve, args=(listener,), name="wav", daemon=True).start()
        else:
            listener.close()

    def _serve(self, listener: socket.socket) -> None:
        engine = self.rig.engine
        self.rig.wait_until_ready()
        with listener, suppress(OSError, UserError):
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _BUFFER)
            tap = engine.tap(_BACKLOG)
            log.info("A listener has come")
            try:
                data = growing_wav.header(tap.rate, _WIDTH, growing_wav.ENDLESS)
                while not self.rig.ending.wait(_SEND_EVERY):
                    if len(data := data + tap.take(_WIDTH)) >= _LEAST:
                        listener.sendall(data)
                        data = b""
            finally:
                engine.untap(tap)
                log.info("A listener has gone; it missed %.1f s", tap.lost)
        self._places.release()
