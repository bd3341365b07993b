"""Work on takes that Python asks for. Unlike numpy, a kernel keeps the GIL, which could take the
scheduler 5 ms to win back."""

import math

import numpy as np

from engine.dsp.maths import mix
from engine.jit.compiler import inline, kernel
from engine.jit.instructions import real
from engine.jit.layout import QUANTUM, Record, Samples, reals
from engine.realtime import loop_heads
from engine.realtime.loop_layouts import LOOPS
from engine.realtime.records import NEVER, RECORD


@kernel(np.zeros(0, LOOPS), np.zeros(0, RECORD), np.int64, np.zeros(0, reals(2, QUANTUM)))
def play(loops: Record, splices: Record, first: int, out: Samples) -> None:
    """For an export: takes some splices, and then adds quanta to `out` from a frame on."""
    own = loops[0]
    for index in range(len(splices)):
        loop_heads.splice(own, splices[index].splice, -NEVER)
    for done in range(len(out)):
        loop_heads.forget_ended(own, first + done * QUANTUM)
        for index in range(own.heads_used):
            loop_heads.play(own, own.heads[index], first + done * QUANTUM, out[done])


@inline
def _mono(take: Samples, place: float) -> float:
    whole = math.floor(place)
    at, after = whole % len(take), (whole + 1) % len(take)
    return mix(take[at, 0] + take[at, 1], take[after, 0] + take[after, 1], real(place - whole))


_FRAMES = np.zeros((0, 2), np.float32)
_FRAMES.flags.writeable = False  # as a take from a file is; a writable one is accepted too


@kernel(_FRAMES, np.float64, np.float64, np.int64, np.int64, np.int64, np.zeros(0, np.float32))
def best_match(
    take: Samples, place: float, speed: float, around: int, length: int, reach: int, room: Samples
) -> int:
    """How far from `around`, within `reach`, the take is most like what a head plays from `place`.

    `room` is scratch memory, of `length + 4 * reach + 1` floats at least.
    """
    likeness, near = room[: 2 * reach + 1], room[2 * reach + 1 :]
    for i in range(length + 2 * reach):
        near[i] = _mono(take, around - reach + i)
    for shift in range(len(likeness)):
        likeness[shift] = 0.0
    for i in range(length):
        wanted, ahead = _mono(take, place + i * speed), near[i:]
        for shift in range(len(likeness)):
            likeness[shift] += wanted * ahead[shift]
    best = 0
    for shift in range(len(likeness)):
        best = shift if likeness[shift] > likeness[best] else best
    return best - reach if likeness[best] > 0.0 else 0
