"""Hands cues to the player: at once, or on the very frame that they were meant for."""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from engine.sequencer import cues
from engine.sequencer.clock import BAR, next_multiple

if TYPE_CHECKING:
    from engine.scheduler.block_renderer import BlockRenderer

Batch = Sequence[cues.Cue]


class CueQueue:
    """`due` and `release` are the audio thread's. The rest is for whoever has the session."""

    def __init__(self) -> None:
        self.inbox: deque[Batch] = deque()
        self.timed: tuple[float, Batch] | None = None  # an instant, and what is taken then
        self._held: deque[Batch] = deque()
        self._gathering = False
        self._bar: int | None = None  # the clock's tick at which the held cues are let go

    @property
    def waiting(self) -> bool:
        """Whether any cue is being kept back."""
        return bool(self._held or self.timed)

    @property
    def settled(self) -> bool:
        """Whether all is taken that can be. Whoever is holding cues must not wait for those."""
        return not (self.inbox or (self._held and not self._gathering))

    def post(self, batch: Batch) -> None:
        (self._held if self._gathering or self._held else self.inbox).append(batch)

    @contextmanager
    def holding(self, bar: int | None) -> Iterator[None]:
        """Cues posted within this wait for a tick of the clock, and later ones wait behind them."""
        self._gathering, self._bar = True, bar
        try:
            yield
        finally:
            self._gathering = False

    def due(self, player: "BlockRenderer") -> float | None:
        """The instant at which to `release`."""
        sequencer, timed = player.sequencer, self.timed
        if self._held and not self._gathering:
            bar = self._bar
            return sequencer.clock.instant(bar) if sequencer.playing and bar is not None else 0
        return timed and timed[0]

    def release(self) -> None:
        if self._held and not self._gathering:
            self._bar = None
            while self._held:
                self.inbox.append(self._held[0])
                self._held.popleft()  # only now, so that no cue overtakes it
        elif timed := self.timed:
            self.timed = None
            self.inbox.append(timed[1])


def next_bar(player: "BlockRenderer", frames_ahead: float) -> int:
    """The clock's tick of the first bar line that is at least some way off."""
    sequencer, instant = player.sequencer, player.mixer.frame + frames_ahead
    tick = sequencer.tick_at(instant)
    return sequencer.clock.tick(instant) + next_multiple(tick, BAR) - tick
