"""MIDI files as people really have them, and files that are not."""

import os
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.model.errors import UserError
from engine.model.project import Project
from engine.storage import imports
from engine.storage.midi import chunks, parts
from tests.storage.midi.midi_files import (
    BEAT,
    chunk,
    control,
    hits,
    meta,
    midi,
    note,
    played,
    sysex,
    tempo,
    times,
    track,
)

TUNE = [*note(0, 60), *note(BEAT, 62)]
PLAIN = midi(TUNE)
BAND = midi(
    [tempo(0, 90), tempo(700, 150), meta(0, 0x58, b"\x03\x02\x18\x08")],
    [meta(0, 3, b"Keys"), *TUNE, control(5, 64, 127), control(900, 7, 90), (0, b"\xc0\x21")],
    [sysex(0, "41 10 42 12 40 11 15 01 19 f7"), *hits(36, 0, 170, 480), *hits(46, 100)],
)
ON_WITHOUT_STATUS = [(0, b"\x90\x3c\x64"), (120, b"\x3c\x00"), (480, b"\x3e\x64"), (600, b"\x3e\0")]

SAME_TUNE = {
    "type 0": midi(TUNE, kind=0),
    "type 0 with two tracks": midi(note(0, 60), note(BEAT, 62), kind=0),
    "running status": midi(ON_WITHOUT_STATUS),
    "running status over SysEx": midi([*ON_WITHOUT_STATUS, sysex(200, "7e 7f 09 01 f7")]),
    "running status over a meta event": midi([*ON_WITHOUT_STATUS, meta(200, 1, b"text")]),
    "an unknown meta event with a delta": midi([*TUNE, meta(300, 0x60, b"abc")]),
    "a key that does not exist": midi([*TUNE, meta(300, 0x59, b"\x0c\xff")]),
    "a tempo of nothing": midi([*TUNE, meta(0, 0x51, b"\0\0\0")]),
    "messages for a cable": midi([*TUNE, (200, b"\xf8"), (300, b"\xf2\x01\x02")]),
    "an escape": midi([*TUNE, (300, b"\xf7\x01\xfa")]),
    "an unknown chunk": PLAIN[:14] + chunk(b"XFIH", b"MTrk?") + PLAIN[14:],
    "a longer header": chunk(b"MThd", PLAIN[8:14] + b"\0\0") + PLAIN[14:],
    "padding": PLAIN + b"\x1a" * 99,
    "no end of track": midi(chunk(b"MTrk", track(TUNE)[8:-4])),
    "a wrong track length": midi(b"MTrk\0\0\1\0" + track(note(0, 60))[8:], note(BEAT, 62)),
    "RIFF": b"RIFF\0\0\0\0RMIDdata\0\0\0\0" + PLAIN,
    "MacBinary": bytes(128) + PLAIN,
    "SMPTE time": midi([tempo(0, 77), *note(0, 60, 125), *note(500, 62, 125)], division=0xE728),
    "type 2": midi(track(note(0, 60), BEAT), note(0, 62), kind=2),
}


@pytest.mark.parametrize("data", SAME_TUNE.values(), ids=SAME_TUNE)
def test_each_way_of_writing_a_tune_plays_the_same(imported, data):
    notes = [(n.seconds, n.pitch, n.velocity, n.end) for n in played(imported(data)[0])]
    assert notes == [
        pytest.approx((0, 60, 100, 0.125), abs=1e-4),
        pytest.approx((0.5, 62, 100, 0.625), abs=1e-4),
    ]


def test_each_piece_of_a_type_2_file_has_its_own_tempo(imported):
    slow = track([tempo(0, 60), *TUNE], 2 * BEAT)
    assert times(played(imported(midi(slow, TUNE, kind=2))[0])) == [0, 1, 2, 2.5]


