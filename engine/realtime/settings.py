"""Hands the values that have changed to the parts of the signal path, which glide toward them."""

import math

import numpy as np

from engine.jit.compiler import inline, routine
from engine.jit.layout import LANES, Record, Samples
from engine.model.project import FILTER_FLAT
from engine.realtime.slots import (
    DISTORTION_SLOTS,
    FIRST_CHANNEL,
    FIRST_DISTORTION,
    FIRST_PARAM,
    FIRST_STRIP,
    DistortionSlot,
    MasterSlot,
    SoundSlot,
    StripSlot,
)
from engine.realtime.state import LEFT, RIGHT

_EIGHTH_TURN, _ROOT_TWO = np.float64(math.pi / 4), np.float64(math.sqrt(2))


@inline
def _at(values: Samples, slot: int) -> float:
    value: float = values[slot + 0]  # numba takes an enum in a sum, but not as an index
    return value


@inline
def _set_master(m: Record, values: Samples) -> None:
    m.volume, m.glue = _at(values, MasterSlot.VOLUME), _at(values, MasterSlot.GLUE)
    m.reverb.decay = _at(values, MasterSlot.REVERB_DECAY)
    m.reverb.size = _at(values, MasterSlot.REVERB_SIZE)
    m.reverb.tone = _at(values, MasterSlot.REVERB_TONE)
    m.reverb.predelay = _at(values, MasterSlot.REVERB_PREDELAY) / np.float64(1000)
    m.echo.frames = int(_at(values, MasterSlot.DELAY_FRAMES))
    m.echo.feedback = _at(values, MasterSlot.DELAY_FEEDBACK)
    m.echo.tone = _at(values, MasterSlot.DELAY_TONE)
    m.echo.width = _at(values, MasterSlot.DELAY_WIDTH)


@inline
def _set_strip(state: Record, index: int, values: Samples) -> None:
    s, group, n = state.strips[index], state.strip_groups[index // LANES], index % LANES
    s.open, s.volume = _at(values, StripSlot.OPEN), _at(values, StripSlot.VOLUME)
    s.saturation = _at(values, StripSlot.SATURATION)
    group.compressor[n] = _at(values, StripSlot.COMPRESSOR)
    group.filter.wanted[n] = 2.0 * (_at(values, StripSlot.FILTER) - FILTER_FLAT)
    for band in range(3):
        group.eq.wanted[band, n] = values[StripSlot.LOW + band]


@inline
def _set_distortion(chain: Record, values: Samples) -> None:
    chain.wanted_count = int(_at(values, SoundSlot.DISTORTIONS))
    for index in range(chain.wanted_count):
        stage, first = chain.stages[index], FIRST_DISTORTION + index * DISTORTION_SLOTS
        stage.wanted_curve = int(values[first + DistortionSlot.CURVE])
        for setting in range(3):
            stage.wanted[setting] = values[first + DistortionSlot.DRIVE + setting]


@inline
def _set_channel(state: Record, first: int, values: Samples) -> None:
    """A stereo sound has a channel for each side, with the same settings."""
    last = state.channels[first].twin
    # Constant power, scaled so that the centre is unity.
    angle = (_at(values, SoundSlot.PAN) + np.float64(1)) * _EIGHTH_TURN
    gain = _at(values, SoundSlot.VOLUME) * _ROOT_TWO
    for side in range(1 + (last != first)):
        index = last if side else first
        c, eq = state.channels[index], state.channel_groups[index // LANES].eq
        c.wanted[LEFT] = gain * math.cos(angle) if index == first else 0.0
        c.wanted[RIGHT] = gain * math.sin(angle) if index == last else 0.0
        c.sends[0], c.sends[1] = _at(values, SoundSlot.REVERB), _at(values, SoundSlot.DELAY)
        c.open, c.wheel = _at(values, SoundSlot.OPEN), _at(values, SoundSlot.WHEEL)
        c.choke, c.exempt = int(_at(values, SoundSlot.CHOKE)), int(_at(values, SoundSlot.EXEMPT))
        for band in range(3):
            eq.wanted[band, index % LANES] = values[SoundSlot.LOW + band]
        _set_distortion(c.distortion, values)


@inline
def _update_voices(state: Record) -> None:
    """Ringing voices follow their sounds' parameters and mutes, all in one pass."""
    for group in range(state.groups_used):
        v = state.voices[group]
        for n in range(LANES if v.count else 0):
            own = state.targets.owners[FIRST_CHANNEL + v.channel[n]]
            if not (v.serial[n] and own.changed):
                continue
            if not state.channels[v.channel[n]].open:
                v.leaving[n] = 1.0
            if own.params_changed:
                v.settled = 0
                for p in range(v.param_count):
                    if not v.fixed[p, n]:
                        v.wanted[p, n] = own.value[FIRST_PARAM + p]


@routine
def apply_changes(state: Record) -> None:
    t = state.targets
    if not t.changed_count:
        return
    for place in range(t.changed_count):
        owner = t.changed[place]
        own = t.owners[owner]
        if owner >= FIRST_CHANNEL:
            c = state.channels[owner - FIRST_CHANNEL]
            _set_channel(state, owner - FIRST_CHANNEL, own.value)
            for p in range(state.engines[c.engine].params if own.params_changed else 0):
                c.effect.params[p] = own.value[FIRST_PARAM + p]
        elif owner >= FIRST_STRIP:
            _set_strip(state, owner - FIRST_STRIP, own.value)
        else:
            _set_master(state.master, own.value)
    _update_voices(state)
    for place in range(t.changed_count):
        own = t.owners[t.changed[place]]
        own.changed = own.params_changed = 0
    t.changed_count = 0
