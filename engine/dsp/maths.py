"""Functions without branches or library calls, so that loops which use them vectorise."""

import math

import numpy as np

from engine.jit.compiler import inline
from engine.jit.instructions import bits_of_float, choose, float_from_bits, nearest, real
from engine.jit.layout import QUANTUM

PER_QUANTUM = 1 / QUANTUM
OCTAVES_PER_DB = 1 / (20 * math.log10(2))
_OCTAVES_IN_60_DB = 60 * OCTAVES_PER_DB
_LOG2_E = math.log2(math.e)


@inline
def clip(x: float, low: float, high: float) -> float:
    x = choose(x > low, x, low)
    return choose(x < high, x, high)


@inline
def greater(a: float, b: float) -> float:
    return choose(a > b, a, b)


@inline
def lesser(a: float, b: float) -> float:
    return choose(a < b, a, b)


@inline
def positive(x: float) -> float:
    """`greater(x, 0.0)` in one instruction: a negative float's bits are a negative integer."""
    bits = bits_of_float(x)
    return float_from_bits(np.int32(bits if bits > 0 else 0))


@inline
def counted(index: int) -> float:
    """`real` for the index of a `simd` loop. Only AVX-512 converts vectors of 64-bit integers."""
    return real(np.int32(index))


@inline
def mix(a: float, b: float, amount: float) -> float:
    return a + (b - a) * amount


@inline
def ramp(before: float, after: float, frame: int) -> float:
    """A value on its way through a quantum; it arrives on the last frame."""
    return mix(before, after, counted(frame + 1) * PER_QUANTUM)


@inline
def eased(along: float) -> float:
    """From 0 to 1 with no corner at either end: a corner in a fade clicks."""
    return along * along * (3.0 - 2.0 * along)


@inline
def approach(value: float, target: float, share: float) -> float:
    """Closes a share of the gap, and the last of it at once, so that "off" is exactly off."""
    return choose(abs(target - value) < 1e-4, target, mix(value, target, share))


@inline
def wrap(phase: float) -> float:
    """A phase in cycles, brought within half a cycle of 0, where float32 is finest."""
    return phase - nearest(phase)


@inline
def exp2(x: float) -> float:
    """2 to the power x, within 3 parts in a million."""
    x = clip(x, -100.0, 100.0)
    whole = nearest(x)
    f = x - whole
    series = 0.05550411 + f * (0.009618129 + f * (0.001333356 + f * 0.0001540353))
    series = 1.0 + f * (0.6931472 + f * (0.2402265 + f * series))
    return series * float_from_bits(np.int32((np.int32(whole) + 127) << 23))


@inline
def log2(x: float) -> float:
    """Within 0.0003, which is 0.002 dB. x must be positive."""
    bits = bits_of_float(x)
    mantissa = float_from_bits(np.int32(bits & 0x7FFFFF | 0x3F800000))
    t = (mantissa - 1.0) / (mantissa + 1.0)
    series = t * (2.0 * _LOG2_E) * (1.0 + t * t * (0.3333333 + t * t * 0.2167))
    return real(np.int32((bits >> 23) - 127)) + series


@inline
def gain_of(decibels: float) -> float:
    return exp2(decibels * OCTAVES_PER_DB)


@inline
def note_hz(note: float) -> float:
    return 440.0 * exp2((note - 69.0) * (1.0 / 12.0))


@inline
def fall(seconds: float, decay_ms: float) -> float:
    """Octaves of level lost in some time, by something that loses 60 dB in `decay_ms`."""
    return seconds * (1000.0 * _OCTAVES_IN_60_DB) / decay_ms


@inline
def lag(seconds: float, time_constant: float) -> float:
    """The share of a gap that a one-pole lag closes in some time."""
    return 1.0 - exp2(-_LOG2_E * seconds / time_constant)


@inline
def mirrored(phase: float) -> float:
    """The phase within a quarter of a cycle of 0 that has the same sine."""
    x = wrap(phase)
    return lesser(greater(x, -0.5 - x), 0.5 - x)


@inline
def sine(phase: float) -> float:
    """The sine of a phase in cycles, within 4 parts in a million."""
    x = mirrored(phase)
    x2 = x * x
    series = 81.60525 + x2 * (-76.70586 + x2 * (42.05869 - x2 * 15.09464))
    return x * (6.283185 + x2 * (-41.34170 + x2 * series))


@inline
def tanh(x: float) -> float:
    """A Pade approximant, within 0.0001."""
    x = clip(x, -4.97, 4.97)
    x2 = x * x
    above = 135135.0 + x2 * (17325.0 + x2 * (378.0 + x2))
    return x * above / (135135.0 + x2 * (62370.0 + x2 * (3150.0 + x2 * 28.0)))
