"""The calls from Python into the state. However much is playing, a block is one `render`."""

import numpy as np

from engine.jit.compiler import kernel
from engine.jit.instructions import FLUSH_DENORMALS, call, real, swap_float_mode
from engine.jit.layout import LANES, QUANTUM, Record, Samples, reals
from engine.realtime import channels, clip_players, inserts, strips, voices
from engine.realtime.state import STATE
from engine.synths.interface import MAX_PARAMS

_STATES = np.zeros(0, STATE)
_NOTES = np.zeros(0, voices.NOTE)
_PARAMS = np.zeros(0, np.float32)
_STEREO = np.zeros(0, reals(2))
EVERY_CHANNEL = -1


@kernel(_STATES, _STEREO, np.int64, np.int64)
def render(states: Record, out: Samples, first: int, last: int) -> bool:
    """Fills `out` from frame `first` to `last`, in whole quanta. True if a voice has faulted."""
    state = states[0]
    float_mode = swap_float_mode(FLUSH_DENORMALS)
    for at in range(first, last, QUANTUM):
        voices.render(state)
        channels.render(state)
        clip_players.render(state)
        inserts.feed(state, at)
        strips.render(state)
        inserts.tap(state, at)
        call(state.master_address, state)
        for i in range(QUANTUM):
            for side in range(2):
                out[at + i, side] = state.master.bus[side, i]
                state.master.bus[side, i] = 0.0
        state.frame += QUANTUM
    swap_float_mode(float_mode)
    return bool(state.faults)


@kernel(_STATES, _NOTES, _PARAMS)
def start(states: Record, notes: Record, params: Samples) -> int:
    return voices.start(states[0], notes[0], params)


@kernel(_STATES, np.int64)
def release(states: Record, serial: int) -> None:
    """Layers that sound together are voices with one serial."""
    for group in range(states[0].groups_used):
        v = states[0].voices[group]
        for n in range(LANES):
            if v.serial[n] == serial:
                v.gate[n] = 0.0


@kernel(_STATES, np.int64)
def fade_out(states: Record, channel: int) -> None:
    for group in range(states[0].groups_used):
        v = states[0].voices[group]
        for n in range(LANES):
            if channel == EVERY_CHANNEL or v.channel[n] == channel:
                v.leaving[n] = 1.0


@kernel(_STATES, np.int64, _PARAMS)
def retarget(states: Record, channel: int, params: Samples) -> None:
    """Lets a sound's ringing voices follow its parameters."""
    for p in range(MAX_PARAMS):
        states[0].channels[channel].effect.params[p] = params[p]
    for group in range(states[0].groups_used):
        v = states[0].voices[group]
        for n in range(LANES):
            if v.serial[n] and v.channel[n] == channel:
                v.settled = 0
                for p in range(MAX_PARAMS):
                    if not v.fixed[n] >> p & 1:
                        v.wanted[p, n] = params[p]


@kernel(_STATES, np.int64, np.int64, np.float32, np.float32, np.float32)
def duck(
    states: Record, strip: int, frame: int, floor: float, attack: float, release: float
) -> None:
    """Starts a dip from wherever the gain is. Of dips on one frame, the deepest counts."""
    d = states[0].strips[strip].duck
    if d.attack == 0.0:
        d.first = 1.0
    elif d.start != frame:
        d.first = strips.duck_gain(d, real(frame - d.start))
    elif d.floor <= floor:
        return
    d.start, d.floor, d.attack, d.release = frame, floor, attack, release
