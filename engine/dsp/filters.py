"""Filters, all trapezoidal and free of delay in their feedback, so that they can be swept."""

from engine.dsp.compiler import inline
from engine.dsp.layout import Samples, rows
from engine.dsp.maths import clip, sine

SVF = rows(2)
LADDER = rows(4)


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
    """The coefficient of `one_pole` and `ladder` for a corner at `hz`."""
    g = prewarp(hz, dt)
    return g / (1.0 + g)


@inline
def one_pole(state: Samples, n: int, x: float, share: float) -> float:
    """A low-pass; the input less the result is a high-pass."""
    low: float = share * x + (state[n] - share * state[n])  # the input waits on one operation
    state[n] = 2.0 * low - state[n]
    return low


@inline
def ladder(state: Samples, n: int, x: float, share: float, feedback: float) -> float:
    """A four-pole low-pass that sings from a feedback of 4. Its input saturates gently."""
    squared = share * share
    stored = (state[0, n] * share + state[1, n]) * squared + (state[2, n] * share + state[3, n])
    solved = 1.0 / (1.0 + feedback * squared * squared)
    x = x * solved - (feedback * (1.0 - share) * solved) * stored
    x = clip(x, -4.5, 4.5)
    x -= (x * x) * (x * (1.0 / 60.75))  # flat at the clip, so there is no corner
    x = one_pole(state[0], n, x, share)
    x = one_pole(state[1], n, x, share)
    x = one_pole(state[2], n, x, share)
    return one_pole(state[3], n, x, share)
