"""A JACK client: its ports, and the server's graph. This module imports no numba."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from ctypes import c_uint32
from typing import Any, NamedTuple, TypeVar

from engine.devices import environment, packages
from engine.devices.jack import library
from engine.devices.jack.library import decoded, encoded, take_names
from engine.model.errors import UserError

T = TypeVar("T")

PATIENCE = 6.0  # seconds; JACK itself waits up to five for a client that has hung
_CLOSING_PATIENCE = 2.0  # seconds
_LONGEST_NAME = 59  # bytes, which leaves JACK room to number a second client of the name
# With these set, neither JACK's library nor PipeWire's finds a server.
_NO_SERVER = {"JACK_DEFAULT_SERVER": "stepdeck-none", "PIPEWIRE_NOJACK": "1"}

_opening = threading.RLock()
_clients: set["JackClient"] = set()  # the open ones, whose memory their callbacks may still use


class JackError(UserError):
    pass


class JackPort(NamedTuple):
    """One of our own."""

    handle: int
    name: str  # with the client's


class JackClient:
    """Each call is made by a helper thread, so that a frozen server costs only a JackError."""

    def __init__(self, name: str, patience: float = PATIENCE) -> None:
        self._jack, self._patience = library.load(), patience
        if not self._jack:
            raise JackError(f"JACK's library is not installed. {packages.advice(packages.JACK)}")
        self._lock = threading.Lock()
        self._handle: int | None = None
        self._registered: dict[str, int] = {}  # handles, by short name
        short = encoded(name)[:_LONGEST_NAME].decode(errors="ignore")
        with _without_dead_clients():
            _in_time(lambda: self._open(short), patience, if_late=self.close)
        if not self._handle:
            raise JackError("no JACK server is running")

    @property
    def alive(self) -> bool:
        return self._handle is not None

    def close(self) -> None:
        def close() -> None:
            with self._lock:
                handle, self._handle = self._handle, None
                if handle:
                    self._jack.jack_client_close(handle)
                    _clients.discard(self)

        with suppress(JackError):  # it finishes if the server ever thaws
            _in_time(close, _CLOSING_PATIENCE)

    def call(self, function: str, *arguments: Any) -> Any:
        """Calls a function of libjack that takes the client first."""
        words = [encoded(each) if isinstance(each, str) else each for each in arguments]
        return self._run(lambda: getattr(self._jack, f"jack_{function}")(self._handle, *words))

    def register(self, name: str, kind: str, flags: int, alias: str = "") -> JackPort:
        def register() -> JackPort:
            jack = self._jack
            if leftover := self._registered.pop(name, None):  # from when the server was frozen
                jack.jack_port_unregister(self._handle, leftover)
            handle = jack.jack_port_register(self._handle, encoded(name), encoded(kind), flags, 0)
            if not handle:
                raise JackError(f"JACK has no room for the port {name}")
            self._registered[name] = handle
            if alias:
                jack.jack_port_set_alias(handle, encoded(alias))
            return JackPort(handle, decoded(jack.jack_port_name(handle)))

        return self._run(register)

    def unregister(self, port: JackPort) -> None:
        def unregister() -> None:
            self._registered = {n: h for n, h in self._registered.items() if h != port.handle}
            self._jack.jack_port_unregister(self._handle, port.handle)

        self._run(unregister)

    def ports(self, kind: str, flags: int) -> list[str]:
        find = self._jack.jack_get_ports
        return self._run(lambda: take_names(find(self._handle, None, encoded(kind), flags)))

    def peers(self, port: JackPort) -> list[str]:
        """The ports that it is connected to."""
        find = self._jack.jack_port_get_all_connections
        return self._run(lambda: take_names(find(self._handle, port.handle)))

    def latency(self, name: str, mode: int) -> int:
        """In frames, between a port and the outside world."""
        bounds = (c_uint32 * 2)()

        def read() -> None:
            if handle := self._jack.jack_port_by_name(self._handle, encoded(name)):
                self._jack.jack_port_get_latency_range(handle, mode, bounds)

        self._run(read)
        return int(bounds[1])

    def _open(self, name: str) -> None:
        self._handle = self._jack.jack_client_open(encoded(name), library.NO_START_SERVER, None)
        if self._handle:
            _clients.add(self)

    def _run(self, work: Callable[[], T]) -> T:
        def locked() -> T:
            with self._lock:
                if not self.alive:
                    raise JackError("the JACK server has stopped")
                return work()

        return _in_time(locked, self._patience)


@contextmanager
def servers_hidden() -> Iterator[None]:
    """Within this, another library in the process finds no JACK server."""
    with _without_dead_clients(), environment.for_libraries(_NO_SERVER):
        yield


@contextmanager
def _without_dead_clients() -> Iterator[None]:
    """Opening a client frees those of a server that has died, and closing them would then crash."""
    with _opening:
        for client in list(_clients):
            if not client.alive:
                client.close()
        yield


def _in_time(work: Callable[[], T], seconds: float, if_late: Callable[[], None] | None = None) -> T:
    result: Future[T] = Future()

    def run() -> None:
        try:
            result.set_result(work())
        except Exception as error:
            result.set_exception(error)

    threading.Thread(target=run, name="jack call", daemon=True).start()
    try:
        return result.result(seconds)
    except TimeoutError:
        if if_late:
            result.add_done_callback(lambda _: if_late())
        raise JackError("the JACK server does not answer") from None
