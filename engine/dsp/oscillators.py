"""Band-limited waves. Phases are in cycles; `step` is the phase gained in one sample."""

import numpy as np

from engine.dsp.maths import lesser, mirrored, positive, wrap
from engine.jit.compiler import inline
from engine.jit.instructions import real
from engine.jit.layout import Record

MAX_STEP = 0.24  # beyond this, the corrections of neighbouring edges would overlap


@inline
def step_of(hz: float, dt: float) -> float:
    return lesser(hz * dt, MAX_STEP)


@inline
def _edge(distance: float) -> float:
    """What turns a jump of 2 into a cubic B-spline step, some samples away from it."""
    far, near = positive(2.0 - distance), positive(1.0 - distance)
    far, near = far * far, near * near
    return (far * far - 4.0 * near * near) * (1.0 / 12.0)


@inline
def saw(phase: float, period: float) -> float:
    """Rises through 0 at phase 0. `period` is in samples."""
    x = wrap(phase)
    softened = _edge((0.5 - abs(x)) * period)
    return 2.0 * x - (softened if x > 0.0 else -softened)


@inline
def square(phase: float, period: float) -> float:
    """High for the first half of the cycle."""
    x = wrap(phase)
    level = 1.0 - _edge(lesser(abs(x), 0.5 - abs(x)) * period)
    return level if x > 0.0 else -level


@inline
def triangle(phase: float) -> float:
    """In phase with a sine. Its overtones fall fast enough for an oversampled voice."""
    return 4.0 * mirrored(phase)


@inline
def random(v: Record, n: int) -> float:
    """The lane's next random number, from -1 to 1."""
    v.seed[n] = np.uint32(v.seed[n] * np.uint32(1664525) + np.uint32(1013904223))
    return real(np.int32(v.seed[n])) * (1.0 / 2147483648.0)


@inline
def noise(v: Record, n: int) -> float:
    """White noise that is equally loud at every sample rate."""
    return random(v, n) * real(v.noise_gain)
