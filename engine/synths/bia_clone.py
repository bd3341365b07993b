"""Six oscillators and noise into a wavefolder, with the envelope applied again after it."""

import math

import numpy as np

from engine.dsp.maths import clip, exp2, fall, greater, lesser, mix, positive, sine, wrap
from engine.dsp.oscillators import MAX_STEP, noise, saw, square, triangle
from engine.dsp.shapers import fold
from engine.jit.compiler import disjoint, inline, routine
from engine.jit.instructions import choose, real
from engine.jit.layout import FEW, QUANTUM, Record, Samples, rows
from engine.jit.vectorise import simd
from engine.model.engines import BIA_CLONE
from engine.synths.interface import synth

_OVERSAMPLE = 4
_SAMPLES = QUANTUM * _OVERSAMPLE
_LIQUID, _METAL = 1.0, 2.0
_HARMONIC = np.array([1, 2, 3, 4, 5, 6], np.float32)
_PRIME = np.array([1, 3, 5, 7, 11, 13], np.float32)
_PARTIALS = len(_PRIME)
_EDGE, _FOLDED_EDGE = 1e-5, 8e-5  # seconds: a quarter of an edge, with no fold and with all
_BURST_HALF_LIFE = 0.008  # seconds
_BURST_RATE = math.log(2) / _BURST_HALF_LIFE  # the share that it loses, for each second
_STACK = 3  # operators, in metal mode: each modulates the one below


@inline
def _morphed(phase: float, period: float, morph: float, edged: bool) -> float:
    place = 3.0 * morph
    wave = mix(sine(phase), triangle(phase), lesser(place, 1.0))
    if not edged:
        return wave
    wave = mix(wave, -saw(phase + 0.5, period), clip(place - 1.0, 0.0, 1.0))
    return mix(wave, 0.8 * square(phase, period), positive(place - 2.0))


@inline
def _oscillate(v: Record, out: Samples, modulation: Samples, edged: bool) -> None:
    for i in range(_SAMPLES):
        for n in simd(FEW):
            along = real(i) / real(_SAMPLES)
            morph = mix(v.morph_before[n], v.morph[n], along) * v.shape[n]
            phase = v.phase[n] + v.step[n] * real(i + 1) + modulation[i, n]
            wave = _morphed(phase, v.period[n], morph, edged) * mix(v.start[n], v.finish[n], along)
            out[i, n] += wave * v.heard[n]
            modulation[i, n] = wave * v.index[n]


@disjoint
def _add_partial(v: Record, out: Samples, modulation: Samples) -> None:
    """Leaves out what no sounding voice needs. That changes no voice's sound."""
    needed = edged = False
    for n in simd(FEW):
        present = (v.serial[n] != 0) & (v.start[n] + v.finish[n] > 0.0)
        needed |= present
        edged |= present & (3.0 * (greater(v.morph_before[n], v.morph[n]) * v.shape[n]) > 1.0)
    if edged:
        _oscillate(v, out, modulation, True)
    elif needed:
        _oscillate(v, out, modulation, False)
    else:
        for i in range(_SAMPLES):
            for n in simd(FEW):
                modulation[i, n] = 0.0


