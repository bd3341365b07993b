"""Chord names, such as Cm7 or F/A: reading one, and naming any set of notes."""

import re
from collections.abc import Collection, Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from engine.model.errors import quoted
from engine.model.scales import KEYS, TOP_NOTE, Scale, folded_note

_NOTE = r"[A-Ga-g][#b]?"
_NAME = re.compile(rf"(?P<root>{_NOTE})(?P<kind>.*?)(?:/(?P<bass>{_NOTE}))?", re.DOTALL)
_KIND = re.compile(
    r"(?P<triad>(?:min|mi|m|-)(?!a[^d])|dim|o(?!mit)|ø|aug|\+)?"
    r"(?P<major>[Mm]aj|MAJ|ma(?!dd)|M|Δ)?(?P<size>6/?9|11|13|[25679])?"
)
_CHANGE = re.compile(r"sus[24]?|(?:no|omit)[35]|(?:add)?[#b]?(?:11|13|[24569])|add(?:maj)?7|alt")
_SIGNS = str.maketrans(
    {"♯": "#", "♭": "b", "°": "o", "º": "o", "Ø": "ø", "△": "Δ", "\u2206": "Δ", "\u2212": "-"}
    | dict.fromkeys("(),")
)
_TRIADS = {"dim": (3, 6), "o": (3, 6), "ø": (3, 6), "aug": (4, 8), "+": (4, 8), None: (4, 7)}
_SEMITONES = {"2": 2, "4": 5, "5": 7, "6": 9, "7": 10, "maj7": 11, "9": 2, "11": 5, "13": 9}
_STACKS = {"6": (9,), "69": (9, 2), "2": (2,), "9": (2,), "11": (2, 5), "13": (2, 9)}

# What `chord_name` chooses from, the plainest first.
_COMMON = """
maj m 7 m7 maj7 dim aug sus4 sus2 5 m7b5 dim7 6 m6 mmaj7 7sus4 add9 madd9 9 m9 maj9 69 m69 7b9 7#9
m7b9 7b5 7#5 maj7#5 maj7b5 maj7#11 7#11 9sus4 mmaj9 11 m11 13 m13 maj13 m7b5b9 m9b5 oct
"""
_ADDED = ("", "b9", "9", "#9", "b4", "11", "#11", "5", "b13", "13", "7", "maj7")  # by semitones
_SHORTER = (("maj", "M"), ("m7b5", "ø"), ("dim", "o"), ("sus", "s"), ("add", "+"), ("aug", "+"))
_USUAL_FLATS = {"C#": "Db", "D#": "Eb", "G#": "Ab", "A#": "Bb"}


class ChordSymbol(NamedTuple):
    """Notes are pitch classes: 0 is C, in any octave."""

    root: int
    kind: str  # as it was typed: the m7 of Cm7
    bass: int | None
    tones: frozenset[int]

    def notes_near(self, pitch: int) -> list[int]:
        """In close position, on the bass note that is nearest to a pitch."""
        bass = self.root if self.bass is None else self.bass
        lowest = folded_note(pitch + (bass - pitch + 6) % 12 - 6, high=TOP_NOTE - 24)
        root = lowest + (self.root - bass) % 12
        above = _intervals(self.kind)
        is_ninth = len(above) > 4 or "9" in self.kind
        return sorted({lowest, *(root + n + 12 * (is_ninth and n in (1, 2)) for n in above)})

    def name(self, scale: Scale, semitones: int = 0) -> str:
        """Its name as a scale spells it, after moving it."""
        over = "" if self.bass is None else f"/{_letter(self.bass + semitones, scale)}"
        kind = f"({self.kind})" if self.kind[:1] in ("b", "#") else self.kind
        return f"{_letter(self.root + semitones, scale)}{kind}{over}"


def read_chord(word: str) -> ChordSymbol:
    """Raises ValueError, with the reason."""
    found = _NAME.fullmatch(word.replace("♯", "#").replace("♭", "b"))
    if not found:
        raise ValueError("it must start with a note from A to G")
    root = _pitch_class(found["root"])
    bass = _pitch_class(found["bass"]) if found["bass"] else None
    tones = {(root + above) % 12 for above in _intervals(found["kind"])}
    return ChordSymbol(
        root, found["kind"], bass, frozenset(tones | {root if bass is None else bass})
    )


