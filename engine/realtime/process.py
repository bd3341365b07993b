"""The audio callback's work. A device and a render both call `process`, by its address."""

from engine.jit.compiler import inline, plugin, routine
from engine.jit.instructions import (
    FLUSH_DENORMALS,
    call,
    floats_at,
    load_shared,
    record_at,
    store_shared,
    swap_float_mode,
)
from engine.jit.layout import QUANTUM, Record
from engine.realtime import channels, clip_players, ring, sources, strips, voices
from engine.realtime.block import BLOCK, OUTPUTS
from engine.realtime.state import STATE

_state_at = record_at(STATE)


@inline
def _is_due(state: Record, records: Record) -> bool:
    return ring.waiting(records) > 0 and bool(ring.front(records).frame < state.frame + QUANTUM)


@inline
def _take_records(state: Record) -> None:
    state.loops.known = load_shared(state.written)
    is_due = _is_due(state, state.scheduled) or _is_due(state, state.immediate)
    if is_due or state.targets.ramps_used:
        call(state.take_records, state)


@routine
def _render_quantum(state: Record) -> None:
    loops, master = state.loops, state.master
    voices.render(state)
    channels.render(state)
    clip_players.render(state)
    if loops.feeding or loops.heads_used or loops.monitors_used:
        call(state.loop_functions.feed, state)
    strips.render(state)
    call(state.render_master, state)
    for side in range(2):
        for i in range(QUANTUM):
            state.output[side, i], master.bus[side, i] = master.bus[side, i], 0.0
    if loops.taps_used or loops.recorders_used:
        call(state.loop_functions.listen, state)
    state.frame += QUANTUM
    state.output_left = QUANTUM


def _process(block: Record) -> None:
    """Fills a block of any length. With none, it only takes the records that are due."""
    state, done = _state_at(block.attached), 0
    float_mode = swap_float_mode(FLUSH_DENORMALS)
    block.first_frame, state.loops.block_frames = state.frame - state.output_left, block.frames
    if state.loops.input and sources.source_at(state.loops.input).live:
        sources.line_up(sources.source_at(state.loops.input), block)
    while True:
        if not (state.output_left and block.frames):
            _take_records(state)
            if block.frames:
                _render_quantum(state)
        count, first = min(state.output_left, block.frames - done), QUANTUM - state.output_left
        for side in range(OUTPUTS):
            out = floats_at(block.outputs[side])
            for i in range(count):
                out[(done + i) * block.stride] = state.output[side, first + i]
        done += count
        state.output_left -= count
        if done == block.frames:
            break
    store_shared(state.position, state.frame)
    swap_float_mode(float_mode)


process = plugin(_process, BLOCK)
