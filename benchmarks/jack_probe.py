"""A JACK client that notes the frame of each MIDI note from a rig, and of each sound's onset."""

import ctypes
from ctypes import POINTER, c_char_p, c_float, c_int, c_size_t, c_uint32, c_ulong, c_void_p
from ctypes.util import find_library
from typing import Self

import numpy as np

_INPUT, _NO_START = 1, 1
_GAP = 4800  # frames of silence before an onset


class _Event(ctypes.Structure):
    _fields_ = (("time", c_uint32), ("size", c_size_t), ("data", POINTER(ctypes.c_ubyte)))


class Probe:
    def __init__(self) -> None:
        self.notes: list[int] = []
        self.onsets: list[int] = []
        self._frame, self._last_sound = 0, -_GAP
        jack = self._jack = ctypes.CDLL(find_library("jack"))
        for name in ("jack_client_open", "jack_port_register", "jack_port_get_buffer"):
            getattr(jack, name).restype = c_void_p
        client = self._client = c_void_p(jack.jack_client_open(b"probe", _NO_START, None))
        self._audio, self._midi = (
            c_void_p(jack.jack_port_register(client, name, kind, c_ulong(_INPUT), c_ulong(0)))
            for name, kind in ((b"audio", b"32 bit float mono audio"), (b"midi", b"8 bit raw midi"))
        )
        self._callback = ctypes.CFUNCTYPE(c_int, c_uint32, c_void_p)(self._process)
        jack.jack_set_process_callback(client, self._callback, None)
        jack.jack_activate(client)
        jack.jack_get_ports.restype = POINTER(c_char_p)
        for source, own in ((b"PortAudio", b"probe:audio"), (b"Stepdeck Out", b"probe:midi")):
            jack.jack_connect(client, jack.jack_get_ports(client, source, None, c_ulong(0))[0], own)

    def _process(self, frames: int, _: object) -> int:
        jack, event = self._jack, _Event()
        samples = ctypes.cast(jack.jack_port_get_buffer(self._audio, frames), POINTER(c_float))
        loud = self._frame + np.flatnonzero(abs(np.ctypeslib.as_array(samples, (frames,))) > 0.003)
        if len(loud):
            self.onsets += [int(loud[0])] * bool(loud[0] - self._last_sound > _GAP)
            self._last_sound = int(loud[-1])
        messages = c_void_p(jack.jack_port_get_buffer(self._midi, frames))
        for index in range(jack.jack_midi_get_event_count(messages)):
            jack.jack_midi_event_get(ctypes.byref(event), messages, index)
            self.notes += [self._frame + event.time] * (event.data[0] & 0xF0 == 0x90)
        self._frame += frames
        return 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._jack.jack_client_close(self._client)
