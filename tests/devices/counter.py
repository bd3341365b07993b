"""A stand-in for the engine. Its left channel counts frames; its right is that times -0.5."""

import numpy as np

from engine.jit.compiler import plugin
from engine.jit.instructions import floats_at, real, record_at
from engine.jit.layout import WHOLE, allocate, record
from engine.realtime.block import BLOCK

STEP = 2.0**-22  # of full scale, for each frame

_STATE = record(frame=WHOLE)
_state_at = record_at(_STATE)


def _count(block):
    state = _state_at(block.state[0])
    left, right = floats_at(block.outputs[0]), floats_at(block.outputs[1])
    for i in range(block.frames):
        left[i * block.stride] = real(state.frame + i) * STEP
        right[i * block.stride] = real(state.frame + i) * STEP * -0.5
    block.first_frame = state.frame
    state.frame += block.frames


_process = plugin(_count, BLOCK)


class Counter:
    def __init__(self, frame=1):
        self._state = allocate(_STATE)
        self._state["frame"] = frame

    @property
    def frame(self):
        return int(self._state["frame"][0])

    def play_on(self, output, due=None):
        output.callback.attach(self._state.ctypes.data, _process.address)
        output.start(due)


def counted(samples):
    """The frame numbers in some samples of the left channel."""
    return np.round(np.asarray(samples, np.float64) / STEP).astype(int)
