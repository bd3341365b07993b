"""The process that sends each message at its time. It knows which notes it has started, and ends
them when a port is closed or comes back, and when the rig ends or dies."""

import heapq
import math
import sys
import time
from contextlib import suppress
from itertools import count

from engine.devices.midi.child import PortChild
from engine.devices.midi.messages import Packet
from engine.devices.midi.ordering import MessageOrder, OwedEndings, without_doubles
from engine.devices.midi.rtmidi_ports import RtMidiPorts

_DRAIN = 0.05  # seconds for the system to pass on the last messages


class Sender(PortChild):
    def __init__(self, own: str) -> None:
        super().__init__(own)
        self._heap: list[tuple[float, int, str, bytes]] = []
        self._serials = count()
        self._order, self._endings = MessageOrder(), OwedEndings()

    def open_system(self) -> RtMidiPorts:
        return RtMidiPorts(None)

    def take(self, packets: list[Packet]) -> None:
        if self.ports:
            now = time.perf_counter()
            for due, name, message, _ in without_doubles(packets, self.own, self.ports.patched):
                placed = self._order.due(name, message, max(due, now))
                heapq.heappush(self._heap, (placed, next(self._serials), name, message))

    def work(self) -> float:
        while self._heap and self._heap[0][0] <= time.perf_counter():
            self._send(*heapq.heappop(self._heap)[2:])
        return self._heap[0][0] if self._heap else math.inf

    def opened(self, name: str) -> None:
        self._send_endings(name)

    def closing(self, name: str) -> None:
        self.work()
        self._send_endings(name)
        time.sleep(_DRAIN)

    def finish(self) -> None:
        self.work()
        for name in list(self._endings.by_port):
            self._send_endings(name)
        time.sleep(_DRAIN if self.ports else 0)

    def _send_endings(self, name: str) -> None:
        for message in self._endings.owed(name):
            self._send(name, message)

    def _send(self, name: str, message: bytes) -> None:
        if not (self.ports and (port := self.ports.open.get(name))):
            return
        with suppress(OSError, RuntimeError, ValueError):  # it has gone; the next scan sees that
            port.send_message(message)
            self._endings.sent(name, message)


if __name__ == "__main__":
    Sender(*sys.argv[1:]).run()
