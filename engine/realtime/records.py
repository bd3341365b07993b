"""The fixed-size records that cross the rings. This module imports no numba.

A record has a header, and one kind's fields laid over the rest. Its `order` is the number of the
event that it came from, by which the callback tells which of two records was decided later.
"""

import struct
from enum import IntEnum
from typing import Any

import numpy as np

from engine.jit.layout import DOUBLE, REAL, WHOLE, many

SIZE = 128  # bytes
VOICE_WORDS = 12  # of data that an engine may give each voice
NEVER = 2**62  # a frame

_SHORT = np.dtype(np.int32)
_HEADER: dict[str, np.dtype[Any]] = {
    "frame": WHOLE,
    "order": WHOLE,
    "kind": _SHORT,
    "owner": _SHORT,
}


class RecordKind(IntEnum):
    NOTE = 0
    LOCK = 1  # for the notes that follow, of the same order
    VOICE_DATA = 2  # for the next of them
    RELEASE = 3
    DUCK = 4
    CLICK = 5
    PANIC = 6
    SET = 7
    RAMP = 8
    END_RAMP = 9
    TEMPO = 10
    OPEN_STRIP = 11
    OPEN_CHANNEL = 12
    CLOSE = 13
    CLEAR_FAULT = 14
    CLIP = 15
    ASK_BUFFER = 16  # whether anything still reads it
    # The looper's come last.
    SPLICE = 17
    MONITOR = 18
    INPUT = 19
    TAP = 20
    END_TAP = 21
    RECORD = 22
    CLOSE_RECORDING = 23
    DROP_RECORDING = 24
    RECORD_UNTIL = 25


_ADDRESS = {"address": WHOLE}
_FIELDS: dict[RecordKind, dict[str, np.dtype[Any]]] = {
    RecordKind.NOTE: {
        "serial": WHOLE,
        "seed": WHOLE,
        "cuts": WHOLE,  # which of its sound's earlier voices
        "held": WHOLE,  # 1 if a release will follow
        "slide_serial": WHOLE,  # 0 for no slide
        "slide_pitch": REAL,
        "glide": REAL,  # seconds
        "pitch": REAL,
        "velocity": REAL,
    },
    RecordKind.LOCK: {"param": WHOLE, "value": REAL},
    RecordKind.VOICE_DATA: {"words": many(WHOLE, VOICE_WORDS)},
    RecordKind.RELEASE: {"serial": WHOLE},
    RecordKind.DUCK: {"floor": REAL, "attack": REAL, "release": REAL},  # times in frames
    RecordKind.CLICK: {"hz": REAL},
    RecordKind.SET: {"slot": WHOLE, "value": REAL},
    RecordKind.RAMP: {
        "slot": WHOLE,
        "log": WHOLE,  # 1 to move by equal ratios
        "first_tick": DOUBLE,
        "last_tick": DOUBLE,
        "start": REAL,
        "end": REAL,
    },
    RecordKind.END_RAMP: {"slot": WHOLE},
    RecordKind.TEMPO: {"tick": DOUBLE, "instant": DOUBLE, "ticks_a_frame": DOUBLE},
    RecordKind.OPEN_CHANNEL: {"engine": WHOLE, "strip": WHOLE, "twin": WHOLE},
    RecordKind.CLIP: {
        **_ADDRESS,
        "serial": WHOLE,
        "strip": WHOLE,
        "frames": WHOLE,
        "skipped": WHOLE,
        "gain": REAL,
    },
    RecordKind.ASK_BUFFER: _ADDRESS,
    RecordKind.SPLICE: {
        "take": WHOLE,  # a number for the take, whose heads fade out
        "start": WHOLE,  # of the crossfade
        "length": WHOLE,
        "due": WHOLE,  # the fade ends before an attack on this frame, unless it precedes `start`
        **_ADDRESS,  # of what the new head reads; 0 for no new head
        "size": WHOLE,
        "strip": WHOLE,
        "anchor": WHOLE,  # the frame on which it stands on `place`
        "place": DOUBLE,
        "speed": DOUBLE,
        "gain": REAL,
    },
    RecordKind.MONITOR: {"key": WHOLE, "strip": WHOLE, "side": WHOLE, "on": WHOLE, "gain": REAL},
    RecordKind.INPUT: _ADDRESS,
    RecordKind.TAP: {**_ADDRESS, "point": WHOLE, "strip": WHOLE},
    RecordKind.END_TAP: _ADDRESS,
    RecordKind.RECORD: _ADDRESS,
    RecordKind.CLOSE_RECORDING: {**_ADDRESS, "end": WHOLE, "size": WHOLE},
    RecordKind.DROP_RECORDING: _ADDRESS,
    RecordKind.RECORD_UNTIL: {"until": WHOLE},
}


def _layout() -> np.dtype[Any]:
    header = np.dtype(list(_HEADER.items()), align=True)
    assert header.fields
    placed = {name: field[:2] for name, field in header.fields.items()}
    for kind, fields in _FIELDS.items():
        placed[kind.name.lower()] = np.dtype(list(fields.items()), align=True), header.itemsize
    formats, offsets = zip(*placed.values(), strict=True)
    spec = {"names": list(placed), "formats": formats, "offsets": offsets, "itemsize": SIZE}
    return np.dtype(spec, align=True)  # type: ignore[call-overload,no-any-return]


def packer(fields: dict[str, np.dtype[Any]]) -> struct.Struct:
    """Far quicker than numpy at filling a record. Both align each field to its size."""
    return struct.Struct("".join(f"{f.itemsize}s" if f.shape else f.char for f in fields.values()))


RECORD = _layout()
PACKERS = [packer(_HEADER | _FIELDS.get(kind, {})) for kind in RecordKind]


class ReportKind(IntEnum):
    """What comes back from the callback."""

    FAULT = 0  # `about` is the owner whose voice ran out of control
    SPENT = 1  # it is a buffer that nothing read when the record of that `order` asked
    RECORDED = 2  # it is a recorder that has all its frames
    NO_ROOM = 3  # it is the kind of a record for which no place was free


_REPORT_FIELDS: dict[str, np.dtype[Any]] = {"kind": WHOLE, "about": WHOLE, "order": WHOLE}
REPORT, REPORT_PACKER = np.dtype(list(_REPORT_FIELDS.items()), align=True), packer(_REPORT_FIELDS)
