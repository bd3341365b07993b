"""Reading from a ring buffer whose size is a power of two, and which is written in whole quanta."""

import numpy as np

from engine.dsp.maths import greater, lesser, positive, ramp
from engine.jit.compiler import inline
from engine.jit.instructions import real
from engine.jit.layout import QUANTUM, Samples
from engine.jit.vectorise import simd


@inline
def seal(ring: Samples, at: int, mask: int) -> None:
    """Call after writing a quantum at `at`. Repeats the first past the end, for `sweep`."""
    if at == 0:
        end = np.uint32(mask + 1)  # unsigned, or each index would be checked for counting backwards
        for i in simd(QUANTUM):
            ring[end + i] = ring[i]


@inline
def sweep(ring: Samples, at: int, before: float, after: float, mask: int, out: Samples) -> None:
    """A quantum of interpolated taps, whose delay in frames ramps from `before` to `after`.

    It reads one run of frames for each whole delay that it passes, so nothing is gathered.
    """
    for i in simd(QUANTUM):
        out[i] = 0.0
    for whole in range(int(lesser(before, after)), int(greater(before, after)) + 2):
        start = np.uint32((at - whole) & mask)
        first, last = before - real(whole), after - real(whole)
        for i in simd(QUANTUM):
            out[i] += positive(1.0 - abs(ramp(first, last, i))) * ring[start + i]


def mask_for(frames: float) -> int:
    """The mask of the smallest ring that holds some frames. Memory beyond it is never touched."""
    return (1 << int(frames + 2).bit_length()) - 1
