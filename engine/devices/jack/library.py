"""The system's libjack, through ctypes."""

import ctypes
import sys
from contextlib import suppress
from ctypes import POINTER, c_char_p, c_int, c_size_t, c_uint32, c_ulong, c_void_p
from functools import cache
from typing import Any

AUDIO, MIDI = "32 bit float mono audio", "8 bit raw midi"  # the types of port
IS_INPUT, IS_OUTPUT, IS_PHYSICAL = 1, 2, 4
CAPTURE_LATENCY, PLAYBACK_LATENCY = 0, 1
NO_START_SERVER = 1

# By name first, so that `pw-jack` can put PipeWire's in its place.
_FILES = {
    "linux": ("libjack.so.0",),
    "darwin": tuple(
        f"{lib}libjack.0.dylib" for lib in ("", "/usr/local/lib/", "/opt/homebrew/lib/")
    ),
}
_NAMES = POINTER(c_char_p)
_CALLBACKS = (
    "process",
    "xrun",
    "buffer_size",
    "sample_rate",
    "port_registration",
    "port_connect",
)
# The result, and then the arguments.
_PROTOTYPES: dict[str, tuple[Any, ...]] = {
    "client_open": (c_void_p, c_char_p, c_int, c_void_p),
    "client_close": (c_int, c_void_p),
    "activate": (c_int, c_void_p),
    "is_realtime": (c_int, c_void_p),
    "client_thread_id": (c_void_p, c_void_p),
    "acquire_real_time_scheduling": (c_int, c_void_p, c_int),
    "get_sample_rate": (c_uint32, c_void_p),
    "get_buffer_size": (c_uint32, c_void_p),
    "set_buffer_size": (c_int, c_void_p, c_uint32),
    "port_register": (c_void_p, c_void_p, c_char_p, c_char_p, c_ulong, c_ulong),
    "port_unregister": (c_int, c_void_p, c_void_p),
    "port_set_alias": (c_int, c_void_p, c_char_p),
    "port_name": (c_char_p, c_void_p),
    "port_by_name": (c_void_p, c_void_p, c_char_p),
    "port_get_all_connections": (_NAMES, c_void_p, c_void_p),
    "port_get_latency_range": (None, c_void_p, c_int, c_uint32 * 2),
    "get_ports": (_NAMES, c_void_p, c_char_p, c_char_p, c_ulong),
    "connect": (c_int, c_void_p, c_char_p, c_char_p),
    "disconnect": (c_int, c_void_p, c_char_p, c_char_p),
    "port_get_buffer": (c_void_p, c_void_p, c_uint32),
    "midi_clear_buffer": (None, c_void_p),
    "midi_event_write": (c_int, c_void_p, c_uint32, c_char_p, c_size_t),
    "get_version_string": (c_char_p,),
    "free": (None, c_void_p),
    "set_error_function": (None, c_void_p),
    "set_info_function": (None, c_void_p),
    "on_shutdown": (None, c_void_p, c_void_p, c_void_p),
    **{f"set_{name}_callback": (c_int, c_void_p, c_void_p, c_void_p) for name in _CALLBACKS},
}


@cache
def load() -> Any:
    """None if it is not installed. On Windows, JACK is reached through PortAudio."""
    for file in _FILES.get(sys.platform, ()):
        with suppress(OSError, AttributeError):
            jack = ctypes.CDLL(file)
            for name, (result, *arguments) in _PROTOTYPES.items():
                function = getattr(jack, f"jack_{name}")
                function.restype, function.argtypes = result, arguments
            # It would print from the audio thread, which could block. `strlen` prints nothing.
            for set_function in (jack.jack_set_error_function, jack.jack_set_info_function):
                set_function(ctypes.CDLL(None).strlen)
            return jack
    return None


def is_pipewire() -> bool:
    """Whether the library is PipeWire's."""
    return bool(jack := load()) and b"PipeWire" in jack.jack_get_version_string()


def take_names(array: Any) -> list[str]:
    """Reads a list that JACK has allocated, and frees it."""
    names: list[str] = []
    if array:
        while name := array[len(names)]:
            names.append(decoded(name))
        load().jack_free(array)
    return names


def decoded(name: bytes) -> str:
    return name.decode(errors="surrogateescape")


def encoded(name: str) -> bytes:
    return name.encode(errors="surrogateescape")
