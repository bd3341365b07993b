"""Writing plain lists of notes and controllers as a type 1 MIDI file. All times are in beats."""

import io
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

from engine.model.bars.metre import Metre
from engine.model.errors import UserError
from engine.model.general_midi import DRUM_CHANNEL
from engine.model.kinds import clamp
from engine.storage import files
from engine.storage.midi import SUFFIXES

TICKS_A_BEAT = 3360  # divisible by every ratchet of a step
PRESSURE, BEND, PROGRAM = 128, 129, 130  # controls besides controllers 0-127

_OFF, _MOVE, _ON = range(3)  # the order within a tick
_LONGEST_WAIT = (1 << 28) - 1  # ticks between two events
_CLOCKS_A_STEP = 6  # of MIDI clock
_SLOWEST = (1 << 24) - 1  # microseconds a beat


class ExportNote(NamedTuple):
    start: float
    length: float
    pitch: int
    velocity: float  # 0 to 1
    channel: int = 1  # from 1


class ExportControl(NamedTuple):
    beat: float
    control: int
    value: float  # 0 to 127; a BEND is -1 to 1, and a PROGRAM counts from 1
    channel: int = 1


class ExportTrack(NamedTuple):
    name: str
    keys: Sequence[ExportNote]
    moves: Sequence[ExportControl] = ()  # those on one beat keep their order


class _Message(NamedTuple):
    tick: int
    rank: int
    kind: str  # this and the fields are as mido has them
    fields: dict[str, Any]


def melodic_channels(taken: Collection[int]) -> list[int]:
    """The channels that are neither taken nor for drums; if there are none, the taken ones."""
    usable = [channel for channel in range(1, 17) if channel != DRUM_CHANNEL]
    return [channel for channel in usable if channel not in taken] or usable


def check(path: Path) -> None:
    if path.suffix.lower() not in ("", *SUFFIXES):
        raise UserError(f"cannot write {files.shown(path)}: its name must end in .mid")


def write(
    path: Path,
    tracks: Iterable[ExportTrack],
    tempos: Mapping[float, float],
    metres: Mapping[float, Metre],
    beats: float,
) -> None:
    """`tempos`, in BPM, and `metres` are by beat. Every track lasts at least `beats`, so a loop
    keeps its rests."""
    import mido  # it is slow to load, and the rig starts without it

    def track(name: str, messages: Iterable[_Message]) -> Iterator[Any]:
        yield mido.MetaMessage("track_name", name=name)
        now, ordered = 0, sorted(messages, key=itemgetter(0, 1))
        end = max(_tick(beats), ordered[-1].tick if ordered else 0)
        for tick, _, kind, fields in (*ordered, _Message(end, 0, "end_of_track", {})):
            while tick - now > _LONGEST_WAIT:
                yield mido.MetaMessage("text", time=_LONGEST_WAIT)
                now += _LONGEST_WAIT
            make = mido.Message if "channel" in fields else mido.MetaMessage
            yield make(kind, time=tick - now, **fields)
            now = tick

    check(path)
    file = mido.MidiFile(type=1, ticks_per_beat=TICKS_A_BEAT, charset="utf-8")
    file.tracks.append(mido.MidiTrack(track("Tempo", _conducting(tempos, metres))))
    for name, keys, moves in tracks:
        messages = *reversed([*_notes_backwards(keys)]), *map(_move, moves)
        file.tracks.append(mido.MidiTrack(track(name, messages)))
    data = io.BytesIO()
    file.save(file=data)
    files.write_bytes(path, data.getvalue())


def _tick(beat: float) -> int:
    return max(round(beat * TICKS_A_BEAT), 0)


def _conducting(tempos: Mapping[float, float], metres: Mapping[float, Metre]) -> Iterator[_Message]:
    for beat, metre in metres.items():
        fields = {"numerator": metre.pulses, "denominator": metre.unit}
        fields["clocks_per_click"] = _CLOCKS_A_STEP * metre.pulse_steps
        yield _Message(_tick(beat), 0, "time_signature", fields)
    for beat, bpm in tempos.items():
        yield _Message(_tick(beat), 0, "set_tempo", {"tempo": min(round(60e6 / bpm), _SLOWEST)})


def _notes_backwards(keys: Sequence[ExportNote]) -> Iterator[_Message]:
    """A note ends by the time that the next of its pitch starts, or its end would cut that off."""
    later: dict[tuple[int, int], tuple[int, int | None]] = {}  # a start, and the next after it
    for key in sorted(keys, reverse=True):
        start, place = _tick(key.start), (key.channel, key.pitch)
        known, beyond = later.get(place, (None, None))
        cut = beyond if known == start else known
        later[place] = start, cut
        end = max(_tick(key.start + key.length), start + 1)
        note = {"channel": key.channel - 1, "note": key.pitch}
        velocity = round(clamp(key.velocity * 127, 1, 127))
        yield _Message(start, _ON, "note_on", {**note, "velocity": velocity})
        yield _Message(min(end, cut or end), _OFF, "note_off", note)


def _move(move: ExportControl) -> _Message:
    value = round(move.value)
    kind, fields = {
        PROGRAM: ("program_change", {"program": value - 1}),
        BEND: ("pitchwheel", {"pitch": round(clamp(move.value * 8192, -8192, 8191))}),
        PRESSURE: ("aftertouch", {"value": value}),
    }.get(move.control, ("control_change", {"control": move.control, "value": value}))
    return _Message(_tick(move.beat), _MOVE, kind, {**fields, "channel": move.channel - 1})
