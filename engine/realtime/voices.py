"""Renders the voices, whatever their engines, and ends those that have faded.

A voice keeps its own time. Its first quantum starts on its first sample, and its output is added
to its sound's bus that many frames late. So onsets are exact, though all lanes move together.
"""

import numpy as np

from engine.dsp import decimator
from engine.dsp.maths import clip, eased, exp2, gain_of, greater, mix, note_hz, ramp
from engine.jit.compiler import disjoint, inline, routine
from engine.jit.instructions import call, choose
from engine.jit.layout import LANES, QUANTUM, Record, Samples
from engine.jit.transpose import transpose
from engine.jit.vectorise import simd
from engine.realtime.records import ReportKind
from engine.realtime.slots import FIRST_CHANNEL
from engine.realtime.state import report
from engine.synths.interface import LEVEL, PITCH

EVERY_CHANNEL = -1

_INAUDIBLE = 1e-4
_RUNAWAY = 1e6  # energy in a quantum; no working voice comes near it


@routine
def fade_out(state: Record, channel: int) -> None:
    for group in range(state.groups_used):
        v = state.voices[group]
        for n in range(LANES):
            if channel == EVERY_CHANNEL or v.channel[n] == channel:
                v.leaving[n] = 1.0


@routine
def _prepare(v: Record, smoothing: float, slew: float) -> None:
    if not v.settled:
        moved = False
        for p in range(v.param_count):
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
    elif not channel.faulted:
        fade_out(state, v.channel[n])
        # Python clears a fault at the next edit, but only if it has heard of it.
        channel.faulted = report(state, ReportKind.FAULT, FIRST_CHANNEL + v.channel[n], 0)
    if v.presence[n] == 0.0 or not sane:
        v.serial[n] = 0
        v.count -= 1


@routine
def render(state: Record) -> None:
    count = 0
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
        count += v.count
        state.last_voiced = state.frame + QUANTUM
    state.voice_count = count
    while state.groups_used and state.voices[state.groups_used - 1].count == 0:
        state.groups_used -= 1
