"""Keys, scales and note names. MIDI note = 12 x octave + key, so middle C is C5."""

import re
from dataclasses import dataclass
from functools import cache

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
}

_FLAT_NAMES = {sharp: flat for flat, sharp in FLATS.items()}
_FLAT_MAJORS = ("F", "A#", "D#", "G#", "C#", "F#")  # from one flat to six
# Semitones from a scale's root up to the major key whose signature it is written in.
_TO_MAJOR = {"minor": 3, "blues": 3, "dorian": 10, "mixolydian": 5, "phrygian": 8}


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
    def size(self) -> int:
        return len(SCALES[self.name])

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
        """One of `KEYS`, as a flat if the key signature has flats."""
        major = KEYS[(self.root + _TO_MAJOR.get(self.name, 0)) % 12]
        flats = major in _FLAT_MAJORS and not major == self.key == "F#"
        return _FLAT_NAMES.get(letter, letter) if flats else letter

    def note_name(self, pitch: int) -> str:
        return f"{self.spelt(KEYS[pitch % 12])}{pitch // 12}"

    def pitch(self, degree: int) -> int:
        """The MIDI note of a degree; one above the MIDI range drops by octaves until it fits."""
        octaves, index = divmod(degree, self.size)
        pitch = self.root + 12 * octaves + SCALES[self.name][index]
        return pitch if pitch <= TOP_NOTE else TOP_NOTE - (TOP_NOTE - pitch) % 12

    def degree(self, pitch: int) -> int | None:
        """The degree of a MIDI note, unless it is below the root or outside the scale."""
        octaves, semitones = divmod(pitch - self.root, 12)
        if octaves < 0 or semitones not in SCALES[self.name]:
            return None
        return octaves * self.size + SCALES[self.name].index(semitones)

    def snap(self, pitch: int, low: int = 0, high: int = TOP_NOTE) -> int:
        """The nearest note of the scale, within the bounds if any is. Ties go down."""
        return _snap(self.key, self.name, pitch, low, high)

    def shift(self, pitch: int, degrees: int) -> int:
        """A note moved along the scale, stopping at the ends of the MIDI range."""
        index = self.notes.index(self.snap(pitch)) + degrees
        return self.notes[min(max(index, 0), len(self.notes) - 1)]


CHROMATIC = Scale("C", "chromatic")


@cache
def _notes(key: str, scale: str) -> tuple[int, ...]:
    return tuple(n for n in range(TOP_NOTE + 1) if (n - KEYS.index(key)) % 12 in SCALES[scale])


def _snap(key: str, scale: str, pitch: int, low: int, high: int) -> int:
    notes = _notes(key, scale)
    bounded = min(max(pitch, low, 0), high, TOP_NOTE)
    near = [n for away in (0, -1, 1, -2, 2, -3, 3) if (n := bounded + away) in notes]
    return next((note for note in near if low <= note <= high), near[0])
