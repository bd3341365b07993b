"""Waveshapers for voices. Each returns its curve's mean between the last input and this one,
which holds aliasing down; `last` is a row that remembers the input."""

from engine.dsp.maths import greater, sine
from engine.jit.compiler import inline
from engine.jit.instructions import sqrt
from engine.jit.layout import Samples

_TURN = 6.283185


@inline
def soft_clip(last: Samples, n: int, x: float) -> float:
    """x / sqrt(1 + x^2)."""
    before: float = last[n]
    last[n] = x
    return (x + before) / (sqrt(1.0 + x * x) + sqrt(1.0 + before * before))


@inline
def overdrive(last: Samples, n: int, x: float, gain: float) -> float:
    """`soft_clip` with some gain, scaled so that 1 stays 1."""
    return soft_clip(last, n, x * gain) * (sqrt(1.0 + gain * gain) / gain)


@inline
def fold(last: Samples, n: int, x: float) -> float:
    """A sine of the input: it turns back at 1, 3, 5 and so on."""
    before: float = last[n]
    last[n] = x
    half_way = greater(abs(x - before) * 0.125, 1e-6)  # cycles
    return sine((x + before) * 0.125) * sine(half_way) / (half_way * _TURN)
