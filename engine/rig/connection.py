"""The rig's end of a connection. It has threads of its own, so a stuck client stops only those."""

import logging
import os
import socket
import threading
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, Protocol

from engine.commands.words import MAX_LINE
from engine.model.errors import UserError
from engine.model.project import Project
from engine.protocol import messages, replica
from engine.rig.service import RigContext
from engine.storage import files

_UPDATE_EVERY = 1 / 25  # seconds
_AT_REST = 1 / 5  # while stopped and silent; an answer always brings its update at once
_LONGEST_REQUEST = 2 * MAX_LINE

log = logging.getLogger(__name__)


class ServedRig(RigContext, Protocol):
    def info(self) -> messages.Info: ...

    def play_state(self) -> messages.PlayState: ...


class Connection:
    def __init__(self, rig: ServedRig, connection: socket.socket) -> None:
        self.closed = threading.Event()
        self._rig, self._socket = rig, connection
        self._watching = False
        self._writing = threading.Lock()
        self._answering = threading.Lock()
        self._project: Project | None = None  # what the client has
        self._states: dict[type, messages.Message] = {}
        self._notices_sent = rig.notices.unseen
        threading.Thread(target=self._serve, name="connection", daemon=True).start()

    def dismiss(self, goodbye: messages.Goodbye | None) -> None:
        """Says goodbye, after the answer that is on its way, if the client is listening.

        A rig that nobody asked to end has crashed. It says nothing, and so is restarted.
        """
        if goodbye and self._answering.acquire(timeout=1) and self._writing.acquire(timeout=0.2):
            with suppress(OSError):
                self._socket.settimeout(0.2)
                self._socket.sendall(messages.packed(goodbye))
            self._writing.release()
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)

    def _serve(self) -> None:
        with suppress(OSError), self._socket, self._socket.makefile("rb") as stream:
            hello = messages.receive(stream, messages.Hello, _LONGEST_REQUEST)
            self._socket.sendall(messages.packed(messages.Hello()))
            if hello.version == messages.VERSION:
                if hello.watch:
                    self._watching = True
                    threading.Thread(target=self._keep_updated, name="updates", daemon=True).start()
                self._answer_requests(stream)
        self.closed.set()

    def _answer_requests(self, stream: BinaryIO) -> None:
        while True:
            request = messages.receive(stream, messages.Request, _LONGEST_REQUEST)
            line, folder = files.decode_line(request.line), Path(os.fsdecode(request.folder))
            if not self._watching and line.split()[:1] != ["quit"]:
                self._rig.wait_until_ready()  # a script cannot see a progress bar
            with self._answering:
                try:
                    reply = messages.packed(messages.Reply(self._rig.run(line, folder)))
                except UserError as error:
                    reply = messages.packed(messages.Reply(error=_sendable(error)))
                except Exception as error:  # a fault of ours must not end the music
                    log.exception("%r failed", line[:200])
                    reply = messages.packed(messages.Reply(error=f"internal error: {error!r}"))
                self._send(reply)

    def _keep_updated(self) -> None:
        with suppress(OSError):
            self._send()
            while not self.closed.wait(_AT_REST if self._rig.engine.resting else _UPDATE_EVERY):
                self._send()

    def _send(self, reply: bytes = b"") -> None:
        """Sends the difference from what the client has, however far behind it has fallen."""
        with self._writing:
            data = b"".join(map(messages.packed, self._updates())) if self._watching else b""
            if data or reply:
                self._socket.sendall(data + reply)

    def _updates(self) -> list[messages.Message]:
        project = self._rig.session.project
        updates = list(replica.changes(self._project, project))
        self._project = project
        texts, self._notices_sent = self._rig.notices.since(self._notices_sent)
        updates += map(messages.Notice, texts)
        for state in (self._rig.play_state(), self._rig.info()):
            if self._states.get(type(state)) != state:
                self._states[type(state)] = state
                updates.append(state)
        return updates


def _sendable(error: UserError) -> str:
    return str(error).encode(errors="replace").decode()
