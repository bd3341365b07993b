"""A strip: volume, duck, saturation, compressor, DJ filter, EQ, and last its mute."""

from engine.dsp import oversampler
from engine.dsp.filters import pole_share, steady_pole
from engine.dsp.maths import approach, clip, counted, eased, greater, mix, ramp, tanh
from engine.dsp.oversampler import FACTOR, LATENCY
from engine.effects.dynamics import glue, glue_speeds
from engine.effects.equaliser import dj_filter, equalise
from engine.jit.compiler import disjoint, inline, routine
from engine.jit.instructions import choose, real
from engine.jit.layout import LANES, QUANTUM, Record, Samples
from engine.jit.transpose import transpose
from engine.jit.vectorise import simd
from engine.realtime.state import DC_HZ, empty, is_quiet, meter, move_mute

_FULL_DRIVE = 11.0
_LEAST_DRIVE = 1e-3  # tanh(k x) / tanh(k) is a straight line long before this


@inline
def duck_gain(duck: Record, elapsed: float) -> float:
    """Straight down to the floor, then straight back up. `elapsed` is in frames."""
    dipped = mix(duck.first, duck.floor, clip(elapsed / duck.attack, 0.0, 1.0))
    return mix(dipped, 1.0, clip((elapsed - duck.attack) / duck.release, 0.0, 1.0))


@inline
def start_duck(duck: Record, dip: Record, frame: int) -> None:
    """Starts from wherever the gain is. Of dips on one frame, the deepest counts."""
    if duck.attack == 0.0:
        duck.first = 1.0
    elif duck.start != frame:
        duck.first = duck_gain(duck, real(frame - duck.start))
    elif duck.floor <= dip.floor:
        return
    duck.start, duck.floor, duck.attack, duck.release = frame, dip.floor, dip.attack, dip.release


@inline
def _bend(o: Record, phase: int, i: int, drive: float, slope: float) -> None:
    x = o.wide[phase, i]
    o.added[phase, LATENCY + i] = tanh(x * drive) * (slope / drive) - x


@routine
def _saturate(s: Record, before: float) -> None:
    start = greater(_FULL_DRIVE * before, _LEAST_DRIVE)
    end = greater(_FULL_DRIVE * s.saturation_now, _LEAST_DRIVE)
    # The slope at 0 moves smoothly from 1 to 11, where the scale 1 / tanh(k) would not.
    slope_start, slope_end = start / tanh(start), end / tanh(end)
    for side in range(2):
        o = s.oversamplers[side]
        oversampler.widen(o)
        oversampler.make_room(o)
        for phase in range(FACTOR):
            if start == end:  # nearly always, and it takes half the time
                for i in simd(QUANTUM):
                    _bend(o, phase, i, end, slope_end)
            else:
                for i in simd(QUANTUM):
                    along = oversampler.along(phase, i)
                    _bend(o, phase, i, mix(start, end, along), mix(slope_start, slope_end, along))
        oversampler.add_back(o, s.signal[side])


@routine
def _gather(state: Record, s: Record, group: Record, n: int) -> None:
    """The stages without feedback, strip by strip; then the strip goes into its lane."""
    quiet = is_quiet(state, s)
    s.awake, s.fed = s.fed, 0
    smoothing = group.smoothing[n] = 1.0 if quiet else state.smoothing
    group.busy = 1

    before = s.volume if quiet else s.volume_now
    after = s.volume_now = approach(before, s.volume, smoothing)
    elapsed = real(state.frame - s.duck.start)
    if s.duck.attack > 0.0:
        for i in simd(QUANTUM):
            s.ducking[i] = duck_gain(s.duck, elapsed + counted(i))
    else:
        for i in simd(QUANTUM):
            s.ducking[i] = 1.0
    for side in range(2):
        for i in simd(QUANTUM):
            ducked = s.bus[0, side, i] * s.ducking[i]
            s.signal[side, i] = (ducked + s.bus[1, side, i]) * ramp(before, after, i)
        oversampler.delay(s.oversamplers[side], s.signal[side])
    empty(s.bus)

    before = s.saturation if quiet else s.saturation_now
    s.saturation_now = approach(before, s.saturation, smoothing)
    s.saturating = 2 if s.saturation_now > 0.0 else max(s.saturating - 1, -1)
    if s.saturating >= 0:  # two quanta more empty the oversampler
        _saturate(s, before)
    group.saturated[n] = 1.0 if s.saturation_now > 0.0 else 0.0
    for side in range(2):
        for i in simd(QUANTUM):
            group.by_lane[side, n, i] = s.signal[side, i]


@disjoint
def _block_dc(group: Record, signal: Samples, dt: float) -> None:
    """Saturating a lopsided wave leaves DC. Other strips pass untouched."""
    share, needed = pole_share(DC_HZ, dt), False
    for n in simd(LANES):
        needed |= group.saturated[n] + abs(group.dc[0, n]) + abs(group.dc[1, n]) > 1e-9
    if needed:
        for i in range(QUANTUM):
            for n in simd(LANES):
                for side in range(2):
                    x = signal[side, i, n] * group.saturated[n]
                    signal[side, i, n] -= steady_pole(group.dc[side], n, x, share)


@disjoint
def _compress(group: Record, signal: Samples, dt: float) -> None:
    needed = False
    for n in simd(LANES):
        wanted, smoothing = group.compressor[n], group.smoothing[n]
        before = choose(smoothing >= 1.0, wanted, group.compressor_now[n])
        group.compressor_before[n] = before
        group.compressor_now[n] = approach(before, wanted, smoothing)
        needed |= wanted + before + group.squeeze[1, n] > 1e-7
    if needed:
        speeds = glue_speeds(dt)
        for i in range(QUANTUM):
            for n in simd(LANES):
                peak = greater(abs(signal[0, i, n]), abs(signal[1, i, n]))
                amount = ramp(group.compressor_before[n], group.compressor_now[n], i)
                gain = glue(group.squeeze, n, peak, amount, speeds)
                signal[0, i, n] *= gain
                signal[1, i, n] *= gain


@routine
def _scatter(state: Record, s: Record, group: Record, n: int) -> None:
    before, after = move_mute(state, s, group.smoothing[n] >= 1.0)
    state.master.fed = 1
    for side in range(2):
        for i in simd(QUANTUM):
            s.signal[side, i] = group.by_lane[side, n, i] * eased(ramp(before, after, i))
            state.master.bus[side, i] += s.signal[side, i]
    meter(state, s.peak, s.signal)


@routine
def render(state: Record) -> None:
    for first in range(0, state.strips_used, LANES):
        group, lanes = state.strip_groups[first // LANES], min(LANES, state.strips_used - first)
        group.busy = 0
        for n in range(lanes):
            s = state.strips[first + n]
            if s.fed:
                _gather(state, s, group, n)
            else:
                s.awake = 0
                s.peak[0] = s.peak[1] = 0.0
        if group.busy:
            for side in range(2):
                transpose(group.by_lane[side], group.signal[side])
            _block_dc(group, group.signal, state.dt)
            _compress(group, group.signal, state.dt)
            dj_filter(group.filter, group.signal, group.smoothing, state.dt)
            equalise(group.eq, group.signal, group.smoothing, state.dt)
            for side in range(2):
                transpose(group.signal[side], group.by_lane[side])
            for n in range(lanes):
                if state.strips[first + n].awake:
                    _scatter(state, state.strips[first + n], group, n)
            empty(group.by_lane)
