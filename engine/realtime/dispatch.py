"""Takes the records that are due in the next quantum from both rings, and acts on them."""

from engine.jit.compiler import inline, plugin, routine
from engine.jit.instructions import address_of, call
from engine.jit.layout import LANES, QUANTUM, Record
from engine.realtime import clip_players, notes, ring, settings, strips, targets, voices
from engine.realtime.latency import TO_MASTER, TO_STRIP
from engine.realtime.records import VOICE_WORDS, RecordKind, ReportKind
from engine.realtime.slots import FIRST_CHANNEL, FIRST_PARAM, FIRST_STRIP, SoundSlot, StripSlot
from engine.realtime.state import STATE, report

LATEST_NOTE = 0.008  # seconds; a note that is later than this would be heard off the beat


@inline
def _open_channel(state: Record, owner: int, new: Record) -> None:
    first, engine = owner - FIRST_CHANNEL, state.engines[new.engine]
    for index in (first, new.twin):
        c = state.channels[index]
        c.engine, c.strip, c.twin, c.faulted = new.engine, new.strip, new.twin, 0
        c.effect_address, c.effect.dt = engine.effect, state.dt
        for i in range(len(c.effect.state)):
            c.effect.state[i] = 0.0
        state.channels_used = max(state.channels_used, index + 1)
    own = state.targets.owners[owner]
    own.params_changed = 1
    for p in range(engine.params):
        own.stored[FIRST_PARAM + p] = own.value[FIRST_PARAM + p] = engine.defaults[p]


@routine
def _open(state: Record, r: Record) -> None:
    """Every setting starts at 0, and every parameter at its default."""
    own = state.targets.owners[r.owner]
    targets.retire(state.targets, r.owner, r.order)
    targets.mark_changed(state.targets, r.owner)
    for slot in range(FIRST_PARAM):
        own.stored[slot] = own.value[slot] = 0.0
    if r.kind == RecordKind.OPEN_CHANNEL:
        _open_channel(state, r.owner, r.open_channel)
    else:
        state.strips_used = max(state.strips_used, r.owner - FIRST_STRIP + 1)


@inline
def _is_read(state: Record, address: int) -> bool:
    found, loops = address == state.loops.input, state.loops
    for group in range(state.groups_used):
        v = state.voices[group]
        for n in range(LANES):
            found |= v.serial[n] != 0 and v.data[n, 0] == address
    for index in range(state.clips_used):
        found |= state.clips[index].serial != 0 and state.clips[index].address == address
    for index in range(loops.heads_used):
        found |= loops.heads[index].address == address
    for index in range(loops.taps_used):
        found |= loops.taps[index].source == address
    for index in range(loops.recorders_used):
        found |= loops.recorders[index] == address
    return bool(found)


@inline
def _start(state: Record, r: Record, frame: int) -> bool:
    """For a note, and for what goes with one. False if there is no room."""
    if r.kind == RecordKind.NOTE:
        channel = r.owner - FIRST_CHANNEL
        if state.channels[channel].open and not state.channels[channel].faulted:
            return notes.start(state, r.note, notes.coming(state, r.order), channel, frame)
    elif r.kind == RecordKind.DUCK:
        strips.start_duck(state.strips[r.owner - FIRST_STRIP].duck, r.duck, frame + TO_STRIP)
    else:
        state.master.click_start, state.master.click_hz = frame + TO_MASTER, r.click.hz
    return True


