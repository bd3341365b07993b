"""The sequencer and the looper, writing to a mixer. Live play and renders both use this."""

from collections import deque
from collections.abc import Callable, Iterable
from typing import Any, Protocol

import numpy as np

from engine.looper.looper import Looper
from engine.looper.ports import MixerTiming
from engine.scheduler.cue_queue import Batch
from engine.sequencer.events import Timed
from engine.sequencer.reports import Report
from engine.sequencer.sequencer import Sequencer


class AnyMixer(MixerTiming, Protocol):
    faults: deque[str]

    @property
    def frame(self) -> int: ...

    def render(self, timed: Iterable[Timed], out: np.ndarray[Any, Any], end: int) -> None: ...


class Scheduler:
    def __init__(self, mixer: AnyMixer) -> None:
        self.sequencer = Sequencer(mixer.rate, ramps=mixer.audible)
        self.looper = Looper(self.sequencer, mixer)
        self.listener: Callable[[list[Timed]], None] | None = None  # hears what the mixer does
        self._pending: list[Timed] = []  # decided, and not yet written

    def run_to(self, instant: float) -> None:
        """Decides everything before an instant. Cues then act exactly there."""
        self.looper.advance(instant, self._pending)

    def take(self, batch: Batch) -> None:
        for cue in batch:
            self.looper.take(cue)
        self.looper.settle()

    def reports(self) -> list[Report]:
        return _drained(self.sequencer.reports) + _drained(self.looper.reports)

    def _faults(self, mixer: AnyMixer) -> list[str]:
        return [f for part in (self.sequencer, self.looper, mixer) for f in _drained(part.faults)]

    def _take_pending(self) -> list[Timed]:
        events, self._pending = self._pending + self.sequencer.drain(), []
        if self.listener:
            self.listener(events)
        return events


def _drained(queue: deque[Any]) -> list[Any]:
    """Empties a queue that another thread may be adding to."""
    return [queue.popleft() for _ in range(len(queue))]
