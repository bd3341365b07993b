"""Three detuned saws through a moving low-pass and notch into distortion, over a clean sub."""

from engine.dsp import edges
from engine.dsp.envelopes import ADSR, BEFORE, LEVEL, adsr, decay
from engine.dsp.filters import SVF, prewarp, svf
from engine.dsp.maths import exp2, greater, lesser, mix, sine, wrap
from engine.dsp.oscillators import step_of
from engine.dsp.shapers import soft_clip
from engine.jit.compiler import disjoint
from engine.jit.instructions import real
from engine.jit.layout import FEW, QUANTUM, Record, Samples, rows
from engine.jit.vectorise import simd
from engine.model.engines import NEURO
from engine.synths.interface import synth

_OVERSAMPLE = 4
_SAMPLES = QUANTUM * _OVERSAMPLE
_SAWS = 3
_SUB = 1  # the saw that is on the note; the sub shares its phase
_NOTCH_HZ = 750.0


@disjoint
def _hollow_out(v: Record, jumps: Samples, out: Samples) -> None:
    for i in range(_SAMPLES):
        for n in simd(FEW):
            notch = mix(v.notch_before[n], v.notch[n], real(i + 1) / real(_SAMPLES))
            x, damping = edges.next_sample(v.wave, jumps, i, n), 1.4 - 1.25 * v.resonance[n]
            x, _, _ = svf(v.low_pass, n, x, v.low_pass_g[n], damping)
            _, band, _ = svf(v.hollow, n, x, v.hollow_g[n], 1.2)
            out[i, n] = x - 1.2 * notch * band


@disjoint
def _distort(v: Record, out: Samples) -> None:
    for i in range(_SAMPLES):
        for n in simd(FEW):
            along = real(i + 1) / real(_SAMPLES)
            gain = mix(v.gain[0, n], v.gain[1, n], along)
            x = soft_clip(v.driven, n, out[i, n] * gain)
            # The saws beat against each other; taking their fundamental out keeps the bass steady.
            _, _, x = svf(v.crossover, n, x, v.crossover_g[n], 1.4)
            sub = sine(v.phases[_SUB, n] + v.steps[_SUB, n] * real(i + 1))
            x = x * (0.3 + 0.3 / gain) + 0.46 * mix(v.sub_before[n], v.sub[n], along) * sub
            out[i, n] = x * mix(v.contour[BEFORE, n], v.contour[LEVEL, n], along)


@synth(
    NEURO,
    lanes=FEW,
    oversample=_OVERSAMPLE,
    phases=rows(_SAWS),
    steps=rows(_SAWS),
    wave=edges.WAVE,
    lfo=rows(),
    contour=ADSR,
    closed=rows(),
    low_pass=SVF,
    low_pass_g=rows(),
    hollow=SVF,
    hollow_g=rows(),
    crossover=SVF,
    crossover_g=rows(),
    gain=rows(2),  # before and after this quantum
    driven=rows(),
)
def render(v: Record) -> None:
    for n in simd(FEW):
        contour = adsr(v.contour, n, v.quantum, v.gate[n], v.attack[n], 1.0, 1.0, v.release[n])
        v.alive[n] = greater(contour, v.gate[n])
        v.lfo[n] = wrap(v.lfo[n] + v.lfo_rate[n] * v.quantum)
        opened = 5.0 * v.envelope[n] * decay(v.closed, n, v.quantum, v.decay[n])
        cutoff = v.cutoff[n] * exp2(opened + 2.5 * v.movement[n] * sine(v.lfo[n]))
        v.low_pass_g[n] = prewarp(lesser(cutoff, 16000.0), v.dt)
        # A quarter of a cycle behind the cutoff, so that the two make vowels.
        hollow = _NOTCH_HZ * exp2(-1.5 * v.movement[n] * sine(v.lfo[n] + 0.25))
        v.hollow_g[n] = prewarp(hollow, v.dt)
        v.crossover_g[n] = prewarp(2.1 * v.hz[n], v.dt)
        v.gain[0, n] = 0.5 * exp2(5.0 * v.drive_before[n])
        v.gain[1, n] = 0.5 * exp2(5.0 * v.drive[n])
        apart = exp2(v.detune[n] / 1200.0)
        v.steps[0, n] = step_of(v.hz[n] / apart, v.dt)
        v.steps[1, n] = step_of(v.hz[n], v.dt)
        v.steps[2, n] = step_of(v.hz[n] * apart, v.dt)
    edges.begin(v.wave, v.scratch, _SAMPLES)
    for k in range(_SAWS):
        for n in simd(FEW):
            edges.plan_saw(v.wave, n, v.phases[k, n] + 0.11 * real(k - _SUB), v.steps[k, n], 0.5)
        edges.draw(v.wave, v.scratch, _SAMPLES, edges.SAW)
    for n in simd(FEW):
        edges.lead_in(v.wave, v.scratch, n)
    _hollow_out(v, v.scratch, v.out)
    _distort(v, v.out)
    for k in range(_SAWS):
        for n in simd(FEW):
            v.phases[k, n] = wrap(v.phases[k, n] + v.steps[k, n] * real(_SAMPLES))
