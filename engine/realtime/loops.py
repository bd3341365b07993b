"""The looper's audio within the signal path: what it feeds to strips, and what it listens to."""

import numpy as np

from engine.dsp.maths import approach, ramp
from engine.jit.compiler import inline, plugin, routine
from engine.jit.instructions import load_shared, record_at, store_shared
from engine.jit.layout import QUANTUM, Record
from engine.realtime import loop_heads, loop_recorders, sources
from engine.realtime.latency import TO_STRIP
from engine.realtime.loop_layouts import AT_MASTER, AT_STRIP, BOTH_SIDES, PORTS
from engine.realtime.loop_recorders import recorder_at
from engine.realtime.records import NEVER, RECORD, RecordKind, ReportKind
from engine.realtime.sources import fade_in, source_at
from engine.realtime.state import STATE, report

_BEHIND = np.float64(0.03)  # seconds at least, so that an overdub is never heard in its own pass
_MOST_AT_ONCE = 1024  # frames that a recorder catches up by in a quantum

_record_at = record_at(RECORD)


@inline
def _monitor(loops: Record, new: Record, frame: int) -> bool:
    index = 0
    while index < loops.monitors_used and loops.monitors[index].key != new.key:
        index += 1
    if index == loops.monitors_used and (index == PORTS or not new.on):
        return not new.on
    m = loops.monitors[index]
    if index == loops.monitors_used:
        m.key, m.on, m.gain_now = new.key, 0, new.gain
        loops.monitors_used += 1
    if m.on != new.on:
        m.on, m.since = new.on, frame
    if new.on:
        m.strip, m.side, m.gain = new.strip, new.side, new.gain
    return True


@inline
def _tap(state: Record, r: Record) -> bool:
    """Starts one, moves it to another strip, or ends it."""
    address = r.end_tap.address if r.kind == RecordKind.END_TAP else r.tap.address
    loops, index, source = state.loops, 0, source_at(address)
    while index < loops.taps_used and loops.taps[index].source != address:
        index += 1
    if r.kind == RecordKind.END_TAP:
        source.ended = 1
        if index < loops.taps_used:
            loops.taps_used -= 1
            loops.taps[index] = loops.taps[loops.taps_used]
        return True
    if index == PORTS:
        return False
    if index == loops.taps_used:
        source.first, source.fade = state.frame, source.fade if state.master.awake else 0
        store_shared(source.count, state.frame)
        loops.taps_used += 1
    tap = loops.taps[index]
    tap.source, tap.point, tap.strip = address, r.tap.point, r.tap.strip
    return True


@routine
def _record(state: Record, now: int, behind: int, most: int, known: int) -> None:
    loops, kept = state.loops, 0
    for index in range(loops.recorders_used):
        address = loops.recorders[kept] = loops.recorders[index]
        r = recorder_at(address)
        loop_recorders.pull(r, now, behind, most, known, state.rate)
        kept += not (r.cursor >= r.end and report(state, ReportKind.RECORDED, address, 0))
    loops.recorders_used = kept


