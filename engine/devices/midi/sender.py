"""The process that sends each message at its time. It knows which notes it has started, and ends
them when a port is closed or comes back, and when the rig ends or dies."""

import heapq
import math
import sys
import time
from collections import defaultdict
from contextlib import suppress
from itertools import count

from engine.devices.midi.child import Child
from engine.devices.midi.talk import Packet

_DRAIN = 0.1  # seconds for JACK to take the last messages
_START, _CONTINUE, _STOP = b"\xfa", b"\xfb", b"\xfc"
_PEDALS = 64, 66  # they hold notes on past their ends


class Sender(Child):
    INPUTS = False

    def __init__(self, api: str, virtual: str) -> None:
        super().__init__(api, virtual)
        self._heap: list[tuple[float, int, str, bytes]] = []
        self._order = count()
        self._owed: defaultdict[str, set[bytes]] = defaultdict(set)  # endings, by port

    def take(self, packets: list[Packet]) -> None:
        """An output that is connected to our own port must not get a message both ways."""
        if not self.ports:
            return
        shared = {message for _, name, message in packets if name == self._virtual}
        for due, name, message in packets:
            if not (name in self.ports.patched and message in shared):
                heapq.heappush(self._heap, (due, next(self._order), name, message))

    def work(self) -> float:
        while self._heap and self._heap[0][0] <= time.monotonic():
            self._send(*heapq.heappop(self._heap)[2:])
        return self._heap[0][0] if self._heap else math.inf

    def opened(self, name: str) -> None:
        self._settle(name)

    def closing(self, name: str) -> None:
        self.work()
        self._settle(name)
        time.sleep(_DRAIN / 2)

    def finish(self) -> None:
        self.work()
        for name in list(self._owed):
            self._settle(name)
        time.sleep(_DRAIN if self.ports else 0)

    def _settle(self, name: str) -> None:
        for message in sorted(self._owed[name]):
            self._send(name, message)

    def _send(self, name: str, message: bytes) -> None:
        if not (self.ports and (port := self.ports.open.get(name))):
            return
        with suppress(OSError, RuntimeError, ValueError):  # it has gone; the next scan sees that
            port.send_message(message)
            if message[0] & 0xF0 == 0x90:
                ending = bytes([message[0] - 0x10, message[1], 0])
                (self._owed[name].add if message[2] else self._owed[name].discard)(ending)
            elif message[0] & 0xF0 == 0xB0 and message[1] in _PEDALS:
                lifted = message[:2] + b"\0"
                (self._owed[name].add if message[2] else self._owed[name].discard)(lifted)
            elif message in (_START, _CONTINUE):
                self._owed[name].add(_STOP)
            else:
                self._owed[name].discard(message)


if __name__ == "__main__":
    Sender(*sys.argv[1:]).run()
