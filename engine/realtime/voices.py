"""The life of a voice, whatever its engine: start, render, fade, end.

A voice keeps its own time. Its first quantum starts on its first sample, and its output is added
to its sound's bus that many frames late. So onsets are exact, though all lanes move together.
"""

import numpy as np

from engine.dsp import decimator
from engine.dsp.maths import clip, eased, exp2, gain_of, greater, mix, note_hz, ramp
from engine.jit.compiler import disjoint, inline, routine
from engine.jit.instructions import call, choose, real, sqrt
from engine.jit.layout import LANES, QUANTUM, REAL, WHOLE, Record, Samples, record
from engine.jit.transpose import transpose
from engine.jit.vectorise import simd
from engine.realtime.state import MAX_VOICES, VOICE_GROUPS
from engine.synths.interface import LEVEL, MAX_PARAMS, PITCH

_INAUDIBLE = 1e-4
_RUNAWAY = 1e6  # energy in a quantum; no working voice comes near it

CUTS_ALL, CUTS_ITS_PITCH, CUTS_NONE = range(3)  # in the order of the sampler's `voices`
NOTE = record(
    synth=WHOLE,
    oversample=WHOLE,
    sides=WHOLE,
    lanes=WHOLE,
    cuts=WHOLE,  # which of its sound's earlier voices
    held=WHOLE,  # 1 if a release will follow
    channel=WHOLE,
    frame=WHOLE,
    serial=WHOLE,
    seed=WHOLE,
    fixed=WHOLE,
    slide_serial=WHOLE,  # 0 for no slide
    slide_pitch=REAL,
    glide=REAL,  # seconds
    pitch=REAL,
    velocity=REAL,
)


@routine
def find(state: Record, serial: int) -> tuple[int, int]:
    """The group and lane of a voice; the group is -1 if it has ended."""
    for group in range(state.groups_used):
        for n in range(LANES):
            if state.voices[group].serial[n] == serial:
                return group, n
    return -1, 0


@routine
def _make_room(state: Record, note: Record, tied: int) -> None:
    """Fades the voices that a note cuts off. Notes that start together never cut each other."""
    choke = state.channels[note.channel].choke
    staying, oldest, oldest_group, oldest_lane = 0, note.frame + 1, 0, 0
    for group in range(state.groups_used):
        v = state.voices[group]
        for n in range(LANES):
            if v.serial[n] == 0 or v.leaving[n] or v.serial[n] == tied:
                continue
            if v.channel[n] == note.channel:
                same = v.note[n] == note.pitch
                cut = note.cuts == CUTS_ALL or (note.cuts == CUTS_ITS_PITCH and same)
            else:
                cut = choke != 0 and state.channels[v.channel[n]].choke == choke
            if cut and v.born[n] < note.frame:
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
def _free_lane(state: Record, note: Record) -> tuple[int, int]:
    """A lane in a group that plays this synth, or in an empty one; -1 if there is none."""
    empty = -1
    for group in range(min(state.groups_used + 1, VOICE_GROUPS)):
        v = state.voices[group]
        if v.count == 0 and empty < 0:
            empty = group
        elif 0 < v.count < note.lanes and v.synth == note.synth:
            for n in range(LANES):
                if v.serial[n] == 0:
                    return group, n
    if empty >= 0:
        v = state.voices[empty]
        if v.synth != note.synth:
            _wipe(v)
        v.synth, v.oversample, v.sides = note.synth, note.oversample, note.sides
        v.dt, v.quantum = state.dt / real(note.oversample), state.dt * real(QUANTUM)
        v.noise_gain = sqrt(1.0 / (48000.0 * v.dt))
        state.groups_used = max(state.groups_used, empty + 1)
    return empty, 0


