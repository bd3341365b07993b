"""The sequencer, the looper and the mixer. Live play and offline render both come through here."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.jit.layout import QUANTUM
from engine.looper.looper import Looper
from engine.looper.sources import LiveInput
from engine.sequencer import cues
from engine.sequencer.events import Timed
from engine.sequencer.reports import Report
from engine.sequencer.sequencer import Sequencer

if TYPE_CHECKING:
    from engine.scheduler.mixer import Mixer

Inbox = deque[Sequence[cues.Cue]]


class BlockRenderer:
    def __init__(self, mixer: "Mixer", inbox: Inbox | None = None) -> None:
        self.mixer = mixer
        self.sequencer = Sequencer(mixer.rate)
        self.looper = Looper(self.sequencer, mixer)
        self.inbox: Inbox = deque() if inbox is None else inbox
        self.listener: Callable[[list[Timed]], None] | None = None
        self._pending: list[Timed] = []
        # The mixer works in whole ticks. What a block does not need waits here for the next.
        self._spare = np.zeros((QUANTUM, 2), np.float32)
        self._spare_used = QUANTUM

    def fill(self, out: np.ndarray[Any, Any]) -> None:
        """Fills a block of stereo frames, of any length."""
        if isinstance(source := self.looper.ports.input, LiveInput):
            source.sight(self.mixer.frame - (QUANTUM - self._spare_used))
        self.take_cues()
        done = self._use_spare(out)
        whole = (len(out) - done) // QUANTUM * QUANTUM
        if whole:
            self._render(out[done : done + whole])
        if done + whole < len(out):
            self._render(self._spare)
            self._spare_used = 0
            self._use_spare(out[done + whole :])

    @property
    def idle(self) -> bool:
        """Whether every block will be silence until a cue comes, so that `skip` will do."""
        return self.sequencer.idle and self.looper.idle and not (self.inbox or self.mixer.ringing)

    @property
    def is_looping_audio(self) -> bool:
        return bool(self.looper.audio or self.looper.ports.in_use)

    def skip(self, frames: int) -> None:
        """Lets whole ticks pass while idle, for next to no work."""
        self.mixer.start_at(self.mixer.frame + frames)
        self.run_to(self.mixer.frame - 0.5)

    def run_to(self, instant: float) -> None:
        """Takes the sequencer to a point within the next tick, so that cues act exactly there."""
        self.looper.advance(instant, self._pending)

    def take_cues(self) -> None:
        inbox = self.inbox
        for _ in range(len(inbox)):
            try:
                # Of projects that arrive in a row, only the last would ever be heard.
                if not (len(inbox) > 1 and _is_plain_edit(inbox[0]) and _is_plain_edit(inbox[1])):
                    for cue in inbox[0]:
                        self.looper.take(cue)
                    self.looper.settle()
            finally:
                inbox.popleft()  # only now, so that an empty inbox means that all is done

    def reports(self) -> list[Report]:
        return _drained(self.sequencer.reports) + _drained(self.looper.reports)

    def faults(self) -> list[str]:
        parts = self.sequencer, self.looper, self.mixer
        return [fault for part in parts for fault in _drained(part.faults)]

    def change_mixer(self, mixer: "Mixer") -> None:
        """Goes on with a mixer of another rate. Nothing may be filling meanwhile."""
        mixer.start_at(self.mixer.frame)
        self.mixer = mixer
        self.looper.change_mixer(mixer)
        self.sequencer.change_rate(mixer.rate)

    def _use_spare(self, out: np.ndarray[Any, Any]) -> int:
        count = min(QUANTUM - self._spare_used, len(out))
        if count:
            out[:count] = self._spare[self._spare_used : self._spare_used + count]
            self._spare_used += count
        return count

    def _render(self, out: np.ndarray[Any, Any]) -> None:
        self.run_to(self.mixer.frame + len(out) - 0.5)  # later instants round to later frames
        events, self._pending = self._pending, []
        if self.listener:
            self.listener(events)
        if not self.is_looping_audio:
            self.mixer.render(events, out)
            return
        if self.looper.feed(len(out)):  # the mixer hears of a new strip before it is patched
            first = [timed for timed in events if timed[0] < self.mixer.frame + QUANTUM]
            self.mixer.render(first, out[:0])
            events = events[len(first) :]
        self.looper.ports.patch()
        self.mixer.render(events, out)
        self.looper.listen(out)


def _drained(queue: deque[Any]) -> list[Any]:
    """Empties a queue that another thread may be adding to."""
    return [queue.popleft() for _ in range(len(queue))]


def _is_plain_edit(batch: Sequence[cues.Cue]) -> bool:
    return len(batch) == 1 and isinstance(batch[0], cues.SetProject)
