"""What the two MIDI processes share: finding the system, scanning ports, reading orders."""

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
from engine.devices.midi import names
from engine.devices.midi.messages import ConnectOrder, Packet, PortStatus
from engine.devices.midi.rtmidi_ports import SYSTEM, RtMidiPorts
from engine.model.errors import UserError

# Seconds between scans, since no system tells rtmidi that a port has come or gone.
_SCAN_IN_USE, _SCAN_AT_REST = 0.25, 1.5
_IN_USE_FOR = 15.0  # seconds after a message, or a change of ports
_SEARCH_EVERY = 2.0  # seconds, while there is no system
# Windows ends a wait on a lock only at its next tick, up to 15.6 ms late. Its `sleep` is exact.
_TICK = 0.02  # seconds, like the next
_POLL = 0.001
_WEDGED = 15  # seconds in one turn of the loop, after which the process ends and is replaced


class PortChild(ABC):
    def __init__(self, own: str) -> None:
        self.own = own  # the name of our own port
        self.orders: queue.SimpleQueue[ConnectOrder | list[Packet] | None] = queue.SimpleQueue()
        self._wanted = ConnectOrder(0, frozenset())
        self._status: PortStatus | None = None
        self._scan_due = self.last_used = 0.0
        self.ports: RtMidiPorts | None = None

    @abstractmethod
    def open_system(self) -> RtMidiPorts: ...

    @abstractmethod
    def work(self) -> float:
        """Does what is due, and returns when to be called again."""

    @abstractmethod
    def take(self, packets: list[Packet]) -> None:
        """Messages have been put among its `orders`."""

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
        priority.ask_for(priority.MIDI)
        threading.Thread(target=self._hear, daemon=True).start()
        while True:
            if time.perf_counter() >= self._scan_due:
                self._scan()
            due = min(self.work(), self._scan_due) if self.ports else self._scan_due
            try:
                order = self._next_order(due)
            except queue.Empty:
                continue
            if order is None:
                break
            if isinstance(order, ConnectOrder):
                self._wanted, self._scan_due = order, 0
            else:
                self.take(order)
                self.last_used = time.perf_counter()
        self.finish()
        if self.ports:
            self.ports.close()
        os._exit(0)

    def _next_order(self, due: float) -> ConnectOrder | list[Packet] | None:
        """Raises queue.Empty at that time, or sooner."""
        left, tick = max(due - time.perf_counter(), 0), _TICK * names.ON_WINDOWS
        if 0 < left <= tick and self.orders.empty():
            time.sleep(min(left, _POLL))
        return self.orders.get(timeout=max(left - tick, 0))

    def _hear(self) -> None:
        priority.ask_for(priority.MIDI)
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self.orders.put(pickle.load(sys.stdin.buffer))
        self.orders.put(None)

    def _scan(self) -> None:
        if sys.platform != "win32":
            signal.alarm(_WEDGED)  # it needs no GIL to act
        status = PortStatus(self._wanted.serial, problem=None if self.ports else self._search())
        if ports := self.ports:
            if self.own not in ports.open:
                ports.offer(self.own)
            before = dict(ports.open)
            listed = ports.connect(self._wanted.names, self.closing)
            for name in [name for name, port in ports.open.items() if before.get(name) is not port]:
                self.opened(name)
            found = tuple(listed), frozenset(ports.open), ports.patched, ports.refused
            status = PortStatus(status.serial, SYSTEM, None, *found)
        now = time.perf_counter()
        if status != self._status:
            self._status, self.last_used = status, now
            self.tell(status)
        pause = _SCAN_IN_USE if now - self.last_used < _IN_USE_FOR else _SCAN_AT_REST
        self._scan_due = now + (pause if ports else _SEARCH_EVERY)

    def _search(self) -> str | None:
        try:
            self.ports = self.open_system()
        except UserError as error:
            return str(error)
        return None
