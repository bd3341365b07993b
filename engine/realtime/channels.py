"""A sound's channel: distortion, DC blocker, EQ, its engine's effect, volume, pan and sends."""

from engine.dsp.filters import pole_share, steady_pole
from engine.dsp.maths import approach, eased, ramp
from engine.effects.distortion import distort
from engine.effects.equaliser import equalise
from engine.jit.compiler import disjoint, inline, stage
from engine.jit.instructions import call
from engine.jit.layout import LANES, TICK, Record, Samples
from engine.jit.transpose import transpose
from engine.jit.vectorise import simd
from engine.realtime.state import DC_HZ, DELAY, FADE, LEFT, REVERB, is_quiet, move_mute


@inline
def _gather(desk: Record, c: Record, group: Record, n: int) -> None:
    """Takes a tick off the channel's bus, distorts it, and puts it in its lane."""
    quiet = c.effect.fresh = is_quiet(desk, c)
    c.awake, c.heard = desk.tail if c.heard else c.awake - 1, 0
    group.smoothing[n] = 1.0 if quiet else desk.smoothing
    group.busy = 1
    mono = group.by_lane[n]
    for i in simd(TICK):
        mono[i], c.bus[i], c.bus[TICK + i] = c.bus[i], c.bus[TICK + i], 0.0
    distort(c.distortion, mono, group.smoothing[n], 1.0 if quiet else desk.slew)


@disjoint
def _block_dc(state: Samples, signal: Samples, dt: float, panic: bool) -> None:
    share = pole_share(DC_HZ, dt)
    kept = 1.0 - dt / FADE if panic else 1.0  # or the blocker's slow tail would refill the sends
    for i in range(TICK):
        for n in simd(LANES):
            signal[i, n] -= steady_pole(state, n, signal[i, n], share)
            state[n] *= kept


@stage
def _filter(desk: Record, group: Record) -> None:
    transpose(group.by_lane, group.signal[0])
    _block_dc(group.dc, group.signal[0], desk.dt, desk.master.hush > 0.0)
    equalise(group.eq, group.signal, group.smoothing, desk.dt)
    transpose(group.signal[0], group.by_lane)


@stage
def _scatter(desk: Record, c: Record, group: Record, n: int) -> None:
    """Takes the channel out of its lane, makes it stereo, and adds it to its strip and sends."""
    e, strip, master = c.effect, desk.strips[c.strip], desk.master
    for i in simd(TICK):
        e.mono[i] = e.stereo[0, i] = e.stereo[1, i] = group.by_lane[n, i]
    if c.effect_address:
        call(c.effect_address, e)
    open_before, open_after = move_mute(desk, c, e.fresh > 0)
    bus = strip.bus[c.exempt]
    strip.fed = max(strip.fed, c.awake)
    for side in range(2):
        before, after = _move(c, LEFT + side, group.smoothing[n])
        for i in simd(TICK):
            e.stereo[side, i] *= ramp(before, after, i) * eased(ramp(open_before, open_after, i))
        for i in simd(TICK):
            bus[side, i] += e.stereo[side, i]
    for send in range(REVERB, DELAY + 1):
        before, after = _move(c, send, group.smoothing[n])
        if before + after > 0.0:
            master.sent[send - REVERB] = 1
            for side in range(2):
                for i in simd(TICK):
                    sent = e.stereo[side, i] * ramp(before, after, i)
                    master.sends[send - REVERB, side, i] += sent


@inline
def _move(c: Record, level: int, smoothing: float) -> tuple[float, float]:
    before = c.wanted[level] if smoothing >= 1.0 else c.now[level]
    c.now[level] = approach(before, c.wanted[level], smoothing)
    return before, c.now[level]


@stage
def render(desk: Record) -> None:
    for first in range(0, desk.channels_used, LANES):
        group = desk.channel_groups[first // LANES]
        group.busy = 0
        for n in range(min(LANES, desk.channels_used - first)):
            c = desk.channels[first + n]
            if c.awake or c.heard:
                _gather(desk, c, group, n)
        if group.busy:
            _filter(desk, group)
            for n in range(min(LANES, desk.channels_used - first)):
                if desk.channels[first + n].awake:
                    _scatter(desk, desk.channels[first + n], group, n)
            for n in range(LANES):
                for i in simd(TICK):
                    group.by_lane[n, i] = 0.0