@pytest.mark.parametrize(
    ("raw", "name"),
    [
        (b"Bass\0junk", "Bass"),
        ("Flûte 日本".encode(), "Flûte 日本"),
        ("Flûte €".encode("cp1252"), "Flûte €"),
        ("Flu\u0302te".encode(), "Flûte"),
        (b"  two\r\nlines ", "two lines"),
        (b"x" * 300, "x" * 200),
        (b"\0", "Soft Keys"),
    ],
)
def test_a_track_names_its_sound(imported, raw, name):
    project, _ = imported(midi([meta(0, 3, raw), *TUNE]))
    assert [sound.name for sound in project.sounds()] == [name]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "it is empty"),
        (b"RIFF\0\0\0\0WAVEfmt MThd", "Standard MIDI File"),
        (b'{"format": 1}', "Standard MIDI File"),
        (midi(TUNE, kind=3), "not of type 0, 1 or 2"),
        (midi(TUNE, division=0), "neither ticks a beat"),
        (midi(TUNE, division=0x8101), "neither ticks a beat"),
        (midi([(0, b"\x3c\x64")]), "track 1 is damaged: byte 23 belongs to no message"),
        (midi([], chunk(b"MTrk", b"\xff" * 9)), "track 2 is damaged: the number at byte 34"),
        (midi(chunk(b"MTrk", b"\0\xff\x01\x09"), TUNE), "runs past its end"),
        (PLAIN + bytes(chunks.MAX_SIZE), "limit of 16 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_file_is_refused_with_the_cause(imported, data, cause):
    with pytest.raises(UserError, match=rf"^cannot import .*in\.mid: .*{cause}"):
        imported(data)


def test_a_file_cut_anywhere_is_refused():
    for size in range(4, len(BAND)):
        with pytest.raises(UserError, match="cut short"):
            chunks.parse(BAND[:size])


@pytest.mark.parametrize(
    ("module", "limit", "things"), [(chunks, "MAX_EVENTS", "events"), (parts, "MAX_NOTES", "notes")]
)
def test_too_much_is_refused_with_the_limit(imported, monkeypatch, module, limit, things):
    monkeypatch.setattr(module, limit, 20)
    assert imported(midi(hits(36, *range(0, 900, 100))))
    with pytest.raises(UserError, match=f"limit of 20 {things}"):
        imported(midi(hits(36, *range(0, 2100, 100))))


def test_a_pipe_is_refused_without_waiting_for_it(tmp_path):
    os.mkfifo(tmp_path / "pipe.mid")
    with pytest.raises(UserError, match="not an ordinary file"):
        imports.imported(Project(), tmp_path / "pipe.mid")


_DATA = st.integers(0, 127)
_EVENTS = st.one_of(
    st.tuples(st.integers(0x80, 0xBF) | st.integers(0xE0, 0xEF), _DATA, _DATA).map(bytes),
    st.tuples(st.integers(0xC0, 0xDF), _DATA).map(bytes),
    st.builds(lambda kind, data: meta(0, kind, data)[1], st.integers(0x30, 0x7F), st.binary()),
    st.binary(max_size=200).map(lambda data: sysex(0, data.hex())[1]),
)


@given(st.lists(st.lists(st.tuples(st.integers(0, 2**28 - 1), _EVENTS), max_size=8), max_size=3))
def test_every_event_is_read_at_its_tick(tracks):
    for events, read in zip(tracks, chunks.parse(midi(*tracks)).tracks, strict=True):
        events = sorted(events, key=lambda event: event[0])
        assert [(e.tick, e.status) for e in read.events] == [(t, raw[0]) for t, raw in events]
        for event, (_, raw) in zip(read.events, events, strict=True):
            assert raw.endswith(event.data)
            assert event.status >= chunks.SYSEX or bytes([event.number, event.value]).startswith(
                raw[1:]
            )


@settings(max_examples=300)
@given(st.lists(st.tuples(st.integers(8, len(BAND)), st.binary(max_size=3)), max_size=3))
def test_a_damaged_file_is_refused_or_makes_a_sound_project(imported, changes):
    data = bytearray(BAND)
    for place, new in changes:
        data[place : place + max(len(new), 1)] = new
    with suppress(UserError):
        chunks.parse(bytes(data))
        data = bytes(data)
    if isinstance(data, bytes):
        imported(data)
