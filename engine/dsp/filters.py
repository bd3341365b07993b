"""Filters, all trapezoidal and free of delay in their feedback, so that they can be swept."""

from engine.dsp.maths import clip, sine
from engine.jit.compiler import disjoint, inline
from engine.jit.instructions import fused
from engine.jit.layout import QUANTUM, Samples, rows

SVF = rows(2)


@inline
def prewarp(hz: float, dt: float) -> float:
    """The integrator gain that puts a corner at `hz`, or just under half the sample rate."""
    half_turn = 0.5 * clip(hz * dt, 0.0, 0.49)
    return sine(half_turn) / sine(0.25 - half_turn)


@inline
def svf(state: Samples, n: int, x: float, g: float, damping: float) -> tuple[float, float, float]:
    """A state-variable filter's low, band and high outputs. Damping is 1 / Q."""
    band = (state[0, n] + g * (x - state[1, n])) * (1.0 / (1.0 + g * (g + damping)))
    low = state[1, n] + g * band
    state[0, n] = 2.0 * band - state[0, n]
    state[1, n] = 2.0 * low - state[1, n]
    return low, band, x - damping * band - low


@inline
def pole_share(hz: float, dt: float) -> float:
    """The coefficient of `one_pole` and the ladder for a corner at `hz`."""
    g = prewarp(hz, dt)
    return g / (1.0 + g)


@inline
def one_pole(state: Samples, n: int, x: float, share: float) -> float:
    """A low-pass; the input less the result is a high-pass."""
    low: float = share * x + (state[n] - share * state[n])  # the input waits on one operation
    state[n] = 2.0 * low - state[n]
    return low


@inline
def steady_pole(state: Samples, n: int, x: float, share: float) -> float:
    """`one_pole` for a share that holds through a loop. A sample waits on one operation."""
    kept = 1.0 - 2.0 * share
    before: float = state[n]
    after = state[n] = fused(kept, before, (1.0 - kept) * x)
    return 0.5 * (before + after)


@disjoint
def low_pass(state: Samples, n: int, signal: Samples, out: Samples, share: float) -> None:
    """One quantum of one signal through one pole."""
    for i in range(QUANTUM):
        out[i] = steady_pole(state, n, signal[i], share)
