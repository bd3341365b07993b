"""A sine that falls onto its note, overdriven, with a ping of filtered noise for the beater."""

from engine.dsp.envelopes import decay
from engine.dsp.filters import SVF, prewarp, svf
from engine.dsp.maths import exp2, mix, ramp, sine, wrap
from engine.dsp.oscillators import noise, step_of
from engine.dsp.shapers import overdrive
from engine.jit.instructions import real
from engine.jit.layout import FEW, QUANTUM, Record, rows
from engine.jit.vectorise import simd
from engine.model.engines import KICK
from engine.synths.interface import synth

_BEATER_HALF_LIFE = 0.0016  # seconds


@synth(KICK, lanes=FEW, phase=rows(), fallen=rows(), driven=rows(), beater=SVF, beater_g=rows())
def render(v: Record) -> None:
    for n in simd(FEW):
        v.beater_g[n] = prewarp(v.tone[n], v.dt)
    for i in range(QUANTUM):
        for n in simd(FEW):
            time = v.age[n] + real(i) * v.dt
            above = v.sweep[n] * exp2(-1000.0 * time / v.sweep_time[n])
            v.phase[n] = wrap(v.phase[n] + step_of(v.hz[n] * exp2(above / 12.0), v.dt))
            falling = v.dt if 1000.0 * time > v.hold[n] else 0.0
            level = decay(v.fallen, n, falling, v.decay[n])
            drive = ramp(v.drive_before[n], v.drive[n], i)
            gain = 0.3 + drive * (2.0 + 9.0 * drive)
            body = overdrive(v.driven, n, sine(v.phase[n]) * level, gain)

            strike = exp2(-time / _BEATER_HALF_LIFE)
            knock = (noise(v, n) + 1.5 * strike * strike) * strike
            _, beater, _ = svf(v.beater, n, knock, v.beater_g[n], 0.8)

            v.out[i, n] = body * mix(0.83, 0.6, drive) + beater * v.click[n] * 0.9
            v.alive[n] = level * (1.0 + gain)
