"""The process that listens. It polls: a callback would need the GIL, which opening a port holds
while it waits for that very thread."""

import sys
import time
from collections import defaultdict
from itertools import islice

from engine.devices.midi.child import Child
from engine.devices.midi.talk import Packet
from engine.devices.midi.thinning import Thinner

_ALERT, _DROWSY = 0.001, 0.005  # seconds between looks
_STAYS_ALERT = 30.0  # seconds after a message
_MOST_AT_ONCE = 2048


class Listener(Child):
    INPUTS = True

    def __init__(self, api: str, virtual: str) -> None:
        super().__init__(api, virtual)
        self._thinners: defaultdict[str, Thinner] = defaultdict(Thinner)
        self._alert_until = 0.0

    def work(self) -> float:
        assert self.ports
        now = time.monotonic()
        packets: list[Packet] = []
        for name, port in self.ports.open.items():
            messages = [bytes(m) for m, _ in islice(iter(port.get_message, None), _MOST_AT_ONCE)]
            if messages or self._thinners[name].busy:
                packets += ((now, name, m) for m in self._thinners[name].thinned(messages, now))
        if packets:
            self._alert_until = now + _STAYS_ALERT
            self.tell(packets)
        return time.monotonic() + (_ALERT if now < self._alert_until else _DROWSY)


if __name__ == "__main__":
    Listener(*sys.argv[1:]).run()
