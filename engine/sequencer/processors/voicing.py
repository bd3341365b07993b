"""Which notes sound: the key, then chord following, transposing and the inversion."""

from collections.abc import Sequence

from engine.model.harmony.chords import ChordSymbol
from engine.model.harmony.pitched import is_pitched, key_shift, routes_pitch
from engine.model.harmony.step_chords import inverted
from engine.model.scales import KEYS, folded_note
from engine.sequencer.events import Event, Note
from engine.sequencer.processors.interface import Harmony, Moment, NoteProcessor, chords_in

_NEAREST_FIRST = sorted(range(-24, 25), key=abs)  # semitones; ties go down


class Voicing(NoteProcessor):
    """The arpeggiator voices its own notes, since the chord may change while they are held."""

    def process(self, events: Sequence[Event], now: Moment) -> Sequence[Event]:
        changed: dict[int, Note] = {}
        for notes in chords_in(events, lambda note: not note.sound.arp.on):
            if (moved := voiced(notes, now.project.key, now.harmony_of(notes[0]))) is not notes:
                changed |= {note.serial: note for note in moved}
        if not changed:
            return events
        return [changed.get(e.serial, e) if isinstance(e, Note) else e for e in events]


def voiced(notes: list[Note], key: str, harmony: Harmony) -> list[Note]:
    """One sound's notes that are played together, in the same order."""
    sound, (transpose, chord) = notes[0].sound, harmony
    follows = chord and sound.follow != "off"
    if not (follows or transpose or sound.inversion or key_shift(sound, key)):
        return notes
    pitches = [_in_key(note, key) for note in notes]
    if chord and sound.follow == "root":
        distance = (chord.root - KEYS.index(key) + 6) % 12 - 6
        pitches = [pitch + distance for pitch in pitches]
    elif chord and sound.follow == "chord":
        pitches = _on_chord_tones(pitches, chord)
    return [
        with_pitch(note, pitch + transpose * is_pitched(sound, note.pitch))
        for note, pitch in zip(notes, inverted(pitches, sound.inversion), strict=True)
    ]


def whole_pitch(note: Note) -> int:
    return round(note.own_pitch) if note.pitch is None else note.pitch


def with_pitch(note: Note, pitch: int) -> Note:
    """A sound's own pitch may lie between two notes, and keeps that distance when it moves."""
    if pitch == whole_pitch(note):
        return note
    detune = note.own_pitch - whole_pitch(note) if note.pitch is None else note.detune
    return note._replace(pitch=folded_note(pitch), detune=detune)


def _in_key(note: Note, key: str) -> int:
    if note.pitch is not None or ("pitch" in note.params and not routes_pitch(note.sound)):
        return whole_pitch(note)
    return whole_pitch(note) + key_shift(note.sound, key)


def _on_chord_tones(pitches: list[int], chord: ChordSymbol) -> list[int]:
    """Each goes to the nearest tone that no other has taken, so that a triad stays a triad. While
    any is left, that is a tone that is not yet sounding in any octave."""
    taken = {pitch: pitch for pitch in pitches if pitch % 12 in chord.tones}
    for pitch in sorted(set(pitches) - set(taken)):
        octaves = [to + pitch - old for old, to in taken.items() if (pitch - old) % 12 == 0]
        lacking = chord.tones - {to % 12 for to in taken.values()} or chord.tones
        near = [pitch + away for away in _NEAREST_FIRST if (pitch + away) % 12 in lacking]
        free = (to for to in (*octaves, *near) if to not in taken.values())
        taken[pitch] = next(free, near[0])
    return [taken[pitch] for pitch in pitches]
