"""What the two MIDI processes share: finding a system, watching for ports, and hearing the rig."""

import os
import pickle
import queue
import signal
import sys
import threading
import time
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import Any

from engine.devices import priority
from engine.devices.midi.system import Ports, systems
from engine.devices.midi.talk import Connect, Packet, Status
from engine.model.errors import UserError

# Seconds between scans, since no system tells rtmidi that a port has come or gone.
_SCAN_IN_USE, _SCAN_AT_REST = 0.25, 1.5
_IN_USE_FOR = 15.0  # seconds after a message, or a change of ports
_SEARCH_EVERY = 2.0  # seconds, while there is no system
_WEDGED = 15  # seconds in one turn of the loop, after which the process ends and is replaced


class Child(ABC):
    INPUTS: bool

    def __init__(self, api: str, virtual: str) -> None:
        self._api, self._virtual = api, virtual
        self._orders: queue.SimpleQueue[Connect | list[Packet] | None] = queue.SimpleQueue()
        self._wanted = Connect(0, frozenset())
        self._status: Status | None = None
        self._scan_due = self.last_used = 0.0
        self.ports: Ports | None = None

    @abstractmethod
    def work(self) -> float:
        """Does what is due, and returns when to be called again."""

    def take(self, packets: list[Packet]) -> None:  # noqa: B027
        """The rig has sent messages."""

    def opened(self, name: str) -> None:  # noqa: B027
        pass

    def closing(self, name: str) -> None:  # noqa: B027
        pass

    def finish(self) -> None:  # noqa: B027
        """The rig has ended, or died."""

    def tell(self, news: Any) -> None:
        with suppress(OSError):  # the end of the orders follows
            pickle.dump(news, sys.stdout.buffer)
            sys.stdout.buffer.flush()

    def run(self) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)  # it outlives the rig, to end its notes
        sys.setswitchinterval(0.0002)
        priority.ask_for(priority.MIDI)
        threading.Thread(target=self._hear, daemon=True).start()
        while True:
            if time.monotonic() >= self._scan_due:
                self._scan()
            due = min(self.work(), self._scan_due) if self.ports else self._scan_due
            try:
                order = self._orders.get(timeout=max(due - time.monotonic(), 0))
            except queue.Empty:
                continue
            if order is None:
                break
            if isinstance(order, Connect):
                self._wanted, self._scan_due = order, 0
            else:
                self.take(order)
                self.last_used = time.monotonic()
        self.finish()
        if self.ports and not self.ports.dead:
            self.ports.close()
        os._exit(0)

    def _hear(self) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._orders.put(pickle.load(sys.stdin.buffer))
        self._orders.put(None)

    def _scan(self) -> None:
        if sys.platform != "win32":
            signal.alarm(_WEDGED)  # it needs no GIL to act
        status = Status(self._wanted.serial, problem=None if self.ports else self._search())
        if ports := self.ports:
            if ports.dead:
                os._exit(1)  # closing its clients would hang
            if self._virtual not in ports.open:
                ports.offer(self._virtual)
            before = dict(ports.open)
            listed = ports.connect(self._wanted.names, self.closing)
            for name in [name for name, port in ports.open.items() if before.get(name) is not port]:
                self.opened(name)
            found = tuple(listed), frozenset(ports.open), ports.patched
            status = Status(status.serial, ports.system, None, *found)
        now = time.monotonic()
        if status != self._status:
            self._status, self.last_used = status, now
            self.tell(status)
        pause = _SCAN_IN_USE if now - self.last_used < _IN_USE_FOR else _SCAN_AT_REST
        self._scan_due = now + (pause if ports else _SEARCH_EVERY)

    def _search(self) -> str | None:
        problem = None
        for system in systems(self._api):
            try:
                self.ports = Ports(system, inputs=self.INPUTS)
            except UserError as error:
                problem = str(error)
            else:
                return None
        return problem
