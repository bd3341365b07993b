"""Audio that Python feeds into a strip, or takes from its output, a block at a time."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.jit.compiler import routine
from engine.jit.instructions import floats_at
from engine.jit.layout import QUANTUM, Record
from engine.realtime.state import INSERTS

if TYPE_CHECKING:
    from engine.scheduler.channel_map import Slots

Insert = tuple[str, np.ndarray[Any, Any]]  # a strip's id, and stereo float32 frames for the block


class Inserts:
    def __init__(self, state: Record, strips: "Slots[str]", to_strip: int, from_strip: int) -> None:
        # Frames from a note until it goes into its strip, and until it comes out.
        self.to_strip, self.from_strip = to_strip, from_strip
        self._state, self._strips = state, strips
        self._held: tuple[Sequence[Insert], ...] = ()

    def patch(self, feeds: Sequence[Insert], taps: Sequence[Insert]) -> None:
        """For the next block. A strip that the mixer does not have yet is passed over."""
        if not (feeds or taps or any(self._held)):
            return
        self._held, slots = (feeds, taps), self._strips.taken
        for name, inserts in (("feeds", feeds), ("taps", taps)):
            rows = [(slots[key], frames.ctypes.data) for key, frames in inserts if key in slots]
            used = self._state[f"{name}_used"] = min(len(rows), INSERTS)
            self._state[name][:used] = rows[:used]


@routine
def feed(state: Record, at: int) -> None:
    for index in range(state.feeds_used):
        strip = state.strips[state.feeds[index].strip]
        samples = floats_at(state.feeds[index].address)
        strip.fed = state.tail
        for i in range(QUANTUM):
            for side in range(2):
                strip.bus[0, side, i] += samples[2 * (at + i) + side]


@routine
def tap(state: Record, at: int) -> None:
    for index in range(state.taps_used):
        strip = state.strips[state.taps[index].strip]
        samples = floats_at(state.taps[index].address)
        for i in range(QUANTUM):
            for side in range(2):
                samples[2 * (at + i) + side] = strip.signal[side, i] if strip.awake else 0.0
