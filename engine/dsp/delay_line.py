"""Reading from a ring buffer whose size is a power of two."""

import numpy as np

from engine.dsp.compiler import inline, real
from engine.dsp.layout import Samples
from engine.dsp.maths import mix


@inline
def tap(ring: Samples, at: int, frames: float, mask: int) -> float:
    """What was written some frames before `at`, interpolated."""
    whole = np.int32(frames)
    newer, older = ring[np.uint32((at - whole) & mask)], ring[np.uint32((at - whole - 1) & mask)]
    return mix(newer, older, frames - real(whole))


def mask_for(frames: float) -> int:
    """The mask of the smallest ring that holds some frames. Memory beyond it is never touched."""
    return (1 << int(frames + 2).bit_length()) - 1
