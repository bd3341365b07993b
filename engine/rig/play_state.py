"""What clients are told of the music as it plays."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from engine.protocol.messages import SILENT, PlayState, SongState, StripState
from engine.sequencer.state import SequencerState
from engine.sequencer.stepper import ENDLESS_FILL


class Meters(NamedTuple):
    master: tuple[float, float]
    strips: Mapping[str, float]  # by id
    load: float
    xruns: int


def play_state(state: SequencerState, heard_tick: int, meters: Meters) -> PlayState:
    turn, strips = state.turn, state.strips
    return PlayState(
        tick=heard_tick,
        shift=state.shift,
        bars=state.bars.near(heard_tick).sections,
        bar_shift=state.bar_shift,
        bpm=round(state.bpm, 1) if state.overlaid else None,
        song=turn
        and SongState(state.slice, state.slice_start, None if turn.ends else turn.to.slice),
        peak=(_decibels(meters.master[0]), _decibels(meters.master[1])),
        load=round(100 * meters.load),
        xruns=meters.xruns,
        fill=_fill(state),
        chord=state.chord,
        transpose=state.transpose,
        strips={key: StripState(s.pattern.id, s.origin, s.switch_at) for key, s in strips.items()},
        peaks={key: _decibels(peak / 2) for key, peak in meters.strips.items()},
        registers={key: own for strip in strips.values() for key, own in strip.registers.items()},
        held_mutes=[(*key, mute) for key, mute in state.held_mutes.items()],
    )


def _decibels(peak: float) -> int:
    return max(round(20 * math.log10(peak)), SILENT) if peak > 0 else SILENT


def _fill(state: SequencerState) -> str:
    if state.position in state.fill and state.fill != ENDLESS_FILL:
        return "once"
    return "on" if state.filling else "queued" if state.position < state.fill.start else "off"