def chord_name(pitches: Collection[int], scale: Scale, room: int = 99) -> str:
    """The name of any notes. It is shortened, as far as it can be, to fit so many characters."""
    bass = min(pitches) % 12
    root, kind = _analysed(frozenset(pitch % 12 for pitch in pitches), bass)
    letter, over = _letter(root, scale), f"/{_letter(bass, scale)}" * (root != bass)
    short = kind
    for long, sign in _SHORTER:
        short = short.replace(long, sign)
    plain = short.partition("(")[0] + "*" * ("(" in short)
    names = letter + kind + over, letter + kind, letter + short
    return next((name for name in names if len(name) <= room), letter + plain)


def _letter(pitch: int, scale: Scale) -> str:
    name = KEYS[pitch % 12]
    in_key = scale.size < len(KEYS) and pitch % 12 in scale.notes
    return scale.spelt(name) if in_key else _USUAL_FLATS.get(name, name)


def _pitch_class(name: str) -> int:
    return (KEYS.index(name[0].upper()) + {"#": 1, "b": -1, "": 0}[name[1:]]) % 12


@lru_cache(maxsize=1024)
def _intervals(kind: str) -> frozenset[int]:
    """Semitones above the root, within an octave."""
    text = kind.translate(_SIGNS)
    if text in ("oct", "5"):
        return frozenset((0, 7) if text == "5" else (0,))
    head = _KIND.match(text)
    assert head  # every part is optional
    triad, major, size = head["triad"], head["major"], (head["size"] or "").replace("/", "")
    third, fifth = _TRIADS.get(triad, (3, 7))
    tones = {0, third, fifth, *_STACKS.get(size, ())}
    if size in ("7", "9", "11", "13") or triad == "ø" or major == "Δ":
        tones.add(11 if major else 9 if triad in ("dim", "o") else 10)
    place = head.end() - (size == "5" and (triad != "+" or bool(major)))
    rest = text[place:].replace("+", "#").replace("-", "b")
    while rest:
        change = _CHANGE.match(rest)
        if not change or change[0] == "5":
            raise ValueError(f"{quoted(kind)} is not a kind of chord, as m, 7, maj7 and sus4 are")
        tones, rest = _changed(tones, change[0], third, fifth), rest[change.end() :]
    return frozenset(tones)


def _changed(tones: set[int], change: str, third: int, fifth: int) -> set[int]:
    if change.startswith("sus"):
        return tones - {third} | {2 if change == "sus2" else 5}
    if change.startswith(("no", "omit")):
        return tones - {third if change.endswith("3") else fifth}
    if change == "alt":
        return tones - {fifth} | {10, 1, 3, 6, 8}
    degree = change.removeprefix("add")
    natural, shift = _SEMITONES[degree.lstrip("#b")], {"#": 1, "b": -1}.get(degree[0], 0)
    return (tones if change.startswith("add") else tones - {natural}) | {natural + shift}


@cache
def _common() -> list[tuple[str, frozenset[int]]]:
    return [("" if kind == "maj" else kind, _intervals(kind)) for kind in _COMMON.split()]


@lru_cache(maxsize=4096)
def _analysed(tones: frozenset[int], bass: int) -> tuple[int, str]:
    """The root and the kind that need the fewest changes. The bass is the likeliest root."""
    return min(_readings(tones, bass))[2:]


def _readings(tones: frozenset[int], bass: int) -> Iterator[tuple[int, int, int, str]]:
    for root in tones:
        above = {(tone - root) % 12 for tone in tones}
        for rank, (kind, intervals) in enumerate(_common()):
            lacking, extra = intervals - above, sorted(above - intervals)
            if lacking <= {4, 7} and not (kind in ("5", "oct") and (lacking or extra)):
                changes = [f"no{3 if tone == 4 else 5}" for tone in sorted(lacking)]
                changes += [f"add{_ADDED[tone]}" for tone in extra]
                cost = 3 * len(extra) + 3 * (4 in lacking) + 2 * (7 in lacking) + (root != bass)
                yield cost, rank, root, kind + (f"({','.join(changes)})" if changes else "")


def chords_of(scale: Scale, size: int = 3) -> list[tuple[str, str]]:
    """The chord of so many stacked thirds on each degree, as its Roman numeral and its name."""
    scale = scale.diatonic
    found = []
    for degree, numeral in enumerate(("I", "II", "III", "IV", "V", "VI", "VII")):
        pitches = [scale.pitch(degree + 2 * third) for third in range(size)]
        is_minor = pitches[1] - pitches[0] < 4
        found.append((numeral.lower() if is_minor else numeral, chord_name(pitches, scale)))
    return found
