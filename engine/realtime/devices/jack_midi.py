"""Moves MIDI between JACK's port buffers and two rings. Frames are counted by the client."""

import struct

import numpy as np

from engine.jit.compiler import inline, routine
from engine.jit.instructions import address_of, call_c, load_shared, record_at
from engine.jit.layout import SHARED, WHOLE, Record, many, record
from engine.realtime import ring

SLOTS = 64  # ports in each direction
INLINE_BYTES = 3
CAPACITY = 4096  # messages in each ring, and waiting for their frame
RESERVE = CAPACITY // 4  # of each ring, kept for the ends of notes

_NOTE_OFF, _NOTE_ON, _SYSEX, _ACTIVE_SENSING = 0x80, 0x90, 0xF0, 0xFE
_INT = 0xFFFFFFFF  # the bits of a result that count

_BYTES = record(data=many(np.uint8, INLINE_BYTES))
MESSAGE = record(
    data=many(np.uint8, INLINE_BYTES),  # first, so that it has the message's own address
    frame=WHOLE,
    port=WHOLE,  # an id
    size=WHOLE,
    address=WHOLE,  # of the bytes of a longer message, or 0
)
PACKED = struct.Struct("=8sqqqq")  # the same, for Python

_PORT = record(
    # Its slot, plus a multiple of SLOTS that changes when the slot is reused. 0 if it is free.
    id=SHARED,
    handle=WHOLE,
    buffer=WHOLE,  # in this cycle, like the next
    current_id=WHOLE,
)

MIDI = record(
    slots=SHARED,  # how many may be in use
    inputs=many(_PORT, SLOTS),
    outputs=many(_PORT, SLOTS),
    incoming=ring.ring(MESSAGE, CAPACITY),
    outgoing=ring.ring(MESSAGE, CAPACITY),
    pending=many(MESSAGE, CAPACITY),  # a circular queue, in the order of their frames
    first_pending=WHOLE,
    pending_count=WHOLE,
    lost_in=WHOLE,
    lost_out=WHOLE,
    event=record(time=np.dtype(np.uint32), size=WHOLE, buffer=WHOLE),  # a `jack_midi_event_t`
)

_bytes_at = record_at(_BYTES)


@inline
def _keep(midi: Record, port: int, first_frame: int) -> bool:
    """Copies `midi.event` to the ring, unless it is of a kind that the rig ignores."""
    event = midi.event
    data = _bytes_at(event.buffer).data
    if not 0 < event.size <= INLINE_BYTES or data[0] == _SYSEX or data[0] == _ACTIVE_SENSING:
        return False
    kind = data[0] & 0xF0
    ends = event.size == 3 and (kind == _NOTE_OFF or (kind == _NOTE_ON and data[2] == 0))
    if ring.room(midi.incoming) <= (0 if ends else RESERVE):
        midi.lost_in += 1
        return False
    message = ring.back(midi.incoming)
    message.frame, message.port, message.size = first_frame + event.time, port, event.size
    for i in range(event.size):
        message.data[i] = data[i]
    ring.push(midi.incoming)
    return True


@routine
def receive(midi: Record, functions: Record, first_frame: int, frames: int) -> bool:
    """Returns whether anything came."""
    came = False
    for slot in range(load_shared(midi.slots)):
        port = midi.inputs[slot]
        port_id = load_shared(port.id)
        buffer = call_c(functions.port_get_buffer, (port.handle, frames)) if port_id else 0
        count = call_c(functions.midi_get_event_count, (buffer,)) & _INT if buffer else 0
        for index in range(count):
            if not call_c(functions.midi_event_get, (address_of(midi.event), buffer, index)) & _INT:
                came |= _keep(midi, port_id, first_frame)
    return came


@inline
def _take_outgoing(midi: Record) -> None:
    """Sorts by insertion, which keeps the order within a frame. Most messages go at the end."""
    for _ in range(min(ring.waiting(midi.outgoing), CAPACITY - midi.pending_count)):
        message = ring.front(midi.outgoing)
        place = midi.first_pending + midi.pending_count
        while (
            place > midi.first_pending
            and midi.pending[(place - 1) % CAPACITY].frame > message.frame
        ):
            midi.pending[place % CAPACITY] = midi.pending[(place - 1) % CAPACITY]
            place -= 1
        midi.pending[place % CAPACITY] = message
        midi.pending_count += 1
        ring.pop(midi.outgoing)


@routine
def send(midi: Record, functions: Record, first_frame: int, frames: int) -> None:
    for slot in range(load_shared(midi.slots)):
        port = midi.outputs[slot]
        port.current_id, port.buffer = load_shared(port.id), 0
        if port.current_id:
            port.buffer = call_c(functions.port_get_buffer, (port.handle, frames))
        if port.buffer:
            call_c(functions.midi_clear_buffer, (port.buffer,))
    _take_outgoing(midi)
    wrote = False
    while midi.pending_count:
        message = midi.pending[midi.first_pending % CAPACITY]
        offset, port = max(message.frame - first_frame, 0), midi.outputs[message.port % SLOTS]
        if offset >= frames:
            break
        if port.buffer and port.current_id == message.port:  # or else its port has been closed
            data = message.address if message.address else address_of(message)
            if (
                not call_c(functions.midi_event_write, (port.buffer, offset, data, message.size))
                & _INT
            ):
                wrote = True
            elif wrote:
                break  # the buffer is full, and the rest go in the next cycle
            else:
                midi.lost_out += 1
        midi.first_pending += 1
        midi.pending_count -= 1
