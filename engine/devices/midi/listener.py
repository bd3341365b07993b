"""The process that listens. It polls: a callback would need the GIL, which opening a port holds
while it waits for that very thread."""

import math
import sys
import time
from collections import defaultdict
from itertools import islice

from engine.devices.midi.child import Child
from engine.devices.midi.talk import Packet
from engine.devices.midi.thinning import Thinner

# Seconds since the last message, and between looks. Each look costs a wake-up, so an input that
# nobody has played for a while has its first note up to 20 ms late.
_PACES = ((30, 0.001), (600, 0.005), (math.inf, 0.02))
_UNPLUGGED = 0.06  # in place of the last, with no port open but our own
_MOST_AT_ONCE = 2048


class Listener(Child):
    INPUTS = True

    def __init__(self, api: str, virtual: str) -> None:
        super().__init__(api, virtual)
        self._thinners: defaultdict[str, Thinner] = defaultdict(Thinner)
        self._heard = -1e9

    def work(self) -> float:
        assert self.ports
        now = time.monotonic()
        packets: list[Packet] = []
        for name, port in self.ports.open.items():
            messages = [bytes(m) for m, _ in islice(iter(port.get_message, None), _MOST_AT_ONCE)]
            if messages or self._thinners[name].busy:
                packets += ((now, name, m) for m in self._thinners[name].thinned(messages, now))
        if packets:
            self._heard = self.last_used = now
            self.tell(packets)
        pace = next(pace for idle, pace in _PACES if now - self._heard < idle)
        alone = pace == _PACES[-1][1] and len(self.ports.open) == 1
        return time.monotonic() + (_UNPLUGGED if alone else pace)


if __name__ == "__main__":
    Listener(*sys.argv[1:]).run()
