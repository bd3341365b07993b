"""Keys, scales and note names. MIDI note = 12 x octave + key, so middle C is C5."""

import re
from bisect import bisect_left
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

KEYS = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
FLATS = {"Db": "C#", "Eb": "D#", "Gb": "F#", "Ab": "G#", "Bb": "A#"}
TOP_NOTE = 127

SCALES = {
    "chromatic": tuple(range(12)),
    "major": (0, 2, 4, 5, 7, 9, 11),
    "minor": (0, 2, 3, 5, 7, 8, 10),
    "pentatonic": (0, 2, 4, 7, 9),
    "blues": (0, 3, 5, 6, 7, 10),
    "dorian": (0, 2, 3, 5, 7, 9, 10),
    "mixolydian": (0, 2, 4, 5, 7, 9, 10),
    "phrygian": (0, 1, 3, 5, 7, 8, 10),
    "lydian": (0, 2, 4, 6, 7, 9, 11),
    "locrian": (0, 1, 3, 5, 6, 8, 10),
    "harmonic-minor": (0, 2, 3, 5, 7, 8, 11),
    "melodic-minor": (0, 2, 3, 5, 7, 9, 11),
    "minor-pentatonic": (0, 3, 5, 7, 10),
    "whole-tone": (0, 2, 4, 6, 8, 10),
}

N = TypeVar("N", int, float)

_FLAT_NAMES = {sharp: flat for flat, sharp in FLATS.items()}
_FLAT_MAJORS = ("F", "A#", "D#", "G#", "C#", "F#")  # from one flat to six
# Semitones from a scale's root up to the major key whose signature it is written in.
_TO_MAJOR = {"dorian": 10, "phrygian": 8, "lydian": 7, "mixolydian": 5, "locrian": 1}
_DIATONIC = 7  # notes


@lru_cache(maxsize=256)
def semitones_of(name: str) -> tuple[int, ...]:
    """A scale's notes above its root. One's own scale is named by those, as in 0,2,3,7,8."""
    return SCALES.get(name) or tuple(map(int, name.split(",")))


def folded_note(pitch: N, low: float = 0, high: float = TOP_NOTE) -> N:
    """A note, moved by as few octaves as bring it within a range."""
    return pitch - 12 * int(min((pitch - low) // 12, 0) - min((high - pitch) // 12, 0))


def note_name(pitch: int) -> str:
    """A note's name, spelt with a sharp, for use where there is no key."""
    return f"{KEYS[pitch % 12]}{pitch // 12}"


def parse_note(word: str) -> int | None:
    """The MIDI note of a name such as C3, F#4 or Bb2."""
    match = re.fullmatch(r"([a-g])([#♯b♭]?)([0-9]{1,2})", word.lower())
    if not match:
        return None
    letter, accidental, octave = match.groups()
    shift = 0 if not accidental else 1 if accidental in "#♯" else -1
    return 12 * int(octave) + KEYS.index(letter.upper()) + shift


@dataclass(frozen=True)
class Scale:
    """A scale in a key, with the octave in which its degrees start."""

    key: str
    name: str
    octave: int = 0

    @property
    def semitones(self) -> tuple[int, ...]:
        return semitones_of(self.name)

    @property
    def size(self) -> int:
        return len(self.semitones)

    @property
    def is_minor(self) -> bool:
        return 3 in self.semitones and 4 not in self.semitones

    @property
    def diatonic(self) -> "Scale":
        """The scale itself if it has seven notes, or else the major or minor scale of its key."""
        if self.size == _DIATONIC:
            return self
        return Scale(self.key, "minor" if self.is_minor else "major", self.octave)

    @property
    def root(self) -> int:
        return 12 * self.octave + KEYS.index(self.key)

    @property
    def notes(self) -> tuple[int, ...]:
        """Every MIDI note in the scale, rising."""
        return _notes(self.key, self.name)

    @property
    def tonic(self) -> str:
        """The key as it is written: A# minor is Bb minor."""
        return self.spelt(self.key)

    def spelt(self, letter: str) -> str:
        """One of `KEYS`, as a flat if the key signature has flats. A leading note is sharp."""
        if self.semitones[-1] == 11 and self.is_minor and letter == KEYS[(self.root + 11) % 12]:
            return letter
        major = KEYS[(self.root + _TO_MAJOR.get(self.name, 3 * self.is_minor)) % 12]
        flats = major in _FLAT_MAJORS and not major == self.key == "F#"
        return _FLAT_NAMES.get(letter, letter) if flats else letter

    def note_name(self, pitch: int) -> str:
        return f"{self.spelt(KEYS[pitch % 12])}{pitch // 12}"

    def pitch(self, degree: int) -> int:
        """The MIDI note of a degree; one above the MIDI range drops by octaves until it fits."""
        octaves, index = divmod(degree, self.size)
        return folded_note(self.root + 12 * octaves + self.semitones[index])

    def degree(self, pitch: int) -> int | None:
        """The degree of a MIDI note, unless it is below the root or outside the scale."""
        octaves, semitones = divmod(pitch - self.root, 12)
        if octaves < 0 or semitones not in self.semitones:
            return None
        return octaves * self.size + self.semitones.index(semitones)

    def snap(self, pitch: int, low: int = 0, high: int = TOP_NOTE) -> int:
        """The nearest note of the scale, within the bounds if any is. Ties go down."""
        return _snap(self.key, self.name, pitch, low, high)

    def shift(self, pitch: int, degrees: int) -> int:
        """A note moved along the scale, stopping at the ends of the MIDI range."""
        index = self.notes.index(self.snap(pitch)) + degrees
        return self.notes[min(max(index, 0), len(self.notes) - 1)]


CHROMATIC = Scale("C", "chromatic")


@lru_cache(maxsize=256)
def _notes(key: str, scale: str) -> tuple[int, ...]:
    root, semitones = KEYS.index(key), semitones_of(scale)
    return tuple(n for n in range(TOP_NOTE + 1) if (n - root) % 12 in semitones)


def _snap(key: str, scale: str, pitch: int, low: int, high: int) -> int:
    notes = _notes(key, scale)
    bounded = min(max(pitch, low, 0), high, TOP_NOTE)
    place = bisect_left(notes, bounded)
    near = sorted(notes[max(place - 1, 0) : place + 1], key=lambda note: abs(note - bounded))
    return next((note for note in near if low <= note <= high), near[0])
