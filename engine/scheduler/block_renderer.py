"""The scheduler for a render. It runs no further ahead than the block that it is asked for."""

from collections import deque
from typing import Any, Generic, TypeVar

import numpy as np

from engine.jit.layout import QUANTUM
from engine.scheduler.cue_queue import Batch
from engine.scheduler.scheduler import AnyMixer, Scheduler
from engine.sequencer import cues
from engine.sequencer.clock import next_multiple

M = TypeVar("M", bound=AnyMixer)

# Seconds at a time while audio is recorded: the looper looks at what has come in so far.
_WHILE_RECORDING = 0.04
_NO_FRAMES = np.zeros((0, 2), np.float32)


class BlockRenderer(Scheduler, Generic[M]):
    def __init__(self, mixer: M) -> None:
        super().__init__(mixer)
        self.mixer = mixer
        self.inbox: deque[Batch] = deque()
        self._frame = 0  # the first that no block has taken

    def fill(self, out: np.ndarray[Any, Any]) -> None:
        """Fills a block of stereo frames, of any length."""
        self.take_cues()
        while self.looper.is_recording and len(out):
            most = round(_WHILE_RECORDING * self.mixer.rate)
            self._render(out[:most])
            out = out[most:]
        if len(out):
            self._render(out)

    def _render(self, out: np.ndarray[Any, Any]) -> None:
        self._frame += len(out)
        end = next_multiple(self._frame, QUANTUM)
        self.run_to(end - 0.5)  # later instants round to later frames
        self.mixer.render(self._take_pending(), out, end)

    def apply_pending(self) -> None:
        """Has the mixer act on what has been decided within its next quantum."""
        self.take_cues()
        self.mixer.render(self._take_pending(), _NO_FRAMES, self.mixer.frame + 1)
        self.looper.collect()

    def take_cues(self) -> None:
        while self.inbox:
            batch = self.inbox.popleft()
            # Of projects that arrive in a row, only the last would ever be heard.
            if not (self.inbox and _is_plain_edit(batch) and _is_plain_edit(self.inbox[0])):
                self.take(batch)

    def faults(self) -> list[str]:
        return self._faults(self.mixer)


def _is_plain_edit(batch: Batch) -> bool:
    return len(batch) == 1 and isinstance(batch[0], cues.SetProject)
