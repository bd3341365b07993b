"""What stands in for the mixer when only the events are wanted. It needs no compiling."""

from collections import deque
from collections.abc import Iterable, Sized

from engine.sequencer.events import Timed


class NoMixer:
    audible = False
    to_strip = from_strip = latency = 0

    def __init__(self, rate: int) -> None:
        self.rate, self.frame = rate, 0
        self.faults: deque[str] = deque()

    def render(self, timed: Iterable[Timed], out: Sized, end: int) -> None:
        self.frame += len(out)
