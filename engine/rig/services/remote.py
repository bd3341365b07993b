"""The thread that runs commands from the FIFO or OSC, neither of which takes answers."""

import logging
import math
import select
import socket
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager

from engine.model.config import RemoteConfig, RigConfig
from engine.model.errors import UserError, quoted
from engine.rig.logs import RateLimit
from engine.rig.service import RigContext, RigService

_CHECK_EVERY = 1.0  # seconds
_RETRY = 3.0  # seconds

log = logging.getLogger(__name__)


class Inlet(ABC):
    """Something open, from which commands come."""

    name: str

    def __init__(self, rig: RigContext) -> None:
        self.rig = rig
        self._shown = RateLimit()  # a fader can send 100 a second

    @abstractmethod
    def fileno(self) -> int: ...

    @abstractmethod
    def read(self) -> None:
        """Runs what has arrived."""

    @abstractmethod
    def close(self) -> None: ...

    def check(self) -> None:  # noqa: B027
        """Called when nothing has arrived for a while."""

    @contextmanager
    def skipping(self, what: str) -> Iterator[None]:
        """Reports a refusal, and goes on."""
        try:
            yield
        except UserError as error:
            if not self.rig.ending.is_set():
                text = f"{self.name}: skipped {quoted(what)}: {error}"
                self.rig.notices.add(text, shown=self._shown.allows())
        except Exception:  # a fault of ours must not end the input
            if not self.rig.ending.is_set():
                log.exception("%s: %s failed", self.name, quoted(what))


class Remote(RigService, ABC):
    """Keeps an inlet open as the settings ask."""

    option: str  # of RigOptions

    def __init__(self, rig: RigContext) -> None:
        super().__init__(rig)
        self._end: Callable[[], None] = lambda: None
        self._retry_at = math.inf
        self._switching = threading.RLock()

    @abstractmethod
    def address(self, config: RemoteConfig) -> Hashable:
        """False if it is off."""

    @abstractmethod
    def inlet(self, config: RemoteConfig) -> Inlet: ...

    def open(self) -> None:
        try:
            self._switch(self.rig.session.config.remote)
        except UserError as error:
            if getattr(self.rig.options, self.option):
                raise
            self.rig.notices.add(str(error))  # a box that boots to silence would be worse
            self._retry_at = 0

    def tend(self) -> None:
        """At boot, an address or a folder may not be there yet."""
        if time.monotonic() >= self._retry_at:
            with self._switching:
                if self._retry_at < math.inf:
                    try:
                        self._switch(self.rig.session.config.remote)
                    except UserError:
                        self._retry_at = time.monotonic() + _RETRY

    def configure(self, old: RigConfig, new: RigConfig) -> None:
        if self.address(old.remote) != self.address(new.remote):
            try:
                self._switch(new.remote)
            except UserError:
                with self.rig.noticing():
                    self._switch(old.remote)
                raise

    def close(self) -> None:
        with self._switching:
            end, self._end, self._retry_at = self._end, lambda: None, math.inf
            end()

    def _switch(self, config: RemoteConfig) -> None:
        with self._switching:
            self.close()
            if self.address(config):
                self._end = _Reader(self.inlet(config)).end


class _Reader:
    def __init__(self, inlet: Inlet) -> None:
        self._inlet = inlet
        self._bell, self._rope = socket.socketpair()
        self._ended = False
        self._waiting = threading.Lock()
        threading.Thread(target=self._run, name=inlet.name, daemon=True).start()

    def end(self) -> None:
        """It cannot wait for the thread, which may be the caller or be waiting for the caller."""
        self._ended = True
        self._rope.close()
        with self._waiting:  # the system keeps a port for as long as a thread waits on it
            self._inlet.close()

    def _run(self) -> None:
        inlet = self._inlet
        inlet.rig.wait_until_ready()
        with self._bell:
            while not self._ended:
                try:
                    with self._waiting:
                        watched = inlet.fileno(), self._bell.fileno()
                        ready = select.select(watched, [], [], _CHECK_EVERY)[0]
                    if not self._ended:
                        inlet.read() if ready else inlet.check()
                except (OSError, ValueError, UserError) as error:
                    if not self._ended:
                        inlet.rig.notices.add(f"{inlet.name} has stopped: {error}")
                    return
