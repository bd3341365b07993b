"""A chord progression: a chord for each bar, or several in brackets that share one."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from engine.model.errors import quoted
from engine.model.harmony.chords import ChordSymbol, read_chord
from engine.model.kinds import Kind, clamp
from engine.model.scales import CHROMATIC, KEYS, Scale

MAX_CHORDS = 256
NO_CHORD = "N.C."

Bar = tuple[ChordSymbol | None, ...]

_LONGEST_NAME = 80  # characters
# A bracket, or a name. Commas and bar lines part names, except within a name's own parentheses.
_WORD = re.compile(r"[\[\]]|(?:\([^\s\[\]|()]*\)|[^\s\[\]|,])+")


@lru_cache(maxsize=256)
def bars_of(text: str) -> tuple[Bar, ...]:
    """Raises ValueError, with the fault and its place."""
    bars: list[Bar] = []
    shared: list[ChordSymbol | None] | None = None
    count = 0
    for word in _WORD.findall(text):
        if word == "[" and shared is None:
            shared = []
        elif word == "]" and shared:
            bars.append(tuple(shared))
            shared = None
        elif word in ("[", "]"):
            raise ValueError(f"bar {len(bars) + 1} has a stray {word}")
        elif shared is None:
            bars.append((_chord(word, count := count + 1),))
        else:
            shared.append(_chord(word, count := count + 1))
    if shared is not None:
        raise ValueError(f"bar {len(bars) + 1} lacks its ]")
    return tuple(bars)


def _chord(word: str, number: int) -> ChordSymbol | None:
    if number > MAX_CHORDS:
        raise ValueError(f"a progression has at most {MAX_CHORDS} chords")
    try:
        if len(word) > _LONGEST_NAME:
            raise ValueError("it is too long")
        return None if word.upper() in (NO_CHORD, "NC", "-") else read_chord(word)
    except ValueError as error:
        raise ValueError(f"chord {number} is {quoted(word)}: {error}") from None


def words_of(text: str) -> list[str]:
    """Each bar as it is written."""
    spaced = " ".join(_WORD.findall(text)).replace("[ ", "[").replace(" ]", "]")
    return re.findall(r"\[[^\]]*\]|\S+", spaced)


def place_in(text: str, bars: float) -> tuple[int, int]:
    """The bar of a progression that has been reached after so many, and the chord within it."""
    every = bars_of(text)
    whole, part = divmod(bars + 1e-9, 1)
    bar = int(whole) % len(every)
    return bar, int(part * len(every[bar]))


def chord_at(text: str, bars: float) -> ChordSymbol | None:
    """The chord that sounds after so many bars. The progression repeats."""
    if not bars_of(text):
        return None
    bar, index = place_in(text, bars)
    return bars_of(text)[bar][index]


def moved(text: str, semitones: int, scale: Scale) -> str:
    """The progression in another key, spelt as that key's scale has it."""
    names = (
        " ".join(chord.name(scale, semitones) if chord else NO_CHORD for chord in bar)
        for bar in bars_of(text)
    )
    return " ".join(f"[{bar}]" if " " in bar else bar for bar in names)


@dataclass(frozen=True)
class Progression(Kind):
    """Stored as text. Keys move every chord by a semitone."""

    none: str = ""  # the word for "no progression of its own", where that is legal

    @property
    def legal(self) -> str:
        return f"{self.none}, " * bool(self.none) + "none, or chord names such as 'Cm Ab Eb Bb7'"

    def read(self, word: str) -> Any:
        if self.none and word.strip().lower() == self.none:
            return None
        if word.strip().lower() in ("none", "off"):
            return ""
        bars_of(word)
        return " ".join(words_of(word))

    def accepts(self, value: Any) -> bool:
        if value is None:
            return bool(self.none)
        return isinstance(value, str) and value.isprintable() and not self.fault(value)

    def fault(self, given: Any) -> str:
        try:
            bars_of(given if isinstance(given, str) else "")
        except ValueError as error:
            return str(error)
        return ""

    def nudged(self, value: Any, clicks: int) -> Any:
        now = self._index(value)
        to = int(clamp(now + clicks, min(now, 0) if now >= 0 else self._first, len(KEYS) - 1))
        if to == now:
            return value
        return moved(value, to - now, CHROMATIC) if now >= 0 else self._option(to)

    def position(self, value: Any) -> float:
        return (self._index(value) - self._first) / (len(KEYS) - 1 - self._first)

    def at(self, position: float) -> Any:
        span = len(KEYS) - 1 - self._first
        return self._option(self._first + round(clamp(position, 0, 1) * span))

    def plain(self, value: Any) -> Any:
        return self.none if value is None else value or "none"

    @property
    def words(self) -> tuple[str, ...]:
        return (self.none,) * bool(self.none) + ("none",)

    @property
    def _first(self) -> int:
        return -2 if self.none else -1

    def _index(self, value: str | None) -> int:
        """Its first root. Below those come no chords, and then no progression."""
        roots = (chord.root for bar in bars_of(value or "") for chord in bar if chord)
        return next(roots, -2 if value is None else -1)

    def _option(self, index: int) -> str | None:
        return moved("C", index, CHROMATIC) if index >= 0 else "" if index == -1 else None
