"""Saw, pulse, sub and noise into a four-pole low-pass; then a high-pass and a chorus.

The chorus rates and delays and the high-pass corners are those measured on a Juno-60.
"""

import numpy as np

from engine.dsp.compiler import real, sqrt
from engine.dsp.delay_line import tap
from engine.dsp.envelopes import ADSR, BEFORE, LEVEL, adsr
from engine.dsp.filters import LADDER, ladder, one_pole, pole_share
from engine.dsp.layout import LANES, REAL, TICK, Record, reals, rows
from engine.dsp.maths import approach, exp2, greater, lag, lesser, log2, mix, ramp, wrap
from engine.dsp.oscillators import noise, random, saw, square, step_of, triangle
from engine.dsp.vectorise import simd
from engine.model.engines import JUNO
from engine.synths.interface import effect, synth

_OVERSAMPLE = 2
_SAMPLES = TICK * _OVERSAMPLE
_MIDDLE_C = 261.63  # Hz; tracking leaves the cutoff alone here
_HIGH_PASS_HZ = np.array([0, 154, 339, 720], np.float32)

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
    ring=reals(_RING),
    at=REAL,
    lfo=REAL,
    wet=REAL,
    depth=reals(2),
    frames=reals(2),
    thinning=REAL,
    poles=reals(2),
)
def thin_and_chorus(e: Record) -> None:
    tick, mode = e.dt * real(TICK), _CHORUS[int(e.chorus)]
    glide = 1.0 if e.fresh else lag(tick, 0.02)
    wanted = 1.0 if e.chorus else 0.0
    wet_before = wanted if e.fresh else e.wet
    e.wet = approach(wet_before, wanted, glide)
    e.thinning = approach(e.thinning, _HIGH_PASS_HZ[int(e.highpass)], glide)
    e.lfo = wrap(e.lfo + mode[0] * tick)

    at, high_pass, dull = int(e.at), pole_share(e.thinning, e.dt), pole_share(9000.0, e.dt)
    if e.thinning > 0.0:
        for i in range(TICK):
            e.mono[i] -= one_pole(e.poles, 0, e.mono[i], high_pass)
    for i in range(TICK):  # the bucket-brigade chips pass no top end
        e.ring[(at + i) & (_RING - 1)] = one_pole(e.poles, 1, e.mono[i], dull)
    for side in range(2):
        e.depth[side] = mix(e.depth[side], mode[2] * (mode[3] if side else 1.0), glide)
        after = (mode[1] + e.depth[side] * triangle(e.lfo)) / e.dt
        before, e.frames[side] = after if e.fresh else e.frames[side], after
        for i in simd(TICK):
            delayed = tap(e.ring, at + i, ramp(before, after, i), _RING - 1)
            both = 0.82 * e.mono[i] + 0.62 * delayed  # equal parts would cancel low notes
            e.stereo[side, i] = mix(e.mono[i], both, ramp(wet_before, e.wet, i))
    e.at = real((at + TICK) & (_RING - 1))


@synth(
    JUNO,
    oversample=_OVERSAMPLE,
    effect=thin_and_chorus,
    phase=rows(),  # of the sub; the saw and the pulse run twice as fast
    step=rows(),
    period=rows(),
    duty=rows(),
    lfo=rows(),
    contour=ADSR,
    poles=LADDER,
    share=rows(),
    gain=rows(),
)
def render(v: Record) -> None:
    for n in simd(LANES):
        anywhere = random(v, n)  # so that the notes of a chord do not start on one peak
        v.phase[n] = anywhere if v.age[n] == 0.0 else v.phase[n]
        contour = adsr(
            v.contour, n, v.tick, v.gate[n], v.attack[n], v.decay[n], v.sustain[n], v.release[n]
        )
        v.alive[n] = greater(contour, v.gate[n])
        v.lfo[n] = wrap(v.lfo[n] + v.lfo_rate[n] * v.tick)
        lfo = triangle(v.lfo[n])
        step = step_of(v.hz[n] * exp2(lfo * v.lfo_pitch[n] / 12.0), v.dt)
        v.step[n], v.period[n] = 0.5 * step, 1.0 / step
        v.duty[n] = mix(v.width[n], 0.05, v.pwm[n] * (0.5 + 0.5 * lfo))
        octaves = 7.0 * v.envelope[n] * contour + 3.0 * v.lfo_cutoff[n] * lfo
        octaves += v.tracking[n] * log2(v.hz[n] / _MIDDLE_C)
        v.share[n] = pole_share(lesser(v.cutoff[n] * exp2(octaves), 22000.0), v.dt)
        # Adding a wave thickens the sound more than it raises it. Resonance would thin it.
        crowd = greater(v.saw[n] + 1.4 * v.pulse[n] + 0.6 * v.sub[n], 1.0)
        v.gain[n] = (0.3 + 0.6 * v.resonance[n]) / sqrt(crowd)
    for i in range(_SAMPLES):
        for n in simd(LANES):
            v.phase[n] = wrap(v.phase[n] + v.step[n])
            ramp_up = saw(2.0 * v.phase[n], v.period[n])
            pulse = ramp_up - saw(2.0 * v.phase[n] + v.duty[n], v.period[n])
            sub = square(v.phase[n], 2.0 * v.period[n])
            x = v.saw[n] * ramp_up + 0.7 * (v.pulse[n] * pulse + v.sub[n] * sub)
            x += v.noise[n] * noise(v, n)

            x = ladder(v.poles, n, x * v.gain[n], v.share[n], 3.9 * v.resonance[n])
            along = real(i + 1) / real(_SAMPLES)
            v.out[i, n] = 1.5 * x * mix(v.contour[BEFORE, n], v.contour[LEVEL, n], along)
