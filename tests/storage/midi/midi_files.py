"""MIDI files made byte by byte, and what mido and the sequencer each make of one."""

from typing import NamedTuple

import mido

from engine.render import script
from engine.render.job import Render
from engine.sequencer.events import Note, Release

BEAT = 480  # ticks
RATE = 48000


class Heard(NamedTuple):
    seconds: float
    pitch: int | None
    velocity: int
    sound: str = ""
    end: float | None = None


def quantity(number):
    groups = [number >> shift & 0x7F for shift in range(0, max(number.bit_length(), 1), 7)]
    return bytes([group | 0x80 for group in groups[:0:-1]] + groups[:1])


def meta(tick, kind, data):
    return tick, bytes([0xFF, kind]) + quantity(len(data)) + data


def sysex(tick, text):
    data = bytes.fromhex(text)
    return tick, b"\xf0" + quantity(len(data)) + data


def tempo(tick, bpm):
    return meta(tick, 0x51, round(60e6 / bpm).to_bytes(3))


def control(tick, number, value, channel=1):
    return tick, bytes([0xAF + channel, number, value])


def note(tick, pitch=60, length=BEAT // 4, velocity=100, channel=1):
    return [
        (tick, bytes([0x8F + channel, pitch, velocity])),
        (tick + length, bytes([0x7F + channel, pitch, 0])),
    ]


def hits(pitch, *ticks, channel=10):
    return [event for tick in ticks for event in note(tick, pitch, 10, channel=channel)]


def chunk(name, body):
    return name + len(body).to_bytes(4) + body


def track(events, end=0):
    """Events are a tick and some bytes. Those on one tick keep their order."""
    events = sorted(events, key=lambda event: event[0])
    body, now = b"", 0
    for tick, data in (*events, meta(max(end, events[-1][0] if events else 0), 0x2F, b"")):
        body, now = body + quantity(tick - now) + data, tick
    return chunk(b"MTrk", body)


def midi(*tracks, kind=1, division=BEAT):
    header = chunk(b"MThd", kind.to_bytes(2) + len(tracks).to_bytes(2) + division.to_bytes(2))
    return header + b"".join(t if isinstance(t, bytes) else track(t) for t in tracks)


def in_file(path):
    """Its notes, by mido."""
    now, notes = 0, []
    for message in mido.MidiFile(path):
        now += message.time
        if message.type == "note_on" and message.velocity:
            notes.append(Heard(now, message.note, message.velocity))
    return notes


def played(project, bars=None, commands=""):
    """The notes of a render."""
    notes = {}

    def listen(events):
        for frame, event in events:
            if isinstance(event, Note):
                force = round(event.velocity * 127)
                notes[event.serial] = Heard(frame / RATE, event.pitch, force, event.sound.name)
            elif isinstance(event, Release) and event.serial in notes:
                notes[event.serial] = notes[event.serial]._replace(end=frame / RATE)

    job = Render.silent(project, RATE)
    job.renderer.listener = listen
    assert job.run(script.parse(commands), bars, 0.01).warnings == []
    return list(notes.values())


def times(notes):
    return [note.seconds for note in notes]