@routine
def _prepare_partial(v: Record, k: int) -> None:
    """Sets a partial's phase and step, its level at each end of the quantum, and where it goes."""
    overtone, stacked = real(k), k % _STACK != 0
    for n in simd(FEW):
        metal = v.mode[n] == _METAL
        step = v.swept_hz[n] * mix(_HARMONIC[k], _PRIME[k], v.spread[n]) * v.dt
        v.step[n] = lesser(step, MAX_STEP)
        v.phase[n] = v.phases[k, n]
        v.phases[k, n] = wrap(v.phase[n] + v.step[n] * real(_SAMPLES))
        # Folding and modulation steepen an edge until it aliases, so edges start out wider.
        edge = mix(_EDGE, _FOLDED_EDGE, v.fold[n]) * choose(metal, 1.0 + 6.0 * v.harmonics[n], 1.0)
        widened = greater(edge / v.dt, 1.0)
        v.period[n] = 1.0 / lesser(step * widened, MAX_STEP)
        # The harmonics knob brings the overtones in one by one, and lets them last longer.
        present = clip(7.0 * v.harmonics[n] - overtone + 1.0, 0.0, 1.0) / (1.0 + 0.5 * overtone)
        present = greater(v.harmonics[n] if metal else present, 1.0 - overtone)
        present *= clip(8.0 - 64.0 * step, 0.0, 1.0)  # fades out above the audible range
        haste = 0.5 + overtone * (1.0 - v.harmonics[n]) * (0.25 if metal else 0.6)
        v.start[n] = choose(v.age[n] == 0.0, present, v.end[k, n])
        v.finish[n] = v.end[k, n] = present * exp2(-haste * v.fallen[n])
        modulates = metal & stacked
        v.heard[n] = 0.0 if modulates else 1.0
        v.index[n] = 0.55 if modulates else 0.0  # cycles
        v.shape[n] = 0.33 if modulates else 1.0  # an edge in a modulator would alias


@synth(
    BIA_CLONE,
    lanes=FEW,
    oversample=_OVERSAMPLE,
    phases=rows(_PARTIALS),
    rise=rows(),
    risen=rows(),
    fallen=rows(),
    fallen_before=rows(),
    swept_hz=rows(),
    burst=rows(),
    phase=rows(),
    step=rows(),
    start=rows(),
    finish=rows(),
    end=rows(_PARTIALS),
    heard=rows(),
    index=rows(),
    shape=rows(),
    period=rows(),
    folded=rows(),
)
def render(v: Record) -> None:
    for n in simd(FEW):
        v.rise[n] = 0.4 * greater(v.attack[n] - 0.5, 0.0)  # seconds
        v.fallen_before[n] = v.fallen[n]
        v.fallen[n] += (
            fall(v.quantum, v.decay[n]) if (v.risen[n] >= 1.0) | (v.rise[n] == 0.0) else 0.0
        )
        sweep = 2.2 * exp2(-v.age[n] / 0.016) if v.mode[n] == _LIQUID else 0.0  # octaves
        pop = clip(1.0 - 8.0 * abs(v.attack[n] - 0.42), 0.0, 1.0) * exp2(-v.age[n] / 0.0015)
        v.swept_hz[n] = v.hz[n] * exp2(sweep + 2.0 * pop)
        v.burst[n] = exp2(-v.age[n] / _BURST_HALF_LIFE) * greater(0.9 - 2.0 * v.attack[n], 0.0)
        v.alive[n] = 4.0 * exp2(-v.fallen[n])
    for i in range(_SAMPLES):
        for n in simd(FEW):
            v.out[i, n] = noise(v, n) * v.burst[n]
            v.burst[n] *= 1.0 - _BURST_RATE * v.dt
            v.scratch[i, n] = 0.0  # the phase modulation for the next partial
    for k in range(_PARTIALS - 1, -1, -1):
        _prepare_partial(v, k)
        _add_partial(v, v.out, v.scratch)
    for i in range(_SAMPLES):
        for n in simd(FEW):
            risen = v.risen[n] = lesser(v.risen[n] + v.dt / greater(v.rise[n], 1e-6), 1.0)
            along = real(i) / real(_SAMPLES)
            depth = mix(v.fold_before[n], v.fold[n], along)
            gain = (0.7 - 0.3 * mix(v.harmonics_before[n], v.harmonics[n], along)) * exp2(
                3.5 * depth
            )
            x = fold(v.folded, n, v.out[i, n] * gain * risen)
            fallen = mix(v.fallen_before[n], v.fallen[n], along)
            v.out[i, n] = x * exp2(-0.5 * fallen) * mix(0.85, 0.55, depth)
