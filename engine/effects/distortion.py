"""A sound's chain of distortion stages."""

import numpy as np

from engine.dsp import oversampler
from engine.dsp.maths import approach, clip, counted, eased, exp2, gain_of, greater, lesser, mix
from engine.dsp.oversampler import FACTOR, LATENCY, WIDE
from engine.jit.compiler import inline, routine
from engine.jit.instructions import floor, nearest, real, sqrt
from engine.jit.layout import QUANTUM, REAL, WHOLE, Record, Samples, many, reals, record
from engine.jit.vectorise import simd
from engine.model.sound import CURVES, MAX_DISTORTIONS

_SOFT, _HARD, _TUBE, _FOLD, _RECTIFY = map(
    CURVES.index, ("soft", "hard", "tube", "fold", "rectify")
)
_DRIVE, _MIX, _LEVEL = range(3)
_BIAS = 0.75  # of the tube curve; the soft curve stands at 0.6 there, with a slope of 0.51

STAGE = record(curve=WHOLE, wanted_curve=WHOLE, last=REAL, wanted=reals(3), now=reals(3))
CHAIN = record(
    count=WHOLE,
    wanted_count=WHOLE,
    wet=REAL,
    stages=many(STAGE, MAX_DISTORTIONS),
    signal=reals(WIDE),
    driven=reals(1 + WIDE),
    bent=reals(WIDE),
    oversampler=oversampler.OVERSAMPLER,
)


@inline
def _area(curve: int, x: float) -> float:
    """The integral of a curve. It is worked in float64, as two of them are subtracted."""
    if curve == _SOFT:
        return sqrt(1.0 + x * x)
    if curve == _HARD:
        inside = clip(x, -1.0, 1.0)
        return inside * (x - 0.5 * inside)
    if curve == _TUBE:  # the soft curve off centre, which adds even harmonics
        # Not 0.6, which float32 rounds: later stages would blow the error up into DC.
        return sqrt(1.0 + (x + _BIAS) * (x + _BIAS)) - _BIAS * x / 1.25
    if curve == _FOLD:  # a triangle wave of the input
        y = x - 4.0 * floor((x + 1.0) * 0.25)
        return 0.5 * y * y if y < 1.0 else 1.0 - 0.5 * (y - 2.0) * (y - 2.0)
    if curve == _RECTIFY:  # the soft curve with its lower half turned up
        return (sqrt(1.0 + x * x) - 1.0) * (1.0 if x > 0.0 else -1.0)
    stair = nearest(x)  # a staircase
    return stair * (x - 0.5 * stair)


@inline
def _gains(curve: int, drive: float) -> tuple[float, float]:
    """Before and after the curve. The second keeps the loudness about level."""
    if curve == _FOLD:
        return exp2(4.0 * drive), exp2(-1.0 * lesser(drive * 2.5, 1.0))
    if curve > _RECTIFY:  # from 7 bits down to 2
        return exp2(6.0 - 5.0 * drive), exp2(5.0 * drive - 6.0)
    if curve == _RECTIFY:  # more gain would flatten the wave into DC
        gain = exp2(2.0 * drive)
        return gain, 1.2 + 1.2 / gain
    gain = exp2(6.0 * drive)
    return gain, sqrt(0.12 + (2.5 if curve == _TUBE else 1.0) / (gain * gain))


@inline
def _bend(c: Record, curve: int) -> None:
    """Leaves in `bent` the curve's mean between each driven sample and the one before."""
    for i in simd(WIDE):
        start, end = float(np.float64(c.driven[i])), float(np.float64(c.driven[i + 1]))
        middle, reach = 0.5 * (start + end), greater(0.5 * abs(end - start), 1e-5)
        rise = _area(curve, middle + reach) - _area(curve, middle - reach)
        c.bent[i] = real(rise) / real(2.0 * reach) if abs(start) + abs(end) > 0.0 else 0.0


@routine
def _run_stage(c: Record, s: Record, smoothing: float) -> None:
    into_before, out_before = _gains(s.curve, s.now[_DRIVE])
    mix_before, level_before = s.now[_MIX], gain_of(s.now[_LEVEL])
    for setting in range(3):
        s.now[setting] = approach(s.now[setting], s.wanted[setting], smoothing)
    into, out = _gains(s.curve, s.now[_DRIVE])
    wet, level = s.now[_MIX], gain_of(s.now[_LEVEL])
    c.driven[0] = s.last
    for i in simd(WIDE):
        c.driven[i + 1] = c.signal[i] * mix(into_before, into, counted(i + 1) / real(WIDE))
    s.last = c.driven[WIDE]
    # Each branch gets a loop of its own, with the curve a constant.
    if s.curve == _SOFT:
        _bend(c, _SOFT)
    elif s.curve == _HARD:
        _bend(c, _HARD)
    elif s.curve == _TUBE:
        _bend(c, _TUBE)
    elif s.curve == _FOLD:
        _bend(c, _FOLD)
    elif s.curve == _RECTIFY:
        _bend(c, _RECTIFY)
    else:
        _bend(c, _RECTIFY + 1)
    for i in simd(WIDE):
        along = counted(i + 1) / real(WIDE)
        bent = c.bent[i] * mix(out_before, out, along)
        blended = mix(c.signal[i], bent, mix(mix_before, wet, along))
        c.signal[i] = blended * mix(level_before, level, along)


@inline
def _rebuild(c: Record) -> None:
    c.count = c.wanted_count
    for index in range(c.count):
        s = c.stages[index]
        s.curve, s.last = s.wanted_curve, 0.0
        for setting in range(3):
            s.now[setting] = s.wanted[setting]


@routine
def distort(c: Record, signal: Samples, smoothing: float, slew: float) -> None:
    """One quantum. A chain whose order or curves change fades out, is rebuilt, and fades in."""
    o = c.oversampler
    oversampler.delay(o, signal)
    stale = c.count != c.wanted_count
    for index in range(c.count):
        stale |= c.stages[index].curve != c.stages[index].wanted_curve
    if stale and (c.count == 0 or slew >= 1.0):
        _rebuild(c)
        stale = False
    if c.count == 0:
        c.wet = 0.0
        return
    before = 1.0 if slew >= 1.0 else c.wet
    c.wet = clip(before + (-slew if stale else slew), 0.0, 1.0)
    oversampler.widen(o)
    for i in range(QUANTUM):  # each sample needs the one before, so they go in order of time
        for phase in range(FACTOR):
            c.signal[i * FACTOR + phase] = o.wide[phase, i]
    pace = smoothing if smoothing >= 1.0 else 0.5 * smoothing  # these faders span up to 36 dB
    for index in range(c.count):
        _run_stage(c, c.stages[index], 0.0 if stale else pace)
    oversampler.make_room(o)
    for i in range(QUANTUM):
        for phase in range(FACTOR):
            o.added[phase, LATENCY + i] = c.signal[i * FACTOR + phase]
    for phase in range(FACTOR):
        for i in simd(QUANTUM):
            wet = eased(mix(before, c.wet, oversampler.along(phase, i)))
            o.added[phase, LATENCY + i] = (o.added[phase, LATENCY + i] - o.wide[phase, i]) * wet
    oversampler.add_back(o, signal)
    if stale and before == 0.0:  # a whole quantum of nothing added has emptied the filter
        _rebuild(c)