@inline
def _change(state: Record, r: Record) -> bool:
    """For a record about targets or their owners. False if there is no room."""
    t = state.targets
    if r.kind == RecordKind.SET:
        targets.store(t, r.owner, r.set.slot, r.set.value, r.order)
    elif r.kind == RecordKind.RAMP:
        return targets.start_ramp(t, r.owner, r.ramp, state.frame)
    elif r.kind == RecordKind.END_RAMP:
        targets.end_ramp(t, r.owner, r.end_ramp.slot)
    elif r.kind == RecordKind.TEMPO:
        t.tick, t.instant, t.ticks_a_frame = r.tempo.tick, r.tempo.instant, r.tempo.ticks_a_frame
    elif r.kind == RecordKind.CLOSE:
        slot = SoundSlot.OPEN + 0 if r.owner >= FIRST_CHANNEL else StripSlot.OPEN + 0
        targets.retire(t, r.owner, r.order)
        targets.store(t, r.owner, slot, 0.0, r.order)
    elif r.kind == RecordKind.CLEAR_FAULT:
        state.channels[r.owner - FIRST_CHANNEL].faulted = 0
    else:
        _open(state, r)
    return True


@routine
def _act(state: Record, r: Record, too_late: bool) -> None:
    frame, fitted = max(r.frame, state.frame), True
    if r.kind == RecordKind.NOTE or r.kind == RecordKind.DUCK or r.kind == RecordKind.CLICK:
        if too_late:
            state.dropped += r.kind == RecordKind.NOTE
        elif r.order > state.panic_order:
            fitted = _start(state, r, frame)
    elif r.kind == RecordKind.LOCK:
        notes.lock(notes.coming(state, r.order), r.lock.param, r.lock.value)
    elif r.kind == RecordKind.VOICE_DATA:
        note = notes.coming(state, r.order)
        for word in range(VOICE_WORDS):
            note.data[word] = r.voice_data.words[word]
    elif r.kind == RecordKind.RELEASE:
        notes.release(state, r.release.serial)
        clip_players.release(state, r.release.serial, frame + TO_STRIP)
    elif r.kind == RecordKind.PANIC:
        voices.fade_out(state, voices.EVERY_CHANNEL)
        clip_players.release(state, clip_players.EVERY_CLIP, frame)
        state.master.panic_fade, state.panic_order = 1.0, r.order
    elif r.kind == RecordKind.CLIP:
        fitted = r.order < state.panic_order or clip_players.start(state, r.clip, r.frame)
    elif r.kind == RecordKind.ASK_BUFFER:
        if not _is_read(state, r.ask_buffer.address):
            report(state, ReportKind.SPENT, r.ask_buffer.address, r.order)
    elif r.kind < RecordKind.SPLICE:
        fitted = _change(state, r)
    else:
        state.loops.record = address_of(r)
        call(state.loop_functions.take, state)
    if not fitted:
        report(state, ReportKind.NO_ROOM, r.kind, r.order)


def _take_records(state: Record) -> None:
    """In the order in which they were decided, whichever ring they came by."""
    end, order = state.frame + QUANTUM, 0
    targets.move_ramps(state.targets, state.frame)
    # Python publishes the immediate ring first, so no record is seen before one that it follows.
    scheduled = ring.waiting(state.scheduled)
    immediate = ring.waiting(state.immediate)
    while True:
        planned, played = ring.front(state.scheduled), ring.front(state.immediate)
        is_planned = scheduled > 0 and planned.frame < end
        is_played = immediate > 0 and played.frame < end
        if not (is_planned or is_played):
            break
        is_planned = is_planned and not (is_played and played.order < planned.order)
        r, lateness = planned if is_planned else played, 0
        if is_planned:
            lateness = state.frame - r.frame
            state.late += lateness > 0 and r.kind != RecordKind.ASK_BUFFER
        else:
            r.frame = max(r.frame, state.frame)
        if r.order != order or r.kind == RecordKind.OPEN_CHANNEL:  # it may reuse what just closed
            order = r.order
            settings.apply_changes(state)
        if r.order >= state.targets.owners[r.owner].since:
            _act(state, r, lateness * state.dt > LATEST_NOTE)
        ring.pop(state.scheduled if is_planned else state.immediate)
        scheduled, immediate = scheduled - is_planned, immediate - (not is_planned)
    settings.apply_changes(state)


take_records = plugin(_take_records, STATE)
