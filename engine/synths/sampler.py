"""Reads a file at the note's speed, into a two-pole filter and an envelope. It is stereo.

Each voice reads other memory, so the reading is vectorised along the kernel and not across lanes.
"""

from engine.dsp import sinc
from engine.dsp.envelopes import ADSR, BEFORE, LEVEL, adsr
from engine.dsp.filters import SVF, prewarp, svf
from engine.dsp.maths import PER_QUANTUM, clip, eased, exp2, greater, lesser, log2, mix, ramp
from engine.jit.compiler import inline, routine
from engine.jit.instructions import floats_at, real
from engine.jit.layout import LANES, QUANTUM, Record, rows
from engine.jit.vectorise import simd
from engine.model.engines import SAMPLER
from engine.synths.interface import synth
from engine.synths.sampler_regions import FRACTION_BITS, FRAME, REGION, plan

_FLOAT_FRAME, _PER_FRAME = float(FRAME), 1 / FRAME
_WIDEST = float(sinc.WIDEST)
_LOWPASS, _HIGHPASS = 0.0, 1.0


@routine
def _frame(r: Record, kernel: int, played: int) -> tuple[float, float]:
    """Both sides, some way along the region. A kernel of 0 takes a frame as it is."""
    place = r.origin + r.direction * played
    whole = place >> FRACTION_BITS
    if kernel == 0:
        return floats_at(r.left)[whole], floats_at(r.right)[whole]
    table = floats_at(kernel)
    taps = int(table[sinc.TAPS])
    phase = (place & (FRAME - 1)) * int(table[sinc.PHASES])
    row, between = sinc.ROWS + (phase >> FRACTION_BITS) * taps, real(phase & (FRAME - 1))
    first, between = whole + 1 - taps // 2, between * _PER_FRAME
    lefts, rights, left, right = floats_at(r.left), floats_at(r.right), 0.0, 0.0
    for tap in simd(taps):
        weight = mix(table[row + tap], table[row + taps + tap], between)
        left += weight * lefts[first + tap]
        right += weight * rights[first + tap]
    return left, right


@routine
def _read(v: Record, n: int) -> None:
    r = v.data[n]
    step, kernel = int(v.speed[n] * _FLOAT_FRAME), 0
    if step != FRAME or (r.origin | r.played | r.loop) & (FRAME - 1):
        kernel = r.kernels + 4 * sinc.SLOT * int(v.width[n])
    for i in range(QUANTUM):
        if r.loop and r.played >= r.length:
            r.played, r.fade_in = r.length - r.loop + (r.played - r.length) % r.loop, 0
        left, right, to_go = 0.0, 0.0, r.length - r.played
        if to_go > 0:
            left, right = _frame(r, kernel, r.played)
            if to_go < r.fade_out:  # into silence, or into what leads up to the loop's start
                under = _frame(r, kernel, r.played - r.loop) if r.loop else (0.0, 0.0)
                share = eased(real(to_go) / real(r.fade_out))
                left, right = mix(under[0], left, share), mix(under[1], right, share)
            if r.played < r.fade_in:
                share = eased(real(r.played) / real(r.fade_in))
                left, right = left * share, right * share
            r.played += step
        v.out[i, n], v.out[QUANTUM + i, n] = left * r.left_gain, right * r.right_gain
    if r.played >= r.length and not r.loop:
        v.alive[n] = 0.0


@inline
def _filtered(v: Record, state: Record, n: int, x: float, wet: float) -> float:
    low, band, high = svf(state, n, x, v.g[n], v.damping[n])
    other = high if v.filter[n] == _HIGHPASS else band * v.damping[n]
    return mix(x, low if v.filter[n] == _LOWPASS else other, wet)


@synth(
    SAMPLER,
    sides=2,
    plan=plan,
    data=REGION,
    contour=ADSR,
    rise=rows(),
    speed=rows(),
    width=rows(),  # of the kernel, in semitones
    left=SVF,
    right=SVF,
    g=rows(),
    damping=rows(),
    wet=rows(),
    wet_before=rows(),
)
def render(v: Record) -> None:
    for n in simd(LANES):
        fresh, held = v.age[n] == 0.0, v.gate[n]
        contour = adsr(
            v.contour, n, v.quantum, held, v.attack[n], v.decay[n], v.sustain[n], v.release[n]
        )
        v.alive[n] = greater(contour, held if 1000.0 * v.age[n] <= v.attack[n] else 0.0)
        # An attack that is shorter than a quantum must not be drawn out over one.
        v.rise[n] = greater(1000.0 * v.dt / v.attack[n], PER_QUANTUM) if fresh else PER_QUANTUM

        semitones = v.note[n] - v.root[n] + v.bend[n] + v.wheel[n] + v.tune[n] + v.data[n].tune
        v.speed[n] = exp2(clip(semitones, -120.0, _WIDEST) / 12.0)
        v.width[n] = clip(semitones + 0.95, 0.0, _WIDEST)

        hz = v.cutoff[n] * exp2(7.0 * v.envelope[n] * contour)
        v.g[n], v.damping[n] = prewarp(hz, v.dt), 1.4142 * exp2(-3.0 * v.resonance[n])
        closed = 20000.0 / hz if v.filter[n] == _LOWPASS else hz / 20.0
        wet = clip(4.0 * log2(closed) - 0.01, 0.0, 1.0) if v.filter[n] <= _HIGHPASS else 1.0
        v.wet_before[n], v.wet[n] = wet if fresh else v.wet[n], wet
    for n in range(LANES):
        if v.serial[n]:
            _read(v, n)
    for i in range(QUANTUM):
        for n in simd(LANES):
            along = lesser(real(i + 1) * v.rise[n], 1.0)
            level = mix(v.contour[BEFORE, n], v.contour[LEVEL, n], along)
            wet = ramp(v.wet_before[n], v.wet[n], i)
            busy = v.serial[n] != 0  # a free lane's output would go round and round its filter
            left, right = v.out[i, n] if busy else 0.0, v.out[QUANTUM + i, n] if busy else 0.0
            v.out[i, n] = level * _filtered(v, v.left, n, left, wet)
            v.out[QUANTUM + i, n] = level * _filtered(v, v.right, n, right, wet)
