"""Working out the value of each slot: what is stored there, unless a ramp is moving it.

Ramps run on the sequencer's clock, so they follow any change of tempo by themselves.
"""

from engine.dsp.maths import clip, mix
from engine.jit.compiler import inline, routine
from engine.jit.instructions import real
from engine.jit.layout import Record
from engine.realtime.slots import FIRST_PARAM
from engine.realtime.state import RAMPS


@inline
def mark_changed(t: Record, owner: int) -> None:
    if not t.owners[owner].changed:
        t.owners[owner].changed = 1
        t.changed[t.changed_count] = owner
        t.changed_count += 1


@inline
def _hear(t: Record, owner: int, slot: int, value: float) -> None:
    own = t.owners[owner]
    if own.value[slot] != value:
        own.value[slot] = value
        own.params_changed |= slot >= FIRST_PARAM
        mark_changed(t, owner)


@inline
def store(t: Record, owner: int, slot: int, value: float, order: int) -> None:
    """An edit overtakes what was scheduled before it, which then must not undo it."""
    own = t.owners[owner]
    if order >= own.order[slot]:
        own.order[slot], own.stored[slot] = order, value
        if not own.ramp[slot]:
            _hear(t, owner, slot, value)


@routine
def _follow(t: Record, ramp: Record, frame: int) -> None:
    tick = t.tick + (frame - t.instant) * t.ticks_a_frame
    along = clip(real((tick - ramp.first_tick) / (ramp.last_tick - ramp.first_tick)), 0.0, 1.0)
    value = mix(ramp.start, ramp.end, along)
    if ramp.log:
        value = ramp.start * (ramp.end / ramp.start) ** along
    _hear(t, ramp.owner, ramp.slot, ramp.end if along >= 1.0 else value)


@inline
def move_ramps(t: Record, frame: int) -> None:
    for index in range(t.ramps_used):
        _follow(t, t.ramps[index], frame)


@inline
def start_ramp(t: Record, owner: int, new: Record, frame: int) -> bool:
    """It replaces any that the slot has. False if there is no room."""
    own = t.owners[owner]
    if not own.ramp[new.slot]:
        if t.ramps_used == RAMPS:
            return False
        t.ramps_used += 1
        own.ramp[new.slot] = t.ramps_used
    ramp = t.ramps[own.ramp[new.slot] - 1]
    ramp.owner, ramp.slot, ramp.log = owner, new.slot, new.log
    ramp.first_tick, ramp.last_tick = new.first_tick, new.last_tick
    ramp.start, ramp.end = new.start, new.end
    _follow(t, ramp, frame)
    return True


@routine
def _remove_ramp(t: Record, index: int) -> None:
    """The last takes its place."""
    t.ramps_used -= 1
    gone, last = t.ramps[index], t.ramps[t.ramps_used]
    t.owners[last.owner].ramp[last.slot] = index + 1
    t.owners[gone.owner].ramp[gone.slot] = 0
    t.ramps[index] = last


@inline
def end_ramp(t: Record, owner: int, slot: int) -> None:
    own = t.owners[owner]
    if own.ramp[slot]:
        _remove_ramp(t, own.ramp[slot] - 1)
        _hear(t, owner, slot, own.stored[slot])


@routine
def retire(t: Record, owner: int, order: int) -> None:
    """Its values stay where they are, and the records that are on their way to it are ignored."""
    t.owners[owner].since = order
    for index in range(t.ramps_used - 1, -1, -1):
        if t.ramps[index].owner == owner:
            _remove_ramp(t, index)