def _take(state: Record) -> None:
    loops, fitted = state.loops, True
    r = _record_at(loops.record)
    if r.kind == RecordKind.SPLICE:
        fitted = loop_heads.splice(loops, r.splice, state.frame - TO_STRIP)
    elif r.kind == RecordKind.MONITOR:
        fitted = _monitor(loops, r.monitor, max(r.frame, state.frame))
    elif r.kind == RecordKind.INPUT:
        loops.input = r.input.address
    elif r.kind == RecordKind.TAP or r.kind == RecordKind.END_TAP:
        fitted = _tap(state, r)
    elif r.kind == RecordKind.RECORD:
        fitted = loops.recorders_used < PORTS
        if fitted:
            loops.recorders[loops.recorders_used] = r.record.address
            loops.recorders_used += 1
    elif r.kind == RecordKind.CLOSE_RECORDING:
        closing = r.close_recording
        loop_recorders.close(recorder_at(closing.address), closing.end, closing.size)
    elif r.kind == RecordKind.DROP_RECORDING:
        dropped = recorder_at(r.drop_recording.address)
        dropped.end, dropped.growing = dropped.cursor, 0
    else:
        _record(state, r.record_until.until, 0, NEVER // 2, NEVER)
    if not fitted:
        report(state, ReportKind.NO_ROOM, r.kind, r.order)


@inline
def _newest(loops: Record, source: Record, count: int) -> int:
    """The newest frame of a live input that can be played without running out before more come."""
    waiting, both = count - source.monitored, source.delivered + loops.block_frames
    if waiting < QUANTUM and count == source.starved:  # the input has stopped
        return count
    if not QUANTUM <= waiting <= 4 * both + QUANTUM:
        uneven = QUANTUM if loops.block_frames % QUANTUM else 0
        source.monitored = count - (source.delivered if source.in_step else both) - uneven
        source.starved = count
    source.monitored += QUANTUM
    return int(source.monitored - QUANTUM)


@inline
def _fed(state: Record, strip: int) -> Record:
    state.strips[strip].loop_tail = state.tail
    return state.strips[strip]


@routine
def _play_monitors(state: Record) -> None:
    loops, kept = state.loops, 0
    if loops.input:
        source = source_at(loops.input)
        count, first = load_shared(source.count), state.frame - TO_STRIP + source.lag
        first = _newest(loops, source, count) if source.live else first
        for i in range(QUANTUM):
            loops.heard[0, i], loops.heard[1, i] = sources.read(
                source, count, first + i, BOTH_SIDES
            )
    for index in range(loops.monitors_used):
        loops.monitors[kept] = loops.monitors[index]
        m = loops.monitors[kept]
        before, m.gain_now = m.gain_now, approach(m.gain_now, m.gain, state.smoothing)
        for i in range(QUANTUM if loops.input else 0):
            out, faded = _fed(state, m.strip).looped, fade_in(state.frame + i - m.since, loops.fade)
            gain = ramp(before, m.gain_now, i) * (faded if m.on else 1.0 - faded)
            for side in range(2):
                out[side, i] += gain * loops.heard[side if m.side == BOTH_SIDES else m.side, i]
        kept += m.on or state.frame < m.since + loops.fade
    loops.monitors_used = kept


def _feed(state: Record) -> None:
    """A strip is fed silence for a while after the last head, so that its filters empty."""
    loops, first = state.loops, state.frame - TO_STRIP
    for index in range(state.strips_used):
        s = state.strips[index]
        for i in range(QUANTUM if s.loop_tail else 0):
            s.looped[0, i] = s.looped[1, i] = 0.0
        s.loop_tail = max(s.loop_tail - 1, 0)
    loop_heads.forget_ended(loops, first)
    for index in range(loops.heads_used):
        head = loops.heads[index]
        loop_heads.play(loops, head, first, _fed(state, head.strip).looped)
    if loops.monitors_used:
        _play_monitors(state)
    loops.feeding = 0
    for index in range(state.strips_used):
        s = state.strips[index]
        if s.loop_tail:
            s.fed, loops.feeding = state.tail, 1
            for side in range(2):
                for i in range(QUANTUM):
                    s.bus[0, side, i] += s.looped[side, i]


def _listen(state: Record) -> None:
    end = state.frame + QUANTUM
    for index in range(state.loops.taps_used):
        tap = state.loops.taps[index]
        source, strip = source_at(tap.source), state.strips[tap.strip]
        heard = state.output if tap.point == AT_MASTER else strip.looped
        heard = strip.signal if tap.point == AT_STRIP else heard
        gain = 0.0 if tap.point == AT_STRIP and not strip.awake else 1.0
        for i in range(0 if source.replayed else QUANTUM):
            sources.write(source, state.frame + i, gain * heard[0, i], gain * heard[1, i])
        store_shared(source.count, end)
    _record(state, end, round(_BEHIND * state.rate), _MOST_AT_ONCE, state.loops.known)


take, feed, listen = (plugin(function, STATE) for function in (_take, _feed, _listen))
