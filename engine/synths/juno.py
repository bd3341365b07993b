"""Saw, pulse, sub and noise into a four-pole low-pass; then a high-pass and a chorus.

The chorus rates and delays and the high-pass corners are those measured on a Juno-60.
"""

import numpy as np

from engine.dsp import edges, ladder
from engine.dsp.delay_line import seal, sweep
from engine.dsp.envelopes import ADSR, BEFORE, adsr
from engine.dsp.filters import low_pass, pole_share
from engine.dsp.maths import approach, exp2, greater, lag, lesser, log2, mix, ramp, wrap
from engine.dsp.oscillators import random, step_of, triangle
from engine.jit.compiler import disjoint
from engine.jit.instructions import choose, real, sqrt
from engine.jit.layout import LANES, QUANTUM, REAL, Record, Samples, reals, rows
from engine.jit.vectorise import simd
from engine.model.engines import JUNO
from engine.synths.interface import effect, synth

_OVERSAMPLE = 2
_SAMPLES = QUANTUM * _OVERSAMPLE
_MIDDLE_C = 261.63  # Hz; tracking leaves the cutoff alone here
_HIGH_PASS_HZ = np.array([0, 154, 339, 720], np.float32)

_CHIP_HZ = 9000.0  # the bucket-brigade chips pass no top end
_RING = 2048  # frames; holds the longest delay at the highest rate
# For off, I, II and I+II: LFO in Hz, centre and depth in seconds, and the right side's polarity.
_CHORUS = np.array(
    [
        [0.513, 0.003505, 0.001845, -1],
        [0.513, 0.003505, 0.001845, -1],
        [0.863, 0.003505, 0.001845, -1],
        [9.75, 0.0035, 0.0002, 1],
    ],
    np.float32,
)


@effect(
    JUNO,
    ring=reals(_RING + QUANTUM),
    delayed=reals(QUANTUM),
    at=REAL,
    lfo=REAL,
    wet=REAL,
    depth=reals(2),
    frames=reals(2),
    thinning=REAL,
    poles=reals(2),
)
def thin_and_chorus(e: Record) -> None:
    quantum, mode = e.dt * real(QUANTUM), _CHORUS[int(e.chorus)]
    glide = 1.0 if e.fresh else lag(quantum, 0.02)
    wanted = 1.0 if e.chorus else 0.0
    wet_before = wanted if e.fresh else e.wet
    e.wet = approach(wet_before, wanted, glide)
    e.thinning = approach(e.thinning, _HIGH_PASS_HZ[int(e.highpass)], glide)
    e.lfo = wrap(e.lfo + mode[0] * quantum)

    if e.thinning > 0.0:
        low_pass(e.poles, 0, e.mono, e.delayed, pole_share(e.thinning, e.dt))
        for i in simd(QUANTUM):
            e.mono[i] -= e.delayed[i]
    at = int(e.at) & (_RING - 1)
    low_pass(e.poles, 1, e.mono, e.ring[at:], pole_share(_CHIP_HZ, e.dt))
    seal(e.ring, at, _RING - 1)
    for side in range(2):
        e.depth[side] = mix(e.depth[side], mode[2] * (mode[3] if side else 1.0), glide)
        after = (mode[1] + e.depth[side] * triangle(e.lfo)) / e.dt
        before, e.frames[side] = after if e.fresh else e.frames[side], after
        sweep(e.ring, at, before, after, _RING - 1, e.delayed)
        for i in simd(QUANTUM):
            both = 0.82 * e.mono[i] + 0.62 * e.delayed[i]  # equal parts would cancel low notes
            e.stereo[side, i] = mix(e.mono[i], both, ramp(wet_before, e.wet, i))
    e.at = real((at + QUANTUM) & (_RING - 1))


