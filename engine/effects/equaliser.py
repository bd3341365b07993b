"""Two-pole sections for sounds and strips, sixteen side by side: the EQ and the DJ filter."""

from engine.dsp.filters import prewarp, svf
from engine.dsp.maths import approach, clip, eased, exp2, gain_of, greater, lesser, ramp
from engine.jit.compiler import disjoint, inline, routine
from engine.jit.instructions import choose, real
from engine.jit.layout import LANES, QUANTUM, WHOLE, Record, Samples, many, record, rows
from engine.jit.vectorise import simd

LOW_HZ, MID_HZ, HIGH_HZ = 250.0, 1000.0, 8000.0
_SHELF_DAMPING = 1.414214  # the steepest shelf that does not overshoot
_BELL_Q = 1.0
_DJ_DAMPING = 1 / 0.7
_DJ_OCTAVES = 9.965784  # from 20 Hz to 20 kHz
_DJ_FADE = 0.008  # seconds: even wide open, a filter shifts phase, so it cannot just switch in
_RING_QUANTA = 1024  # how long a section runs on after it turns neutral, to empty its state

# A section adds a weighted sum of its input, band and low outputs to the signal.
SECTION = record(
    g=rows(),
    g_before=rows(),
    damping=rows(),
    weights=rows(3),
    weights_before=rows(3),
    engaged=rows(),
    state=rows(2, 2),
    ringing=WHOLE,
)
EQUALISER = record(wanted=rows(3), now=rows(3), bands=many(SECTION, 3))
DJ_FILTER = record(wanted=rows(), now=rows(), faded_in=rows(2), low_pass=SECTION, high_pass=SECTION)


@inline
def _weigh(s: Record, n: int, index: int, weight: float, jump: bool) -> float:
    before = choose(jump, weight, s.weights[index, n])
    s.weights_before[index, n], s.weights[index, n] = before, weight
    return abs(before) + abs(weight)


@inline
def _tune(
    s: Record, n: int, g: float, damping: float, weights: tuple[float, float, float], jump: bool
) -> None:
    s.g_before[n] = choose(jump, g, s.g[n])
    s.g[n], s.damping[n] = g, damping
    size = _weigh(s, n, 0, weights[0], jump) + _weigh(s, n, 1, weights[1], jump)
    s.engaged[n] = choose(size + _weigh(s, n, 2, weights[2], jump) > 0.0, 1.0, 0.0)


@disjoint
def _run(s: Record, signal: Samples) -> None:
    engaged = False
    for n in simd(LANES):
        engaged |= s.engaged[n] > 0.0
    s.ringing = _RING_QUANTA if engaged else s.ringing - 1
    if s.ringing <= 0:
        s.ringing = 0
        return
    for i in range(QUANTUM):
        for n in simd(LANES):
            g = ramp(s.g_before[n], s.g[n], i)
            for side in range(len(signal)):  # together, so that neither waits on its own state
                x = signal[side, i, n] * s.engaged[n]
                low, band, _ = svf(s.state[side], n, x, g, s.damping[n])
                signal[side, i, n] += (
                    x * ramp(s.weights_before[0, n], s.weights[0, n], i)
                    + band * ramp(s.weights_before[1, n], s.weights[1, n], i)
                    + low * ramp(s.weights_before[2, n], s.weights[2, n], i)
                )


@routine
def equalise(eq: Record, signal: Samples, smoothing: Samples, dt: float) -> None:
    """A low shelf, a bell and a high shelf. `signal` is sides by frames by lanes."""
    busy = eq.bands[0].ringing + eq.bands[1].ringing + eq.bands[2].ringing > 0
    for band in range(3):
        for n in simd(LANES):
            eq.now[band, n] = approach(eq.now[band, n], eq.wanted[band, n], smoothing[n])
            busy |= eq.now[band, n] != 0.0
    if not busy:
        return
    low_g, mid_g, high_g = prewarp(LOW_HZ, dt), prewarp(MID_HZ, dt), prewarp(HIGH_HZ, dt)
    k = _SHELF_DAMPING
    for n in simd(LANES):
        jump = smoothing[n] >= 1.0
        root = gain_of(0.25 * eq.now[0, n])
        a = root * root  # the square root of the band's gain
        _tune(eq.bands[0], n, low_g / root, k, (0.0, k * (a - 1.0), a * a - 1.0), jump)
        a = gain_of(0.5 * eq.now[1, n])
        bell = 1.0 / (_BELL_Q * a)
        _tune(eq.bands[1], n, mid_g, bell, (0.0, bell * (a * a - 1.0), 0.0), jump)
        root = gain_of(0.25 * eq.now[2, n])
        a = root * root
        _tune(eq.bands[2], n, high_g * root, k, (a * a - 1.0, k * (1.0 - a) * a, 1.0 - a * a), jump)
    for band in range(3):
        _run(eq.bands[band], signal)


@inline
def _fade(faded_in: Samples, n: int, wanted: bool, slew: float) -> float:
    faded_in[n] = clip(faded_in[n] + choose(wanted, slew, -slew), 0.0, 1.0)
    return eased(faded_in[n])


@routine
def dj_filter(f: Record, signal: Samples, smoothing: Samples, dt: float) -> None:
    """The position is -1 for a closed low-pass, 0 for flat, and 1 for a closed high-pass."""
    for n in simd(LANES):
        position = f.now[n] = approach(f.now[n], f.wanted[n], smoothing[n])
        jump = smoothing[n] >= 1.0
        slew = choose(jump, 1.0, dt * real(QUANTUM) / _DJ_FADE)
        on = _fade(f.faded_in[0], n, position < 0.0, slew)
        g = prewarp(20000.0 * exp2(_DJ_OCTAVES * lesser(position, 0.0)), dt)
        _tune(f.low_pass, n, g, _DJ_DAMPING, (-on, 0.0, on), jump)
        on = _fade(f.faded_in[1], n, position > 0.0, slew)
        g = prewarp(20.0 * exp2(_DJ_OCTAVES * greater(position, 0.0)), dt)
        _tune(f.high_pass, n, g, _DJ_DAMPING, (0.0, -_DJ_DAMPING * on, -on), jump)
    _run(f.low_pass, signal)
    _run(f.high_pass, signal)
