"""Reading from a ring buffer whose size is a power of two."""

from engine.dsp.compiler import inline, real
from engine.dsp.layout import Samples
from engine.dsp.maths import mix


@inline
def tap(ring: Samples, at: int, frames: float, mask: int) -> float:
    """What was written some frames before `at`, interpolated."""
    whole = int(frames)
    newer, older = ring[(at - whole) & mask], ring[(at - whole - 1) & mask]
    return mix(newer, older, frames - real(whole))


def mask_for(frames: float) -> int:
    """The mask of the smallest ring that holds some frames. Memory beyond it is never touched."""
    return (1 << int(frames + 2).bit_length()) - 1
