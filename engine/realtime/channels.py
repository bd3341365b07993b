"""A sound's channel: distortion, DC blocker, EQ, its engine's effect, volume, pan and sends."""

from engine.dsp.filters import pole_share, steady_pole
from engine.dsp.maths import approach, eased, ramp
from engine.effects.distortion import distort
from engine.effects.equaliser import equalise
from engine.jit.compiler import disjoint, inline, routine
from engine.jit.instructions import call
from engine.jit.layout import LANES, QUANTUM, Record, Samples
from engine.jit.transpose import transpose
from engine.jit.vectorise import simd
from engine.realtime.state import DC_HZ, DELAY, FADE, LEFT, REVERB, is_quiet, move_mute


@inline
def _gather(state: Record, c: Record, group: Record, n: int) -> None:
    """Takes a quantum off the channel's bus, distorts it, and puts it in its lane."""
    quiet = c.effect.fresh = is_quiet(state, c)
    c.awake, c.heard = state.tail if c.heard else c.awake - 1, 0
    group.smoothing[n] = 1.0 if quiet else state.smoothing
    group.busy = 1
    mono = group.by_lane[n]
    for i in simd(QUANTUM):
        mono[i], c.bus[i], c.bus[QUANTUM + i] = c.bus[i], c.bus[QUANTUM + i], 0.0
    distort(c.distortion, mono, group.smoothing[n], 1.0 if quiet else state.slew)


@disjoint
def _block_dc(poles: Samples, signal: Samples, dt: float, panic: bool) -> None:
    share = pole_share(DC_HZ, dt)
    kept = 1.0 - dt / FADE if panic else 1.0  # or the blocker's slow tail would refill the sends
    for i in range(QUANTUM):
        for n in simd(LANES):
            signal[i, n] -= steady_pole(poles, n, signal[i, n], share)
            poles[n] *= kept


@routine
def _filter(state: Record, group: Record) -> None:
    transpose(group.by_lane, group.signal[0])
    _block_dc(group.dc, group.signal[0], state.dt, state.master.panic_fade > 0.0)
    equalise(group.eq, group.signal, group.smoothing, state.dt)
    transpose(group.signal[0], group.by_lane)


@routine
def _scatter(state: Record, c: Record, group: Record, n: int) -> None:
    """Takes the channel out of its lane, makes it stereo, and adds it to its strip and sends."""
    e, strip, master = c.effect, state.strips[c.strip], state.master
    for i in simd(QUANTUM):
        e.mono[i] = e.stereo[0, i] = e.stereo[1, i] = group.by_lane[n, i]
    if c.effect_address:
        call(c.effect_address, e)
    open_before, open_after = move_mute(state, c, e.fresh > 0)
    bus = strip.bus[c.exempt]
    strip.fed = max(strip.fed, c.awake)
    for side in range(2):
        before, after = _move(c, LEFT + side, group.smoothing[n])
        for i in simd(QUANTUM):
            e.stereo[side, i] *= ramp(before, after, i) * eased(ramp(open_before, open_after, i))
        for i in simd(QUANTUM):
            bus[side, i] += e.stereo[side, i]
    for send in range(REVERB, DELAY + 1):
        c.wanted[send] = c.sends[send - REVERB] * strip.volume
        before, after = _move(c, send, group.smoothing[n])
        if before + after > 0.0:
            master.sent[send - REVERB] = 1
            for side in range(2):
                for i in simd(QUANTUM):
                    sent = e.stereo[side, i] * ramp(before, after, i)
                    master.sends[send - REVERB, side, i] += sent


@inline
def _move(c: Record, level: int, smoothing: float) -> tuple[float, float]:
    before = c.wanted[level] if smoothing >= 1.0 else c.now[level]
    c.now[level] = approach(before, c.wanted[level], smoothing)
    return before, c.now[level]


@routine
def render(state: Record) -> None:
    for first in range(0, state.channels_used, LANES):
        group = state.channel_groups[first // LANES]
        group.busy = 0
        for n in range(min(LANES, state.channels_used - first)):
            c = state.channels[first + n]
            if c.awake or c.heard:
                _gather(state, c, group, n)
        if group.busy:
            _filter(state, group)
            for n in range(min(LANES, state.channels_used - first)):
                if state.channels[first + n].awake:
                    _scatter(state, state.channels[first + n], group, n)
            for n in range(LANES):
                for i in simd(QUANTUM):
                    group.by_lane[n, i] = 0.0
