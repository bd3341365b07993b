"""Kinds of value. A kind knows its range, its spelling and how a key or a fader moves it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from engine.model.errors import UserError, listed
from engine.model.names import folded, printable
from engine.model.scales import CHROMATIC, TOP_NOTE, Scale, parse_note

_CLICKS_ON_A_LOG_FADER = 60


def clamp(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


class Kind(ABC):
    @property
    @abstractmethod
    def legal(self) -> str:
        """The legal values, in words that follow "must be"."""

    @abstractmethod
    def read(self, word: str) -> Any:
        """The value that a word spells, legal or not. Raises ValueError if it spells none."""

    @abstractmethod
    def accepts(self, value: Any) -> bool: ...

    @abstractmethod
    def nudged(self, value: Any, clicks: int) -> Any:
        """The value after some presses of a key; it stops at the ends."""

    @abstractmethod
    def position(self, value: Any) -> float:
        """Where a fader stands for this value, 0 to 1."""

    @abstractmethod
    def at(self, position: float) -> Any:
        """The value for a fader standing at 0 to 1."""

    def fault(self, given: Any) -> str:
        """Where a refused word or value goes wrong, if `legal` would not show that."""
        return ""

    def plain(self, value: Any) -> Any:
        """The value as `get` reports it."""
        return value

    def show(self, value: Any) -> str:
        """The value as the screen shows it; `read` takes this form too."""
        return str(self.plain(value))

    @property
    def words(self) -> tuple[str, ...]:
        """Spellings worth offering as completions."""
        return ()


@dataclass(frozen=True)
class Number(Kind):
    low: float
    high: float
    unit: str = ""
    click: float = 1  # what one nudge adds
    whole: bool = False
    log: bool = False  # faders and nudges move by equal ratios
    none: str = ""  # the word for "no number", where that is legal; it lies below `low`

    @property
    def legal(self) -> str:
        noun = "a whole number" if self.whole else "a number"
        span = f"{noun} from {self.low:.10g} to {self.high:.10g} {self.unit}".rstrip()
        return f"{self.none} or {span}" if self.none else span

    def read(self, word: str) -> Any:
        word = word.strip().lower()
        if self.none and word in (self.none, "off", "none"):
            return None
        number = self._number(word) + 0.0  # -0 becomes 0
        return int(number) if self.whole and number.is_integer() else number

    def _number(self, word: str) -> float:
        word = word.removesuffix(self.unit.lower()).strip()
        return round(float(word[:-1]) * 1000, 9) if word.endswith("k") else float(word)

    def accepts(self, value: Any) -> bool:
        if value is None:
            return bool(self.none)
        allowed = (int,) if self.whole else (int, float)
        return type(value) in allowed and self.low <= value <= self.high

    def nudged(self, value: Any, clicks: int) -> Any:
        if value is None:
            return self.fit(self.low + (clicks - 1) * self.click) if clicks > 0 else None
        if self.log:
            return self.at(self.position(value) + clicks / _CLICKS_ON_A_LOG_FADER)
        if self.none and value == self.low and clicks < 0:
            return None
        if value == self.low and clicks > 0:  # an end may lie between clicks; get back onto them
            value = math.floor(round(value / self.click, 6)) * self.click
        return self.fit(value + clicks * self.click)

    def fit(self, number: float) -> Any:
        """The nearest legal value."""
        number = clamp(number, self.low, self.high)
        return round(number) if self.whole else round(float(number), 6) + 0.0

    def position(self, value: Any) -> float:
        if value is None or self.low == self.high:
            return 0.0
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return float((value - self.low) / (self.high - self.low))

    def at(self, position: float) -> Any:
        if not 0 < position < 1 or self.low == self.high:
            return self.fit(self.low if position <= 0 else self.high)
        if self.log:
            return self.fit(float(f"{self.low * (self.high / self.low) ** position:.3g}"))
        grain = min(self.click, 1 if self.whole else (self.high - self.low) / 100)
        return self.fit(round((self.low + position * (self.high - self.low)) / grain) * grain)

    def plain(self, value: Any) -> Any:
        return self.none if value is None else value

    def show(self, value: Any) -> str:
        if value is None:
            return self.none
        if self.unit == "Hz" and value >= 1000:
            return f"{value / 1000:.{6 if self.whole else 3}g} kHz"
        number = str(value) if self.whole else f"{value:.{6 if abs(value) >= 100 else 3}g}"
        sign = "+" if self.low < 0 < value else ""
        space = "" if self.unit in ("", "%") else " "
        return f"{sign}{number}{space}{self.unit}"

    @property
    def words(self) -> tuple[str, ...]:
        return (self.none,) if self.none else ()


@dataclass(frozen=True)
class Amount(Number):
    """A fraction, shown as a percentage and typed as either."""

    low: float = 0
    high: float = 1
    click: float = 0.05

    def _number(self, word: str) -> float:
        return round(float(word[:-1]) / 100, 9) if word.endswith("%") else float(word)

    def show(self, value: Any) -> str:
        percent = round(value * 100)
        return f"{'+' if self.low < 0 < percent else ''}{percent}%"


@dataclass(frozen=True)
class Place(Amount):
    """A position in a file, as a fraction. It needs finer steps than an amount does."""

    click: float = 0.0025

    def show(self, value: Any) -> str:
        return f"{round(value * 100, 4):g}%"


@dataclass(frozen=True)
class Pitch(Number):
    """A MIDI note, shown by name and typed as either."""

    low: float = 0
    high: float = TOP_NOTE
    scale: Scale = CHROMATIC  # decides between sharps and flats

    @property
    def legal(self) -> str:
        return f"a note from {self.low:g} to {self.high:g}, or its name such as C4"

    def _number(self, word: str) -> float:
        note = parse_note(word)
        return float(word if note is None else note)

    def at(self, position: float) -> Any:
        return self.fit(round(super().at(position)))

    def show(self, value: Any) -> str:
        if value is None:
            return self.none
        return self.scale.note_name(int(value)) if value == int(value) else f"{value:.2f}"


@dataclass(frozen=True)
class Choice(Kind):
    options: tuple[Any, ...]
    aliases: Mapping[str, Any] = field(default_factory=dict, hash=False)

    @property
    def legal(self) -> str:
        return f"one of {listed(self.words)}"

    def read(self, word: str) -> Any:
        spellings = {**self.aliases, **dict(zip(self.words, self.options, strict=True))}
        for spelling, option in spellings.items():
            if folded(spelling) == folded(word):
                return option
        raise ValueError(word)

    def accepts(self, value: Any) -> bool:
        return value in self.options

    def nudged(self, value: Any, clicks: int) -> Any:
        index = self.options.index(value) + clicks
        return self.options[int(clamp(index, 0, len(self.options) - 1))]

    def position(self, value: Any) -> float:
        return self.options.index(value) / max(len(self.options) - 1, 1)

    def at(self, position: float) -> Any:
        return self.options[round(clamp(position, 0, 1) * (len(self.options) - 1))]

    @property
    def words(self) -> tuple[str, ...]:
        return tuple(self.show(option) for option in self.options)


@dataclass(frozen=True)
class OpenChoice(Choice):
    """Keys and faders move through the options, and other values can be typed."""

    @abstractmethod
    def other(self, word: str) -> str:
        """The value of a word that is no option's name. Raises ValueError if it has none."""

    def read(self, word: str) -> Any:
        try:
            return super().read(word)
        except ValueError:
            return self.other(word)

    def accepts(self, value: Any) -> bool:
        try:
            return isinstance(value, str) and self.read(value) == value
        except ValueError:
            return False

    def nudged(self, value: Any, clicks: int) -> Any:
        """Other values lie beyond the last option."""
        if value in self.options:
            return super().nudged(value, clicks)
        return super().nudged(self.options[-1], clicks + 1) if clicks < 0 else value

    def position(self, value: Any) -> float:
        return super().position(value) if value in self.options else 1.0


