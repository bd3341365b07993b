"""The callbacks of the rig's JACK client. One of them does audio in, audio out and MIDI."""

import numpy as np

from engine.jit.compiler import callback, inline
from engine.jit.instructions import (
    address_of,
    call_c,
    floats_at,
    load_shared,
    record_at,
    store_shared,
)
from engine.jit.layout import DOUBLE, SHARED, WHOLE, Record, many, record
from engine.realtime.block import BLOCK, NO_FRAME, OUTPUTS, now, render_block
from engine.realtime.devices import jack_midi
from engine.realtime.devices.capture import CAPTURE, capture

NO_OFFSET = 2**62
FUNCTIONS = (  # of libjack, without their prefix
    *("port_get_buffer", "midi_get_event_count", "midi_event_get"),
    *("midi_clear_buffer", "midi_event_write"),
)
_DRIFT = 0.001  # seconds a second by which a device's clock may run slow

CLIENT = record(
    frame=SHARED,  # the frames of all finished cycles
    offset=SHARED,  # added to such a frame it gives the engine's; NO_OFFSET with no engine
    dead=SHARED,  # 1 once the server has gone
    zero=DOUBLE,  # when frame 0 would have begun, by `time.perf_counter`
    period=WHOLE,  # the server's, like the next two
    rate=WHOLE,
    xruns=WHOLE,
    removals=WHOLE,  # how many ports have gone from the graph
    changes=WHOLE,  # and how often its ports or connections have changed
    mono=WHOLE,  # 1 if both outputs go to one port, where JACK adds them
    block=WHOLE,  # an address
    audio_out=many(WHOLE, OUTPUTS),  # the ports' handles, like the next
    audio_in=many(WHOLE, 2),
    functions=record(**dict.fromkeys(FUNCTIONS, WHOLE)),
    write=WHOLE,  # the address of libc's function
    midi_pipe=WHOLE,  # non-blocking descriptors, written to when MIDI has come
    graph_pipe=WHOLE,  # and when ports or connections have changed
    capture=CAPTURE,
    midi=jack_midi.MIDI,
)

_block_at = record_at(BLOCK)


@inline
def _wake(client: Record, pipe: int) -> None:
    """Any byte will do. If the pipe is full, its reader is about to wake anyway."""
    call_c(client.write, (pipe, address_of(client), 1))


@inline
def _keep_time(client: Record, began: float, first_frame: int, frames: int) -> None:
    """Follows the earliest cycles, since jitter only adds delay. An xrun moves it on at once."""
    zero, period = began - first_frame / client.rate, frames / client.rate
    client.zero = max(min(client.zero + _DRIFT * period, zero), zero - period)


@inline
def _halve(block: Record) -> None:
    for output in range(OUTPUTS):
        samples = floats_at(block.outputs[output])
        for i in range(block.frames):
            samples[i] *= 0.5


@callback(np.int32, np.uint32, CLIENT)
def process(count: int, client: Record) -> int:
    block, frames, first_frame = _block_at(client.block), int(np.int64(count)), client.frame[0]
    began, get_buffer = now(block.clock), client.functions.port_get_buffer
    _keep_time(client, began, first_frame, frames)
    # Inputs come first: one that is connected to an output of ours may share its buffer.
    if jack_midi.receive(client.midi, client.functions, first_frame, frames):
        _wake(client, client.midi_pipe)
    if load_shared(client.capture.source):
        left = call_c(get_buffer, (client.audio_in[0], frames))
        right = call_c(get_buffer, (client.audio_in[1], frames))
        if left and right:
            capture(client.capture, left, right, 1, frames, began)
    block.frames, block.stride, has_buffers = frames, 1, True
    for output in range(OUTPUTS):
        block.outputs[output] = call_c(get_buffer, (client.audio_out[output], frames))
        has_buffers &= block.outputs[output] != 0
    if has_buffers:
        render_block(block)
        if client.mono:
            _halve(block)
        attached = block.first_frame != NO_FRAME
        store_shared(client.offset, block.first_frame - first_frame if attached else NO_OFFSET)
    jack_midi.send(client.midi, client.functions, first_frame, frames)
    store_shared(client.frame, first_frame + frames)
    return 0


@callback(np.int32, CLIENT)
def on_xrun(client: Record) -> int:
    client.xruns += 1
    return 0


@callback(np.int32, np.uint32, CLIENT)
def on_period(frames: int, client: Record) -> int:
    client.period = frames
    return 0


@callback(np.int32, np.uint32, CLIENT)
def on_rate(rate: int, client: Record) -> int:
    if rate:
        client.rate = rate
    return 0


@callback(None, CLIENT)
def on_shutdown(client: Record) -> None:
    store_shared(client.dead, 1)
    _wake(client, client.graph_pipe)


@callback(None, np.uint32, np.int32, CLIENT)
def on_registration(_port: int, registered: int, client: Record) -> None:
    client.removals += not registered
    client.changes += 1
    _wake(client, client.graph_pipe)


@callback(None, np.uint32, np.uint32, np.int32, CLIENT)
def on_connection(_source: int, _target: int, _connected: int, client: Record) -> None:
    client.changes += 1
    _wake(client, client.graph_pipe)
