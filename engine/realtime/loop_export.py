"""The looper's heads with no mixer round them, for writing a loop to a file."""

import numpy as np

from engine.jit.compiler import kernel
from engine.jit.layout import QUANTUM, Record, Samples, reals
from engine.realtime import loop_heads
from engine.realtime.loop_layouts import LOOPS
from engine.realtime.records import NEVER, RECORD


@kernel(np.zeros(0, LOOPS), np.zeros(0, RECORD), np.int64, np.zeros(0, reals(2, QUANTUM)))
def play(loops: Record, splices: Record, first: int, out: Samples) -> None:
    """Takes some splices, and then adds whole quanta to `out` from a frame on."""
    own = loops[0]
    for index in range(len(splices)):
        loop_heads.splice(own, splices[index].splice, -NEVER)
    for done in range(len(out)):
        loop_heads.forget_ended(own, first + done * QUANTUM)
        for index in range(own.heads_used):
            loop_heads.play(own, own.heads[index], first + done * QUANTUM, out[done])