@dataclass(frozen=True)
class Switch(Choice):
    options: tuple[Any, ...] = (False, True)
    aliases: Mapping[str, Any] = field(
        default_factory=lambda: {"true": True, "false": False}, hash=False
    )

    @property
    def legal(self) -> str:
        return "on or off"

    def show(self, value: Any) -> str:
        return "on" if value else "off"


@dataclass(frozen=True)
class Ratio(Choice):
    """One of a few fractions, typed as 3/4 or 0.75."""

    rare: tuple[float, ...] = ()  # options that keys pass over

    def nudged(self, value: Any, clicks: int) -> Any:
        usual = (option for option in self.options if option == value or option not in self.rare)
        return Choice(tuple(usual)).nudged(value, clicks)

    def read(self, word: str) -> Any:
        if word.lower() in self.aliases:
            return self.aliases[word.lower()]
        above, slash, below = word.partition("/")
        number = float(above) / (float(below) or math.nan) if slash else float(word)
        return next((option for option in self.options if abs(option - number) < 5e-4), number)

    def show(self, value: Any) -> str:
        return str(Fraction(value).limit_denominator(64))


@dataclass(frozen=True)
class NumberOrOff(Number):
    """A whole number, or off. Off is one below the rest, so that faders and mod pass through it."""

    whole: bool = True

    @property
    def legal(self) -> str:
        return f"off or a whole number from {self.low + 1:g} to {self.high:g}"

    def read(self, word: str) -> Any:
        return int(self.low) if word.strip().lower() in ("off", "none") else super().read(word)

    def plain(self, value: Any) -> Any:
        return "off" if value == self.low else value

    def show(self, value: Any) -> str:
        return str(self.plain(value))

    @property
    def words(self) -> tuple[str, ...]:
        return ("off",)


@dataclass(frozen=True)
class Text(Kind):
    """Text, which can only be typed: keys and faders do not change it."""

    what: str  # follows "must be"
    empty: str = "none"  # the word for no text
    longest: int = 4096  # characters

    @property
    def legal(self) -> str:
        return f"{self.empty}, or {self.what}"

    def read(self, word: str) -> Any:
        return "" if word.strip().lower() == self.empty else word.strip()

    def accepts(self, value: Any) -> bool:
        return isinstance(value, str) and len(value) <= self.longest and printable(value) == value

    def nudged(self, value: Any, clicks: int) -> Any:
        return value

    def position(self, value: Any) -> float:
        return 0.0

    def at(self, position: float) -> Any:
        raise UserError(f"a fader cannot choose {self.what}; use set")

    def plain(self, value: Any) -> Any:
        return value or self.empty

    @property
    def words(self) -> tuple[str, ...]:
        return (self.empty,)


@dataclass(frozen=True)
class FilePath(Text):
    """A file's path. Commands that set one make it absolute, and check that the file can be
    played."""

    what: str = "the path of an audio file"

    def read(self, word: str) -> Any:
        return "" if word.lower() == self.empty else word  # a name may end in a space
