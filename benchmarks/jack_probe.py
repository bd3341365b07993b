"""A JACK client with a compiled callback, which notes the frame of each MIDI message and of each
sound's onset, and sends messages on chosen frames. Frames are the server's."""

import ctypes
import time
from typing import Self

import numpy as np

from engine.devices.jack import library
from engine.devices.jack.client import JackClient
from engine.devices.jack.library import AUDIO, IS_INPUT, IS_OUTPUT, MIDI
from engine.jit.compiler import callback
from engine.jit.instructions import (
    address_of,
    call_c,
    floats_at,
    load_shared,
    record_at,
    store_shared,
)
from engine.jit.layout import REAL, SHARED, WHOLE, Record, allocate, many, reals, record
from engine.realtime import ring

GAP = 2400  # frames of silence before an onset
TONE_PERIOD = 48  # frames
_MOST = 1 << 16  # onsets, and messages
_INT = 0xFFFFFFFF
_FUNCTIONS = (
    *("last_frame_time", "port_get_buffer", "midi_get_event_count", "midi_event_get"),
    *("midi_clear_buffer", "midi_event_write"),
)
_BYTES = record(data=many(np.uint8, 3))
_PROBE = record(
    **dict.fromkeys(("client", "audio", "midi_in", "midi_out", *_FUNCTIONS), WHOLE),
    threshold=REAL,
    last_sound=WHOLE,
    comb=REAL,  # 1 to subtract `past`, or 0
    past=reals(TONE_PERIOD),
    phase=WHOLE,
    onset_count=SHARED,
    onsets=many(WHOLE, _MOST),
    message_count=SHARED,
    frames=many(WHOLE, _MOST),
    messages=many(_BYTES, _MOST),
    send_at=SHARED,  # a frame, or 0
    sent_at=WHOLE,
    outgoing=_BYTES,
    event=record(time=np.dtype(np.uint32), size=WHOLE, buffer=WHOLE),
)
_bytes_at = record_at(_BYTES)


@callback(np.int32, np.uint32, _PROBE)
def _process(count: int, probe: Record) -> int:
    frames, first = np.int64(count), call_c(probe.last_frame_time, (probe.client,)) & _INT
    samples = floats_at(call_c(probe.port_get_buffer, (probe.audio, frames)))
    for i in range(frames):
        level = abs(samples[i] - probe.comb * probe.past[probe.phase])
        probe.past[probe.phase], probe.phase = samples[i], (probe.phase + 1) % TONE_PERIOD
        if level > probe.threshold:
            if first + i - probe.last_sound > GAP and probe.onset_count[0] < _MOST:
                probe.onsets[probe.onset_count[0]] = first + i
                store_shared(probe.onset_count, probe.onset_count[0] + 1)
            probe.last_sound = first + i
    buffer = call_c(probe.port_get_buffer, (probe.midi_in, frames))
    for index in range(call_c(probe.midi_get_event_count, (buffer,)) & _INT):
        call_c(probe.midi_event_get, (address_of(probe.event), buffer, index))
        place = probe.message_count[0]
        if place < _MOST:
            probe.frames[place] = first + probe.event.time
            for i in range(min(probe.event.size, 3)):
                probe.messages[place].data[i] = _bytes_at(probe.event.buffer).data[i]
            store_shared(probe.message_count, place + 1)
    if not probe.midi_out:
        return 0
    buffer = call_c(probe.port_get_buffer, (probe.midi_out, frames))
    call_c(probe.midi_clear_buffer, (buffer,))
    due = load_shared(probe.send_at)
    if due > 0 and due < first + frames:
        probe.sent_at = max(due, first)
        call_c(probe.midi_event_write, (buffer, max(due - first, 0), address_of(probe.outgoing), 3))
        store_shared(probe.send_at, 0)
    return 0


class Probe:
    """Play with one and listen with another: a loop through one client would cost a period."""

    def __init__(
        self,
        name: str = "probe",
        threshold: float = 0.003,
        *,
        plays: bool = False,
        changes: bool = False,
    ) -> None:
        """With `changes`, a steady tone of TONE_PERIOD is silence, and a change in it is sound."""
        self._memory = allocate(_PROBE)
        probe = self._probe = self._memory[0]
        client = self._client = JackClient(name)
        self._ports = {
            "audio": client.register("audio", AUDIO, IS_INPUT),
            "midi_in": client.register("midi_in", MIDI, IS_INPUT),
        }
        if plays:  # a rig connects to any MIDI output, which would make a loop
            self._ports["midi_out"] = client.register("midi_out", MIDI, IS_OUTPUT)
        for field, port in self._ports.items():
            probe[field] = port.handle
        jack = library.load()
        for function in _FUNCTIONS:
            probe[function] = ctypes.cast(getattr(jack, f"jack_{function}"), ctypes.c_void_p).value
        probe["client"], probe["threshold"], probe["last_sound"] = client._handle, threshold, -GAP
        probe["comb"] = changes
        self._frame_time = ctypes.PYFUNCTYPE(ctypes.c_uint32, ctypes.c_void_p)(
            ("jack_frame_time", jack)
        )
        client.call("set_process_callback", _process.address, self._memory.ctypes.data)
        client.call("activate")

    def listen(self, audio: str | None = None, midi: str | None = None) -> None:
        for source, own in ((audio, "audio"), (midi, "midi_in")):
            if source:
                self._connect(source, self._ports[own].name, own)

    @property
    def now(self) -> int:
        return int(self._frame_time(int(self._probe["client"])))

    @property
    def silent(self) -> bool:
        return self.now - int(self._probe["last_sound"]) > 2 * GAP

    @property
    def onsets(self) -> list[int]:
        return self._probe["onsets"][: ring.load(self._probe["onset_count"])].tolist()

    def messages(self) -> list[tuple[int, bytes]]:
        """With their frames. Each is padded or cut to three bytes."""
        count = ring.load(self._probe["message_count"])
        data = map(bytes, self._probe["messages"]["data"][:count])
        return list(zip(self._probe["frames"][:count].tolist(), data, strict=True))

    def frames_of(self, status: int) -> list[int]:
        return [frame for frame, message in self.messages() if message[0] == status]

    def send(self, message: bytes, frame: int) -> int:
        """Returns once it has gone, with its frame, which is later if that one had passed."""
        self._probe["outgoing"]["data"] = list(message)
        ring.store(self._probe["send_at"], frame)
        while ring.load(self._probe["send_at"]):
            time.sleep(0.01)
        return int(self._probe["sent_at"])

    def _connect(self, source: str, target: str, own: str) -> None:
        if self._client.call("connect", source, target):
            raise OSError(f"JACK would not connect {source} to {target}")
        while not self._client.peers(self._ports[own]):
            time.sleep(0.005)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()