@routine
def start(state: Record, note: Record, params: Samples) -> int:
    """Returns the new voice's place among all lanes, or -1 if there is no new one."""
    group, n = find(state, note.slide_serial) if note.slide_serial else (-1, 0)
    v = state.voices[max(group, 0)]
    # A slide from a note that is still held takes that voice over, without a new attack.
    legato = group >= 0 and v.gate[n] > 0.0 and v.leaving[n] == 0.0 and v.alive[n] > 0.0
    legato = legato and v.synth == note.synth and note.held > 0
    _make_room(state, note, note.slide_serial if legato else 0)
    if legato:
        v.bend[n] += v.note[n] - note.pitch
        v.born[n] += (note.frame - v.born[n] + QUANTUM - 1) // QUANTUM * QUANTUM  # keeps its offset
    else:
        group, n = _free_lane(state, note)
        if group < 0:
            return -1
        v = state.voices[group]
        v.count += 1
        for row in range(len(v.state)):
            v.state[row, n] = 0.0
        for section in range(len(v.decimator)):
            v.decimator[section, 0, n] = v.decimator[section, 1, n] = 0.0
        for p in range(MAX_PARAMS):
            v.params[p, n] = params[p]
        v.born[n], v.channel[n], v.seed[n] = note.frame, note.channel, np.uint32(note.seed)
        v.age[n], v.leaving[n], v.presence[n], v.gate[n] = 0.0, 0.0, 1.0, 1.0
        v.bend[n] = note.slide_pitch - note.pitch if note.slide_serial else 0.0
        v.force[n], v.wheel[n] = note.velocity, state.channels[note.channel].wheel
        v.gain[n] = note.velocity * gain_of(params[LEVEL])
    v.serial[n], v.fixed[n], v.settled = note.serial, note.fixed, 0
    v.note[n], v.velocity[n] = note.pitch, note.velocity
    v.bend_rate[n] = abs(v.bend[n]) * v.quantum / note.glide
    for p in range(MAX_PARAMS):
        v.wanted[p, n] = state.channels[note.channel].effect.params[p] = params[p]
    return -1 if legato else group * LANES + n


@routine
def _prepare(v: Record, smoothing: float, slew: float) -> None:
    if not v.settled:
        moved = False
        for p in range(MAX_PARAMS):
            for n in simd(LANES):
                before = v.params_before[p, n] = v.params[p, n]
                v.params[p, n] = mix(before, v.wanted[p, n], smoothing)
                moved |= v.params[p, n] != before
        v.settled = not moved
    for n in simd(LANES):
        pitch = v.note[n] + v.bend[n] + v.wheel[n]
        v.bend[n] -= clip(v.bend[n], -v.bend_rate[n], v.bend_rate[n])
        v.hz[n] = note_hz(pitch)
        v.transposed[n] = exp2((pitch - v.params[PITCH, n]) / 12.0)
        v.force[n] = mix(v.force[n], v.velocity[n], smoothing)
        v.presence[n] = greater(v.presence[n] - slew * v.leaving[n], 0.0)
        v.gain_before[n] = v.gain[n]
        v.gain[n] = v.force[n] * gain_of(v.params[LEVEL, n]) * eased(v.presence[n])


@disjoint
def _level(v: Record, samples: Samples, frames: Samples, gain: float) -> None:
    """Takes one sample for each frame, at the voice's level."""
    for n in simd(LANES):
        v.energy[n] = 0.0
    for i in range(QUANTUM * v.sides):
        last = np.uint32((i + 1) * v.oversample - 1)
        for n in simd(LANES):
            x = samples[last, n] * ramp(
                gain * v.gain_before[n], gain * v.gain[n], i & (QUANTUM - 1)
            )
            frames[i, n] = x
            v.energy[n] += x * x


@routine
def _finish(state: Record, v: Record) -> None:
    """Leaves the quantum in the state's `voiced`."""
    for n in simd(LANES):
        v.age[n] += v.quantum
        v.leaving[n] = choose(v.alive[n] < _INAUDIBLE, 1.0, v.leaving[n])
    _level(v, v.out, v.scratch, decimator.decimate(v) if v.oversample > 1 else 1.0)
    transpose(v.scratch[:QUANTUM], state.voiced[0])
    if v.sides == 2:
        transpose(v.scratch[QUANTUM : 2 * QUANTUM], state.voiced[1])


@inline
def _deliver(state: Record, v: Record, n: int) -> None:
    channel = state.channels[v.channel[n]]
    sane = v.energy[n] < _RUNAWAY  # false for NaN as well
    if sane:
        channel.heard = 1
        v.wheel[n] = mix(v.wheel[n], channel.wheel, state.smoothing)
        late = (v.born[n] & (QUANTUM - 1)) + (decimator.LATENCY if v.oversample == 1 else 0)
        for i in simd(QUANTUM):
            channel.bus[late + i] += state.voiced[0, n, i]
        if v.sides == 2:
            twin = state.channels[channel.twin]
            twin.heard = 1
            for i in simd(QUANTUM):
                twin.bus[late + i] += state.voiced[1, n, i]
    else:
        channel.faulted = state.faults = 1
    if v.presence[n] == 0.0 or not sane:
        v.serial[n] = 0
        v.count -= 1


@routine
def render(state: Record) -> None:
    state.voice_count = 0
    for group in range(state.groups_used):
        v = state.voices[group]
        if v.count == 0:
            continue
        _prepare(v, state.smoothing, state.slew)
        call(v.synth, v)
        _finish(state, v)
        for n in range(LANES):
            if v.serial[n]:
                _deliver(state, v, n)
        state.voice_count += v.count
    while state.groups_used and state.voices[state.groups_used - 1].count == 0:
        state.groups_used -= 1
