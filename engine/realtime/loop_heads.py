"""Playing the looper's takes. Each change is a crossfade from a take's heads to a new one."""

import math

from engine.dsp.maths import greater
from engine.jit.compiler import inline, routine
from engine.jit.instructions import floats_at, real
from engine.jit.layout import QUANTUM, Record, Samples
from engine.realtime.loop_layouts import FALLS, HEADS
from engine.realtime.records import NEVER
from engine.realtime.sources import fade_in

_ATTACK = 8.0  # times as loud as what came just before


@inline
def _between(head: Record, first: int, out: Samples) -> None:
    """Catmull-Rom interpolation."""
    samples, size = floats_at(head.address), head.size
    base = math.floor(head.place + (first - head.anchor) * head.speed)
    wrapped = (base - 1) % size
    for i in range(QUANTUM):
        place = head.place + (first + i - head.anchor) * head.speed
        whole = math.floor(place)
        at, t = wrapped + whole - base, real(place - whole)
        one, two, three, four = at, at + 1, at + 2, at + 3
        if four >= size:
            one, two, three, four = one % size, two % size, three % size, four % size
        for side in range(2):
            a, b = samples[2 * one + side], samples[2 * two + side]
            c, d = samples[2 * three + side], samples[2 * four + side]
            curve = c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a))
            out[side, i] = b + 0.5 * t * curve


@routine
def _read(head: Record, first: int, out: Samples) -> None:
    """A quantum of the take, from a frame of the music on."""
    if head.speed != 1.0:
        _between(head, first, out)
        return
    samples, at = floats_at(head.address), (int(head.place) + first - head.anchor) % head.size
    for i in range(QUANTUM):
        out[0, i], out[1, i] = samples[2 * at], samples[2 * at + 1]
        at = at + 1 if at + 1 < head.size else 0


@routine
def _peak(loops: Record, head: Record, first: int, count: int) -> float:
    peak = 0.0
    for done in range(0, count, QUANTUM):
        _read(head, first + done, loops.heard)
        for i in range(min(QUANTUM, count - done)):
            peak = greater(peak, greater(abs(loops.heard[0, i]), abs(loops.heard[1, i])))
    return peak


@inline
def _fade_for(loops: Record, new: Record, soonest: int, latest: int) -> tuple[int, int]:
    """A fade with no notice runs past its frame, unless that would take the edge off an attack as
    the `latest` head starts, or let the edge of one through as it stops."""
    if new.start < soonest:  # the record is late, and the heads have played on meanwhile
        return soonest, new.length
    if new.due >= new.start and latest >= 0:
        before = _peak(loops, loops.heads[latest], new.start - QUANTUM, QUANTUM)
        if _peak(loops, loops.heads[latest], new.due, new.length) > _ATTACK * before:
            return new.start - (new.start == new.due), max(new.due - new.start, 1)
    return new.start, new.length


@routine
def splice(loops: Record, new: Record, soonest: int) -> bool:
    """`soonest` is the music's first frame that is still to be fed. False if no head is free."""
    old_count, latest = loops.heads_used, -1
    added = new.address != 0 and old_count < HEADS
    for index in range(old_count):
        if loops.heads[index].take == new.take and not loops.heads[index].falls:
            latest = index
    if added:
        head, latest = loops.heads[old_count], old_count
        head.take, head.address, head.size, head.strip = new.take, new.address, new.size, new.strip
        head.anchor, head.place, head.speed, head.gain = new.anchor, new.place, new.speed, new.gain
        head.falls, head.ends = 0, NEVER
        loops.heads_used += 1
    start, length = _fade_for(loops, new, soonest, latest)
    if added:
        loops.heads[latest].rise_start, loops.heads[latest].rise_length = start, length
    for index in range(old_count):
        head = loops.heads[index]
        if head.take == new.take and head.falls < FALLS:
            head.fall_starts[head.falls], head.fall_lengths[head.falls] = start, length
            head.falls, head.ends = head.falls + 1, min(head.ends, start + length)
    return added or not new.address


@routine
def forget_ended(loops: Record, first: int) -> None:
    kept = 0
    for index in range(loops.heads_used):
        if loops.heads[index].ends > first:
            if kept != index:
                loops.heads[kept] = loops.heads[index]
            kept += 1
    loops.heads_used = kept


@routine
def play(loops: Record, head: Record, first: int, out: Samples) -> None:
    """Adds a quantum to `out`, from a frame of the music on."""
    if first + QUANTUM <= head.rise_start:
        return
    _read(head, first, loops.heard)
    steady = not head.falls and first >= head.rise_start + head.rise_length
    for i in range(QUANTUM):
        gain = head.gain
        if not steady:
            gain *= fade_in(first + i - head.rise_start, head.rise_length)
            for fall in range(head.falls):
                gain *= 1.0 - fade_in(first + i - head.fall_starts[fall], head.fall_lengths[fall])
        out[0, i] += loops.heard[0, i] * gain
        out[1, i] += loops.heard[1, i] * gain
