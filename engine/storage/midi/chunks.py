"""The bytes of a Standard MIDI File, as tracks of events.

mido refuses unknown chunks, bad key signatures and running status after SysEx, and loses the time
of an unknown meta event. All are common in real files, so they are read here.
"""

from pathlib import Path
from typing import NamedTuple

import msgspec

from engine.model.errors import UserError
from engine.storage import files

MAX_SIZE = 16 * files.MB
MAX_EVENTS = 1_000_000
MAX_TRACKS = 65_535  # as many as a header can count
SYSEX, META = 0xF0, 0xFF
_ESCAPE, _END_OF_TRACK = 0xF7, 0x2F
_SYSTEM_SIZES = {0xF1: 1, 0xF2: 2, 0xF3: 1}  # data bytes of messages that belong on a cable
_DATA = bytes(min(byte, 127) for byte in range(256))  # some files have data bytes out of range
_FRAME_RATES = {24: 24.0, 25: 25.0, 29: 30000 / 1001, 30: 30.0}


class Event(msgspec.Struct, gc=False):
    tick: int
    track: int  # from 0
    status: int  # of a channel message, or SYSEX or META
    number: int  # the first data byte, or a meta event's type
    value: int = 0
    data: bytes = b""


class TrackChunk(NamedTuple):
    events: list[Event]
    end: int  # tick


class MidiFile(NamedTuple):
    type: int
    ticks_a_beat: int  # 0 where ticks are fractions of a second
    ticks_a_second: float
    tracks: list[TrackChunk]


def read(path: Path) -> MidiFile:
    """Use it within `files.about`."""
    return parse(files.read_bytes(path, MAX_SIZE))


def parse(data: bytes) -> MidiFile:
    data = _unwrapped(data)
    size = int.from_bytes(data[4:8])
    if len(data) < max(8 + size, 14):
        raise UserError("it is cut short in its header")
    kind, count, division = (int.from_bytes(data[at : at + 2]) for at in (8, 10, 12))
    if size < 6 or kind > 2:
        raise UserError("its header is damaged, or it is not of type 0, 1 or 2")
    frames = _FRAME_RATES.get(256 - (division >> 8), 0) * (division & 0xFF)
    if not (0 < division < 0x8000 or frames):
        raise UserError("its header gives neither ticks a beat nor an SMPTE frame rate")
    tracks: list[TrackChunk] = []
    at, room = 8 + size, MAX_EVENTS
    while at + 8 <= len(data):  # what follows the last track may be padding, or more tracks
        name, start, at = data[at : at + 4], at + 8, at + 8 + int.from_bytes(data[at + 4 : at + 8])
        if name == b"MTrk":
            if len(tracks) >= MAX_TRACKS:
                raise UserError(f"it has more than the limit of {MAX_TRACKS:,} tracks")
            track, stop, room = _track(data, start, at, len(tracks), room)
            tracks.append(track)
            at = stop if data[stop : stop + 4] == b"MTrk" else at  # its length was wrong
    if len(tracks) < count:
        raise UserError(f"it is cut short after {len(tracks)} of its {count} tracks")
    return MidiFile(kind, 0 if frames else division, frames, tracks)


def _unwrapped(data: bytes) -> bytes:
    """Windows wraps some files in RIFF, and old Macs put 128 bytes in front."""
    if not data:
        raise UserError("it is empty")
    is_riff = data[:4] == b"RIFF" and data[8:12] == b"RMID"
    for start in (0, 128, *[max(data.find(b"MThd"), 0)] * is_riff):
        if data[start : start + 4] == b"MThd":
            return data[start:]
    raise UserError("it is neither a drum kit nor a Standard MIDI File, which starts with MThd")


def _track(data: bytes, at: int, end: int, index: int, room: int) -> tuple[TrackChunk, int, int]:
    """Reads a track. Also returns the offset after it, and the room that is left for events."""
    events: list[Event] = []
    tick = running = 0
    try:
        while at < end:
            room -= 1
            if room < 0:
                raise UserError(f"it has more than the limit of {MAX_EVENTS:,} events")
            if (delta := data[at]) < 0x80:  # as most are; a call would double the time
                at += 1
            else:
                delta, at = _quantity(data, at, index)
            tick, status = tick + delta, data[at]
            if status >= 0x80:
                at += 1
            elif not (status := running):
                raise UserError(f"track {index + 1} is damaged: byte {at} belongs to no message")
            if status < SYSEX:
                running, number, value = status, _DATA[data[at]], 0
                if not 0xC0 <= status < 0xE0:
                    value = _DATA[data[at := at + 1]]
                events.append(Event(tick, index, status, number, value))
                at += 1
            elif status in (SYSEX, _ESCAPE, META):
                kind = data[at] if status == META else 0
                size, at = _quantity(data, at + (status == META), index)
                if kind == _END_OF_TRACK:
                    return TrackChunk(events, tick), at, room
                body, at = data[at : at + size], at + size
                events.append(Event(tick, index, META if status == META else SYSEX, kind, 0, body))
            else:
                at += _SYSTEM_SIZES.get(status, 0)
    except IndexError:
        at = len(data) + 1
    if at > len(data):
        raise UserError(f"it is cut short in track {index + 1}")
    if at > end:
        raise UserError(f"track {index + 1} is damaged: its last event runs past its end")
    return TrackChunk(events, tick), at, room


def _quantity(data: bytes, at: int, track: int) -> tuple[int, int]:
    """Reads a variable-length number of up to four bytes, and also returns the offset after it."""
    number = 0
    for place in range(at, at + 4):
        number = number << 7 | data[place] & 0x7F
        if data[place] < 0x80:
            return number, place + 1
    raise UserError(f"track {track + 1} is damaged: the number at byte {at} has no end")
