"""Cues that wait for a set moment, such as the next song's first bar."""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from engine.sequencer import cues
from engine.sequencer.sequencer import Sequencer

Batch = Sequence[cues.Cue]  # taken together, and in order


class CueQueue:
    """`due` and `release` are the scheduler's. The rest is for whoever has the session."""

    def __init__(self) -> None:
        self.timed: tuple[float, Batch] | None = None  # an instant, and what is taken then
        self._held: deque[Batch] = deque()
        self._gathering = False
        self._bar: int | None = None  # the clock's tick at which the held cues are let go
        self._bar_fixed = False

    @property
    def waiting(self) -> bool:
        """Whether any cue is being kept back."""
        return bool(self._held or self.timed)

    @property
    def settled(self) -> bool:
        """False while held cues wait for their bar. Whoever is holding cues must not wait."""
        return self._gathering or not self._held

    def keeps(self, batch: Batch) -> bool:
        """Keeps a batch back if it must wait."""
        if waits := self._gathering or bool(self._held):
            self._held.append(batch)
        return waits

    @contextmanager
    def holding(self, bar: int | None) -> Iterator[None]:
        """Cues posted within this wait for a tick of the clock, and later ones wait behind them."""
        self._gathering, self._bar, self._bar_fixed = True, bar, False
        try:
            yield
        finally:
            self._gathering = False

    def due(self, sequencer: Sequencer, reached: int) -> float | None:
        """The instant at which to `release`. Events before the frame `reached` are written, so
        cues that missed their bar while they were being gathered wait for the next."""
        if self.settled:
            timed = self.timed
            return timed and timed[0]
        if self._bar is None or not sequencer.playing:
            return 0
        while not self._bar_fixed and sequencer.clock.instant(self._bar) < reached - 0.5:
            self._bar = sequencer.zero + sequencer.bars.ceiling(self._bar - sequencer.zero + 1)
        self._bar_fixed = True
        return sequencer.clock.instant(self._bar)

    def release(self) -> list[Batch]:
        if not self.settled:
            return [self._held.popleft() for _ in range(len(self._held))]
        timed, self.timed = self.timed, None
        return [timed[1]] if timed else []
