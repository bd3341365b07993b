"""A connection to a rig."""

import os
import socket
import struct
import sys
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import msgspec

from engine.commands import words
from engine.model.errors import UserError
from engine.model.project import Project
from engine.protocol import messages
from engine.protocol.replica import Replica
from engine.storage.folders import DEFAULT_RIG

_GREETING_TIMEOUT = 10  # seconds
_OTHER_VERSION = "is of another version of Stepdeck"
_MISUNDERSTOOD = msgspec.ValidationError, LookupError, AttributeError  # a model of another shape


class NoRigError(UserError):
    """The rig is not running, or has gone."""


def connect(rig: str = DEFAULT_RIG, *, watch: bool = False) -> "Client":
    """Connects to a running rig. With `watch`, the client's state follows the rig's."""
    if not messages.HAS_SOCKETS:
        raise NoRigError("this system has no Unix sockets, so a rig is reached only from its app")
    path, connection = messages.socket_path(rig), socket.socket(socket.AF_UNIX)
    try:
        connection.connect(str(path))
    except OSError as error:
        connection.close()
        option = "" if rig == DEFAULT_RIG else f" --rig {rig}"
        cause = (
            "is not running" if isinstance(error, FileNotFoundError | ConnectionError) else error
        )
        raise NoRigError(f"the rig {rig} {cause}; start it with: stepdeck serve{option}") from None
    return Client(connection, watch=watch)


class Client:
    def __init__(self, connection: socket.socket, *, watch: bool = False) -> None:
        self.pid = _peer_pid(connection)  # the rig's, where the system tells
        self.info = messages.Info()
        self.pulse = messages.PlayState()
        self.notices: deque[str] = deque(maxlen=32)
        self.closed = False
        self.goodbye: messages.Goodbye | None = None
        self.on_change: Callable[[], None] = lambda: None  # called from the reading thread
        self._replica = Replica()
        self._connection, self._stream = connection, connection.makefile("rb")
        self._waiting: deque[Future[Any]] = deque()
        self._sending = threading.Lock()
        try:
            self._greet(watch)
        except BaseException:
            self._stream.close()
            connection.close()
            raise
        threading.Thread(target=self._read, name="client", daemon=True).start()

    @property
    def project(self) -> Project:
        return self._replica.project

    @property
    def dismissed(self) -> bool:
        """Whether the rig said goodbye, as against dying."""
        return self.goodbye is not None

    def run(self, line: str) -> Any:
        """Runs a command and returns its result. A refusal raises UserError."""
        return self.submit(line).result()

    def submit(self, line: str) -> Future[Any]:
        """Sends a command. When the answer is in, so are the changes that it made."""
        answer: Future[Any] = Future()
        answer.set_running_or_notify_cancel()
        # One byte over the limit is enough for the rig to refuse it by.
        said = line.encode(errors="surrogateescape")[: words.MAX_LINE + 1]
        with self._sending:
            self._waiting.append(answer)
            with suppress(OSError):  # the reading thread finds that out as well
                self._connection.sendall(messages.packed(messages.Request(said, _folder())))
        if self.closed:
            self._abandon()
        return answer

    def close(self) -> None:
        with suppress(OSError):
            self._connection.shutdown(socket.SHUT_RDWR)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _greet(self, watch: bool) -> None:
        try:
            self._connection.settimeout(_GREETING_TIMEOUT)
            self._connection.sendall(messages.packed(messages.Hello(watch=watch)))
            if messages.receive(self._stream, messages.Hello).version != messages.VERSION:
                raise self._unusable(_OTHER_VERSION)
            while watch and not self.info.title:  # the first update ends with the info
                self._take(messages.receive(self._stream, messages.FromRig))
            self._connection.settimeout(None)
        except TimeoutError:
            raise self._unusable("does not answer", "kill -9") from None
        except _MISUNDERSTOOD:
            raise self._unusable(_OTHER_VERSION) from None
        except OSError as error:
            if isinstance(error.__cause__, msgspec.ValidationError):
                raise self._unusable(_OTHER_VERSION) from None
            raise NoRigError("the rig has ended") from None

    def _unusable(self, why: str, kill: str = "kill") -> UserError:
        how = f"end it with `{kill} {self.pid}`" if self.pid else "end its process"
        return UserError(f"the rig {why}; {how} and start again. Its work is autosaved")

    def _read(self) -> None:
        try:
            with suppress(OSError, *_MISUNDERSTOOD), self._connection, self._stream:
                while True:
                    self._take(messages.receive(self._stream, messages.FromRig))
                    self.on_change()
        finally:  # however it ends, nobody is left waiting
            self.closed = True
            self._abandon()
            self.on_change()

    def _take(self, message: Any) -> None:
        match message:
            case messages.Reply(error=str(error)):
                self._waiting.popleft().set_exception(UserError(error))
            case messages.Reply():
                self._waiting.popleft().set_result(message.result)
            case messages.Info():
                self.info = message
            case messages.PlayState():
                self.pulse = message
            case messages.Notice():
                self.notices.append(message.text)
            case messages.Goodbye():
                self.goodbye = message
            case _:
                self._replica.take(message)

    def _abandon(self) -> None:
        with suppress(IndexError):
            while True:
                self._waiting.popleft().set_exception(NoRigError("the rig has ended"))


def _peer_pid(connection: socket.socket) -> int | None:
    """From the system, so that it is known even of a rig that cannot be understood."""
    with suppress(OSError, struct.error):
        if sys.platform == "linux":
            about = connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12)
            return int(struct.unpack("3i", about)[0]) or None
        if sys.platform == "darwin":
            return connection.getsockopt(0, 2)  # SOL_LOCAL, LOCAL_PEERPID
    return None


def _folder() -> bytes:
    try:
        return os.fsencode(Path.cwd())
    except OSError:  # it has been deleted
        return os.fsencode(Path.home())
