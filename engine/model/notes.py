"""Kinds of value that are notes, and move along a scale when they are given one."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from engine.model.kinds import Choice, Kind, Number, OpenChoice, Pitch
from engine.model.scales import CHROMATIC, KEYS, SCALES, TOP_NOTE, Scale, parse_note

MAX_DEGREE = 71
_MOST_THIRDS = 6  # up to a thirteenth


@dataclass(frozen=True)
class ScaleName(OpenChoice):
    """One's own scale is typed as semitones or as notes, and kept as semitones."""

    options: tuple[Any, ...] = tuple(SCALES)
    aliases: Mapping[str, Any] = field(
        default_factory=lambda: {"ionian": "major", "aeolian": "minor", "natural-minor": "minor"},
        hash=False,
    )

    @property
    def legal(self) -> str:
        return f"{super().legal}; or its semitones, from 0 and below 12, such as 0,2,3,7,8"

    def read(self, word: str) -> Any:
        name = "-".join(word.lower().replace("_", " ").split())
        return super().read(name if name in (*self.options, *self.aliases) else word)

    def other(self, word: str) -> str:
        parts = word.replace(",", " ").split()
        notes = [note for part in parts if (note := parse_note(f"{part}1")) is not None]
        named = len(notes) == len(parts)
        semitones = sorted({(n - notes[0]) % 12 for n in notes} if named else set(map(int, parts)))
        if len(semitones) < 2 or semitones[0] or semitones[-1] > 11:
            raise ValueError(word)
        known = (name for name, own in SCALES.items() if list(own) == semitones)
        return next(known, ",".join(map(str, semitones)))


@dataclass(frozen=True)
class Semitones(Number):
    """A transposition. Automation holds it from one point to the next."""

    low: float = -24
    high: float = 24
    unit: str = "st"
    whole: bool = True

    def nudged(self, value: Any, clicks: int) -> Any:
        """From no value, keys start in the middle."""
        return super().nudged(0 if value is None and clicks else value, clicks)


@dataclass(frozen=True)
class Degree(Number):
    """A place in a scale, or none. It is shown, and may be typed, as a note's name."""

    low: float = 0
    high: float = MAX_DEGREE
    whole: bool = True
    none: str = "off"
    scale: Scale = CHROMATIC

    @property
    def legal(self) -> str:
        return f"{super().legal}, or the name of a note in the scale"

    def read(self, word: str) -> Any:
        note = parse_note(word.strip())
        if note is None:
            return None if word.strip() == "-1" else super().read(word)
        if (degree := self.scale.degree(note)) is None:
            raise ValueError(word)
        return degree

    def position(self, value: Any) -> float:
        return min((value or 0) / self._span, 1.0)

    def at(self, position: float) -> Any:
        return self.fit(position * self._span)

    @property
    def _span(self) -> int:
        return 3 * self.scale.size - 1  # a fader covers three octaves

    def show(self, value: Any) -> str:
        return self.none if value is None else self.scale.note_name(self.scale.pitch(value))


@dataclass(frozen=True)
class ScalePitch(Pitch):
    whole: bool = True

    def nudged(self, value: Any, clicks: int) -> Any:
        moved = self.scale.snap(self.scale.shift(value, clicks), int(self.low), int(self.high))
        return self.fit(moved)


@dataclass(frozen=True)
class Chord(Kind):
    """MIDI notes, which nudges move together."""

    most: ClassVar[int] = 64
    scale: Scale = CHROMATIC

    @property
    def legal(self) -> str:
        return f"none, or up to {self.most} notes (0 to {TOP_NOTE}, or names) joined by commas"

    def read(self, word: str) -> Any:
        if word.strip().lower() in ("", "none", "off"):
            return ()
        notes = (Pitch(whole=True).read(part) for part in word.replace(",", " ").split())
        return tuple(dict.fromkeys(notes))

    def accepts(self, value: Any) -> bool:
        return len(value) <= self.most and all(map(Pitch(whole=True).accepts, value))

    def nudged(self, value: Any, clicks: int) -> Any:
        """Moves all notes along the scale, until one reaches an end. A note outside the scale keeps
        its distance from it."""
        notes, snapped = self.scale.notes, [self.scale.snap(note) for note in value]
        indexes = [notes.index(note) for note in snapped]
        clicks = max(
            min(clicks, len(notes) - 1 - max(indexes, default=0)), -min(indexes, default=0)
        )
        triples = zip(value, snapped, indexes, strict=True)
        moved = [notes[place + clicks] + note - near for note, near, place in triples]
        return tuple(dict.fromkeys(moved)) if self.accepts(moved) else value

    def position(self, value: Any) -> float:
        return float(min(value, default=0) / TOP_NOTE)

    def at(self, position: float) -> Any:
        return (self.scale.snap(Pitch(whole=True).at(position)),)

    def show(self, value: Any) -> str:
        return ",".join(map(self.scale.note_name, value)) or "none"


@dataclass(frozen=True)
class Intervals(Kind):
    """Distances above a note, in degrees of the scale. Nudges stack or remove thirds."""

    @property
    def legal(self) -> str:
        return f"none, or different numbers from 1 to {MAX_DEGREE} joined by commas, such as 2,4"

    def read(self, word: str) -> Any:
        if word.strip().lower() in ("", "none", "off"):
            return ()
        return tuple(sorted({int(part) for part in word.replace(",", " ").split()}))

    def accepts(self, value: Any) -> bool:
        in_range = all(type(each) is int and 1 <= each <= MAX_DEGREE for each in value)
        return in_range and len(set(value)) == len(value) < Chord.most

    def nudged(self, value: Any, clicks: int) -> Any:
        if clicks < 0:
            return value[:clicks]
        thirds = range(max(value, default=0) + 2, MAX_DEGREE + 1, 2)
        return (*value, *thirds[: min(clicks, max(_MOST_THIRDS - len(value), 0))])

    def position(self, value: Any) -> float:
        return min(len(value) / _MOST_THIRDS, 1.0)

    def at(self, position: float) -> Any:
        return self.nudged((), round(position * _MOST_THIRDS))

    def show(self, value: Any) -> str:
        return ",".join(map(str, value)) or "none"


def spelt(kind: Kind, value: Any, scale: Scale) -> str:
    """A value as its kind shows it, but with a note or a key written as the scale has it."""
    if isinstance(kind, Choice) and kind.options == KEYS:
        return replace(scale, key=value).tonic
    return (replace(kind, scale=scale) if type(kind) is Pitch else kind).show(value)
