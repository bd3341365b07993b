"""Envelopes. They start from zeroed state and follow their settings while a note sounds."""

from engine.dsp.maths import exp2, fall, lesser, mix
from engine.jit.compiler import inline
from engine.jit.layout import Samples, rows

ADSR = rows(3)
LEVEL, BEFORE, _PEAKED = range(
    3
)  # its rows: this quantum's level, the last quantum's, and the phase


@inline
def decay(fallen: Samples, n: int, seconds: float, decay_ms: float) -> float:
    """Falls from 1 for some more time. `fallen` is a row that counts the octaves lost."""
    fallen[n] += fall(seconds, decay_ms)
    return exp2(-fallen[n])


@inline
def adsr(
    state: Samples,
    n: int,
    seconds: float,
    gate: float,
    attack_ms: float,
    decay_ms: float,
    sustain: float,
    release_ms: float,
) -> float:
    """Moves on by one quantum. The rise is straight; the falls are exponential."""
    before: float = state[LEVEL, n]
    held = gate > 0.0
    rising = lesser(before + seconds * 1000.0 / attack_ms, 1.0)
    left = exp2(-fall(seconds, decay_ms if held else release_ms))
    falling = mix(sustain if held else 0.0, before, left)
    level = rising if held & (state[_PEAKED, n] == 0.0) else falling
    state[_PEAKED, n] = 1.0 if level >= 1.0 else state[_PEAKED, n]
    state[BEFORE, n] = before
    state[LEVEL, n] = level
    return level
