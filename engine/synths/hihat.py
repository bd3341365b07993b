"""Six square waves at clashing ratios, with noise, through a steep high-pass and a low-pass."""

import numpy as np

from engine.dsp.envelopes import decay
from engine.dsp.filters import SVF, prewarp, svf
from engine.dsp.maths import exp2, greater, lesser, log2, sine, wrap
from engine.dsp.oscillators import noise, random, square, step_of
from engine.jit.instructions import choose, real, sqrt
from engine.jit.layout import LANES, QUANTUM, Record, rows
from engine.jit.vectorise import simd
from engine.model.engines import HIHAT
from engine.synths.interface import synth

# The cymbal oscillators of the classic analogue drum machine, in octaves above the lowest.
_OCTAVES = np.log2(np.array([205.3, 304.4, 369.6, 522.7, 540.0, 800.0]) / 205.3).astype(np.float32)
_SQUARES = len(_OCTAVES)
_INSTANT_MS = 0.1  # the shortest attack is none at all
_TOP_HZ = 14000.0  # above this, noise is only fizz that uses up headroom


@synth(
    HIHAT,
    phases=rows(_SQUARES),
    step=rows(),
    fallen=rows(),
    edge=SVF,
    ring=SVF,
    top=SVF,
    top_g=rows(),
    g=rows(),
    metal_gain=rows(),
    hiss_gain=rows(),
    damping=rows(),
)
def render(v: Record) -> None:
    for n in simd(LANES):
        corner = lesser(v.tone[n] * exp2(0.35 * log2(v.transposed[n])), 16000.0)
        v.g[n] = prewarp(corner, v.dt)
        v.top_g[n] = prewarp(greater(_TOP_HZ, 1.3 * corner), v.dt)
        v.damping[n] = 1.3 * exp2(-3.0 * v.resonance[n])
        evened = sqrt(v.damping[n])
        # Less of a square wave is left, the further the corner lies above it.
        left = sqrt(greater(corner / v.hz[n], 2.0)) * (1.0 + corner / 9000.0)
        near_top = lesser(corner * v.dt, 0.3)
        left *= exp2(14.0 * near_top * near_top)  # what band-limiting takes off a square up there
        v.metal_gain[n] = sine(0.25 * v.metal[n]) * left * evened * 0.041
        v.hiss_gain[n] = sine(0.25 - 0.25 * v.metal[n]) * evened * 0.47
    for i in range(QUANTUM):
        for n in simd(LANES):
            v.out[i, n] = noise(v, n) * v.hiss_gain[n]
    for k in range(_SQUARES):
        for n in simd(LANES):
            v.step[n] = step_of(v.hz[n] * exp2(_OCTAVES[k] * (0.7 + 0.6 * v.spread[n])), v.dt)
            anywhere = random(v, n)  # the oscillators run free, so no two hits are alike
            v.phases[k, n] = choose(v.age[n] == 0.0, anywhere, v.phases[k, n])
        for i in range(QUANTUM):
            for n in simd(LANES):
                v.phases[k, n] = wrap(v.phases[k, n] + v.step[n])
                v.out[i, n] += square(v.phases[k, n], 1.0 / v.step[n]) * v.metal_gain[n]
    for i in range(QUANTUM):
        for n in simd(LANES):
            ms = 1000.0 * (v.age[n] + real(i + 1) * v.dt)
            falling = v.dt if ms > v.attack[n] + v.hold[n] else 0.0
            v.alive[n] = decay(v.fallen, n, falling, v.decay[n])
            # Shaped before the filters, which then take the thump out of the onset.
            x = v.out[i, n] * v.alive[n] * lesser((ms + _INSTANT_MS) / v.attack[n], 1.0)
            _, _, x = svf(v.edge, n, x, 0.8 * v.g[n], 1.3)
            _, band, high = svf(v.ring, n, x, v.g[n], v.damping[n])
            v.out[i, n], _, _ = svf(v.top, n, high + 0.6 * band, v.top_g[n], 1.3)
