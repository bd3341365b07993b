"""A transcript's sounds as MIDI tracks: which channel and note each takes, and its settings."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import cycle
from typing import NamedTuple

from engine.midi import voices
from engine.model import general_midi
from engine.model.errors import listed
from engine.model.pattern import Params
from engine.model.sound import Sound
from engine.render.transcript import TranscribedNote, Transcript
from engine.sequencer.events import Control, Wheel
from engine.storage.midi.writing import (
    BEND,
    PROGRAM,
    ExportControl,
    ExportNote,
    ExportTrack,
    melodic_channels,
)

_BANK, _VOLUME, _PAN, _BANK_FINE = 0, 7, 10, 32
_BEND_RANGE = 2  # semitones, by General MIDI
_SPARE_DRUMS = range(60, 88)  # for a hit of no known kind

Settings = dict[tuple[int, int], float]  # by channel and control
Player = tuple[str, str]  # a sound's id and engine, which a snapshot can change


class _Seat(NamedTuple):
    channel: int
    drum: int | None = None


def tracks_of(transcript: Transcript) -> tuple[list[ExportTrack], list[str]]:
    """One for each sound. Also says what the file cannot hold."""
    notes: defaultdict[Player, list[TranscribedNote]] = defaultdict(list)
    for key in transcript.sounds:
        for _, event in transcript.events[key]:
            if isinstance(event, TranscribedNote):
                notes[key, event.note.sound.engine].append(event)
    seats, warnings = _seats(notes)
    keys: defaultdict[str, list[ExportNote]] = defaultdict(list)
    for player, played in notes.items():
        keys[player[0]] += (_key(each, seats.get(player)) for each in played)
    tracks = [
        ExportTrack(sound.name, keys[key], list(_moves(transcript, key, seats)))
        for key, sound in transcript.sounds.items()
    ]
    return tracks, warnings + ["audio is left out"] * transcript.has_audio


def _seats(notes: dict[Player, list[TranscribedNote]]) -> tuple[dict[Player, _Seat], list[str]]:
    """For all but midi sounds, which name their own channels."""
    every = {key: played[0].note.sound for key, played in notes.items()}
    sounds = {key: sound for key, sound in every.items() if not sound.spec.sends_midi}
    own = {int(p.param("channel")) for key in notes if key not in sounds for p in notes[key]}
    varied = {key for key in sounds if len({played.pitch for played in notes[key]}) > 1}
    held = {key for key in sounds if any(p.note.sound.holds(p.note.params) for p in notes[key])}
    drums = [key for key in sounds if sounds[key].spec.gm_drum or key not in varied | held]
    known = general_midi.drum_notes([sounds[key].but(id=str(key)) for key in drums])
    spare = cycle([note for note in _SPARE_DRUMS if note not in known.values()] or _SPARE_DRUMS)
    seats = {k: _Seat(general_midi.DRUM_CHANNEL, known.get(str(k)) or next(spare)) for k in drums}
    free, tunes = melodic_channels(own), [key for key in sounds if key not in seats]
    seats |= {key: _Seat(channel) for key, channel in zip(tunes, cycle(free))}
    crowded = len(tunes) > len(set(free) - own)
    warnings = ["some tracks share a channel, as there are only 16"] * crowded
    if flattened := [sounds[key].name for key in drums if key in varied]:
        warnings.append(f"a drum has one note, so the pitches of {listed(flattened)} are left out")
    return seats, warnings


def _key(played: TranscribedNote, seat: _Seat | None) -> ExportNote:
    channel, drum = seat or _Seat(int(played.param("channel")))
    velocity = played.note.velocity if seat else voices.force_of(played.note)
    length = (played.end or 0) - played.start
    return ExportNote(played.start, length, drum or played.pitch, velocity, channel)


def _moves(transcript: Transcript, key: str, seats: dict[Player, _Seat]) -> Iterator[ExportControl]:
    """A setting is sent when it changes. A lock holds until the next note."""
    sent: Settings = {}
    unlocked: Settings = {}
    for beat, event in transcript.events[key]:
        if isinstance(event, Sound):
            before, unlocked = unlocked, _asked_for(event, {})
            wanted = {what: value for what, value in unlocked.items() if before.get(what) != value}
        elif isinstance(event, TranscribedNote):
            sound = event.note.sound
            seat = seats.get((key, sound.engine))
            wanted = _likeness(sound, seat) if seat else _asked_for(sound, event.note.params)
        else:
            yield from _by_hand(beat, event, seats.get((key, event.sound.engine)))
            continue
        for (channel, control), value in wanted.items():
            if sent.get((channel, control), 0 if control == BEND else None) != value:
                sent[channel, control] = value
                if control in (_BANK, _BANK_FINE):  # a bank takes effect with the next program
                    sent.pop((channel, PROGRAM), None)
                yield ExportControl(beat, control, value, channel)


def _by_hand(beat: float, event: Wheel | Control, seat: _Seat | None) -> Iterator[ExportControl]:
    if event.sound.spec.sends_midi:
        channel = event.sound.param("channel")
        if isinstance(event, Wheel):
            yield ExportControl(beat, BEND, event.position, channel)
        else:
            yield ExportControl(beat, event.number, event.value, channel)
    elif isinstance(event, Wheel) and seat and not seat.drum:
        yield ExportControl(beat, BEND, event.semitones / _BEND_RANGE, seat.channel)


def _likeness(sound: Sound, seat: _Seat) -> Settings:
    """What makes a General MIDI synth most like one of ours. The drums share their channel."""
    wanted = {
        PROGRAM: general_midi.program_for(sound),
        _VOLUME: round(127 * sound.volume),
        _PAN: round(64 + 63 * sound.pan),
    }
    return {} if seat.drum else {(seat.channel, what): value for what, value in wanted.items()}


def _asked_for(sound: Sound, locks: Params) -> Settings:
    """The settings of a midi sound, as its port would get them."""
    wanted: dict[int, float] = {}
    for number, level in voices.levels_of(sound, locks).items():
        spelled: dict[int, dict[int, float]] = {
            voices.BANK: {_BANK: level >> 7, _BANK_FINE: level & 127},
            voices.PROGRAM: {PROGRAM: level + 1},
            voices.BEND: {BEND: level / voices.CENTRE - 1},
        }
        wanted |= spelled.get(number, {number: level})
    channel = int(locks.get("channel", sound.param("channel")))
    return {(channel, what): amount for what, amount in wanted.items()}
