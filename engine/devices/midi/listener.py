"""The process that listens. rtmidi's own threads wake it as messages arrive."""

import math
import sys
import time

from engine.devices.midi.child import PortChild
from engine.devices.midi.messages import Packet
from engine.devices.midi.rtmidi_ports import RtMidiPorts
from engine.devices.midi.thinning import RELEASE_EVERY, Thinners


class Listener(PortChild):
    def __init__(self, own: str) -> None:
        super().__init__(own)
        self._thinners = Thinners()

    def open_system(self) -> RtMidiPorts:
        return RtMidiPorts(self._arrived)

    def take(self, packets: list[Packet]) -> None:
        if passed := self._thinners.thinned(packets, time.perf_counter()):
            self.tell(passed)

    def work(self) -> float:
        self.take([])
        return time.perf_counter() + RELEASE_EVERY if self._thinners.busy else math.inf

    def _arrived(self, port: str, message: bytes) -> None:
        self.orders.put([Packet(time.perf_counter(), port, message)])


if __name__ == "__main__":
    Listener(*sys.argv[1:]).run()