@disjoint
def _filter(v: Record, jumps: Samples, out: Samples) -> None:
    for i in range(_SAMPLES):
        for n in simd(LANES):
            x = edges.next_sample(v.wave, jumps, i, n) + v.hiss[n] * random(v, n)
            v.loudness[n] += v.swell[n]
            out[i, n] = ladder.run(v.ladder, n, x) * v.loudness[n]


@synth(
    JUNO,
    oversample=_OVERSAMPLE,
    effect=thin_and_chorus,
    phase=rows(),  # of the sub; the saw and the pulse run twice as fast
    step=rows(),
    duty=rows(),
    lfo=rows(),
    contour=ADSR,
    wave=edges.WAVE,
    ladder=ladder.LADDER,
    gain=rows(),
    hiss=rows(),
    loudness=rows(),
    swell=rows(),  # what the loudness gains in a sample
)
def render(v: Record) -> None:
    for n in simd(LANES):
        anywhere = random(v, n)  # so that the notes of a chord do not start on one peak
        v.phase[n] = choose(v.age[n] == 0.0, anywhere, v.phase[n])
        contour = adsr(
            v.contour, n, v.quantum, v.gate[n], v.attack[n], v.decay[n], v.sustain[n], v.release[n]
        )
        v.alive[n] = greater(contour, v.gate[n])
        v.lfo[n] = wrap(v.lfo[n] + v.lfo_rate[n] * v.quantum)
        lfo = triangle(v.lfo[n])
        v.step[n] = step_of(v.hz[n] * exp2(lfo * v.lfo_pitch[n] / 12.0), v.dt)
        v.duty[n] = mix(v.width[n], 0.05, v.pwm[n] * (0.5 + 0.5 * lfo))
        octaves = 7.0 * v.envelope[n] * contour + 3.0 * v.lfo_cutoff[n] * lfo
        octaves += v.tracking[n] * log2(v.hz[n] / _MIDDLE_C)
        share = pole_share(lesser(v.cutoff[n] * exp2(octaves), 22000.0), v.dt)
        into, out = ladder.begin(v.ladder, n, share, 3.9 * v.resonance[n])
        # Adding a wave thickens the sound more than it raises it. Resonance would thin it.
        crowd = greater(v.saw[n] + 1.4 * v.pulse[n] + 0.6 * v.sub[n], 1.0)
        v.gain[n] = into * (0.3 + 0.6 * v.resonance[n]) / sqrt(crowd)
        v.hiss[n] = v.gain[n] * v.noise[n] * v.noise_gain
        v.loudness[n] = 1.5 * out * v.contour[BEFORE, n]
        v.swell[n] = 1.5 * out * (contour - v.contour[BEFORE, n]) / real(_SAMPLES)

    edges.begin(v.wave, v.scratch, _SAMPLES)
    for n in simd(LANES):  # the pulse is the saw less a later one
        level = v.gain[n] * (v.saw[n] + 0.7 * v.pulse[n])
        edges.plan_saw(v.wave, n, 2.0 * v.phase[n], v.step[n], level)
    edges.draw(v.wave, v.scratch, _SAMPLES, edges.SAW)
    for n in simd(LANES):
        level = -0.7 * v.gain[n] * v.pulse[n]
        edges.plan_saw(v.wave, n, 2.0 * v.phase[n] + v.duty[n], v.step[n], level)
    edges.draw(v.wave, v.scratch, _SAMPLES, edges.SAW)
    for n in simd(LANES):
        edges.plan_square(v.wave, n, v.phase[n], 0.5 * v.step[n], 0.7 * v.gain[n] * v.sub[n])
    edges.draw(v.wave, v.scratch, _SAMPLES, edges.SQUARE)
    for n in simd(LANES):
        edges.lead_in(v.wave, v.scratch, n)
        v.phase[n] = wrap(v.phase[n] + 0.5 * v.step[n] * real(_SAMPLES))

    _filter(v, v.scratch, v.out)
    for n in simd(LANES):
        ladder.end(v.ladder, n)
