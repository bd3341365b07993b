"""Starting and releasing notes: which voices a note cuts off, and which lane it takes."""

import numpy as np

from engine.dsp.maths import gain_of
from engine.jit.compiler import inline, routine
from engine.jit.instructions import real, sqrt
from engine.jit.layout import LANES, QUANTUM, Record
from engine.jit.vectorise import simd
from engine.realtime.records import VOICE_WORDS
from engine.realtime.slots import FIRST_CHANNEL, FIRST_PARAM
from engine.realtime.state import MAX_VOICES, VOICE_GROUPS
from engine.synths.interface import CUTS_ALL, CUTS_ITS_PITCH, LEVEL, MAX_PARAMS


@inline
def coming(state: Record, order: int) -> Record:
    """What is known of the note of some order, before its own record."""
    if state.note.order != order:
        state.note.order, state.note.locks, state.note.data[0] = order, 0, 0
    return state.note


@inline
def lock(note: Record, param: int, value: float) -> None:
    if note.locks < MAX_PARAMS:
        note.lock_params[note.locks], note.lock_values[note.locks] = param, value
        note.locks += 1


@inline
def _find(state: Record, serial: int) -> tuple[int, int]:
    """The group and lane of a voice; the group is -1 if it has ended."""
    for group in range(state.groups_used):
        for n in range(LANES):
            if state.voices[group].serial[n] == serial:
                return group, n
    return -1, 0


@routine
def _make_room(state: Record, note: Record, channel: int, frame: int, tied: int) -> None:
    """Fades the voices that a note cuts off. Notes that start together never cut each other."""
    choke = state.channels[channel].choke
    staying, oldest, oldest_group, oldest_lane = 0, frame + 1, 0, 0
    for group in range(state.groups_used):
        v = state.voices[group]
        for n in range(LANES):
            if v.serial[n] == 0 or v.leaving[n] or v.serial[n] == tied:
                continue
            if v.channel[n] == channel:
                same = v.note[n] == note.pitch
                cut = note.cuts == CUTS_ALL or (note.cuts == CUTS_ITS_PITCH and same)
            else:
                cut = choke != 0 and state.channels[v.channel[n]].choke == choke
            if cut and v.born[n] < frame:
                v.leaving[n] = 1.0
                continue
            staying += 1
            if v.born[n] < oldest:
                oldest, oldest_group, oldest_lane = v.born[n], group, n
    if staying >= MAX_VOICES:
        state.voices[oldest_group].leaving[oldest_lane] = 1.0


@routine
def _wipe(v: Record) -> None:
    """Code that all synths share runs on every lane, so those that a synth skips must be silent."""
    for row in range(len(v.state)):
        for n in simd(LANES):
            v.state[row, n] = 0.0
    for row in range(len(v.out)):
        for n in simd(LANES):
            v.out[row, n] = 0.0
    for section in range(len(v.decimator)):
        for n in simd(LANES):
            v.decimator[section, 0, n] = v.decimator[section, 1, n] = 0.0


@routine
def _free_lane(state: Record, engine: Record) -> tuple[int, int]:
    """A lane in a group that plays this engine, or in an empty one; -1 if there is none."""
    empty = -1
    for group in range(min(state.groups_used + 1, VOICE_GROUPS)):
        v = state.voices[group]
        if v.count == 0 and empty < 0:
            empty = group
        elif 0 < v.count < engine.lanes and v.synth == engine.render:
            for n in range(LANES):
                if v.serial[n] == 0:
                    return group, n
    if empty >= 0:
        v = state.voices[empty]
        if v.synth != engine.render:
            _wipe(v)
        v.synth, v.oversample, v.sides = engine.render, engine.oversample, engine.sides
        v.param_count = engine.params
        v.dt, v.quantum = state.dt / real(engine.oversample), state.dt * real(QUANTUM)
        v.noise_gain = sqrt(1.0 / (48000.0 * v.dt))
        state.groups_used = max(state.groups_used, empty + 1)
    return empty, 0


@inline
def _work_out_params(own: Record, sound: Record, engine: Record) -> None:
    """The sound's values, with the note's locks over them."""
    for p in range(engine.params):
        own.params[p], own.fixed[p] = sound.value[FIRST_PARAM + p], engine.latched[p]
    for index in range(own.locks):
        p = own.lock_params[index]
        own.params[p], own.fixed[p] = own.lock_values[index], 1


@inline
def _begin(v: Record, n: int, note: Record, own: Record) -> None:
    v.count += 1
    for row in range(len(v.state)):
        v.state[row, n] = 0.0
    for section in range(len(v.decimator)):
        v.decimator[section, 0, n] = v.decimator[section, 1, n] = 0.0
    for p in range(v.param_count):
        v.params[p, n] = own.params[p]
    for word in range(VOICE_WORDS):
        v.data[n, word] = own.data[word]
    v.seed[n], v.force[n] = np.uint32(note.seed), note.velocity
    v.age[n], v.leaving[n], v.presence[n], v.gate[n] = 0.0, 0.0, 1.0, 1.0
    v.bend[n] = note.slide_pitch - note.pitch if note.slide_serial else 0.0
    v.gain[n] = note.velocity * gain_of(own.params[LEVEL])


@routine
def start(state: Record, note: Record, own: Record, channel: int, frame: int) -> bool:
    """`own` is what `coming` gives. False if every lane is taken."""
    c = state.channels[channel]
    engine = state.engines[c.engine]
    _work_out_params(own, state.targets.owners[FIRST_CHANNEL + channel], engine)
    group, n = _find(state, note.slide_serial) if note.slide_serial else (-1, 0)
    v = state.voices[max(group, 0)]
    # A slide from a note that is still held takes that voice over, without a new attack.
    legato = group >= 0 and v.gate[n] > 0.0 and v.leaving[n] == 0.0 and v.alive[n] > 0.0
    legato = legato and v.synth == engine.render and note.held > 0
    _make_room(state, note, channel, frame, note.slide_serial if legato else 0)
    if legato:
        v.bend[n] += v.note[n] - note.pitch
        v.born[n] += (frame - v.born[n] + QUANTUM - 1) // QUANTUM * QUANTUM  # keeps its offset
    else:
        group, n = _free_lane(state, engine)
        if group < 0:
            return False
        v = state.voices[group]
        v.born[n], v.channel[n], v.wheel[n] = frame, channel, c.wheel
        _begin(v, n, note, own)
    v.serial[n], v.settled = note.serial, 0
    v.note[n], v.velocity[n] = note.pitch, note.velocity
    v.bend_rate[n] = abs(v.bend[n]) * v.quantum / note.glide
    for p in range(engine.params):
        v.wanted[p, n] = c.effect.params[p] = own.params[p]
        v.fixed[p, n] = own.fixed[p]
    return True


@routine
def release(state: Record, serial: int) -> None:
    """Layers that sound together are voices with one serial."""
    for group in range(state.groups_used):
        v = state.voices[group]
        for n in range(LANES):
            if v.serial[n] == serial:
                v.gate[n] = 0.0
