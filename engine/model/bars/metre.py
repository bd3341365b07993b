"""A metre: how long a bar is, how it is counted, and how it is laid out on pages."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from engine.model.bars.pages import Pages, pages_for
from engine.model.kinds import Kind, clamp

STEPS_A_BEAT = 4
MAX_COUNT = 32
UNITS = (2, 4, 8, 16)
COMMON_TIME = "4/4"

_WHOLE_NOTE = 4 * STEPS_A_BEAT  # steps
# What keys and faders move through: the metres in common use, by unit and then by length.
_USUAL = (
    *("2/2", "3/2", "2/4", "3/4", "4/4", "5/4", "6/4", "7/4", "9/4"),
    *("3/8", "5/8", "6/8", "7/8", "9/8", "11/8", "12/8", "13/8", "15/8"),
    *("5/16", "7/16", "9/16", "11/16", "13/16", "15/16"),
)


class Metre(NamedTuple):
    """The model stores a metre as its text, such as "7/8"; `metre_of` gives this."""

    pulses: int  # in a bar: the upper number
    unit: int  # the note value of a pulse: the lower number

    def __str__(self) -> str:
        return f"{self.pulses}/{self.unit}"

    @property
    def pulse_steps(self) -> int:
        return _WHOLE_NOTE // self.unit

    @property
    def steps(self) -> int:
        return self.pulses * _WHOLE_NOTE // self.unit

    @property
    def beats(self) -> float:
        """Quarter notes in a bar."""
        return self.steps / STEPS_A_BEAT

    def whole_bars(self, steps: int) -> int:
        """The steps of as many bars as it takes to hold some."""
        return -(-steps // self.steps) * self.steps

    @property
    def pages(self) -> Pages:
        return pages_for(self.steps)


@cache
def metre_of(text: str) -> Metre:
    pulses, unit = text.split("/")
    return Metre(int(pulses), int(unit))


_LEGAL = frozenset(f"{pulses}/{unit}" for unit in UNITS for pulses in range(1, MAX_COUNT + 1))


@dataclass(frozen=True)
class TimeSignature(Kind):
    """Any metre can be typed. Keys and faders move through the usual ones."""

    none: str = ""  # the word for "no metre of its own", where that is legal

    @property
    def legal(self) -> str:
        span = f"1 to {MAX_COUNT} over 2, 4, 8 or 16, such as 7/8"
        return f"{self.none}, or {span}" if self.none else span

    def read(self, word: str) -> Any:
        if self.none and word.strip().lower() in (self.none, "off", "none"):
            return None
        if not (found := re.fullmatch(r"\s*([0-9]{1,9})\s*/\s*([0-9]{1,9})\s*", word)):
            raise ValueError(word)
        return f"{int(found[1])}/{int(found[2])}"

    def accepts(self, value: Any) -> bool:
        return bool(self.none) if value is None else isinstance(value, str) and value in _LEGAL

    def nudged(self, value: Any, clicks: int) -> Any:
        if value is None and clicks > 0:
            value, clicks = COMMON_TIME, clicks - 1
        options = self._options(value)
        return options[int(clamp(options.index(value) + clicks, 0, len(options) - 1))]

    def position(self, value: Any) -> float:
        options = self._options(value)
        return options.index(value) / (len(options) - 1)

    def at(self, position: float) -> Any:
        options = self._options(None)
        return options[round(clamp(position, 0, 1) * (len(options) - 1))]

    def plain(self, value: Any) -> Any:
        return value or self.none

    @property
    def words(self) -> tuple[str, ...]:
        return (self.none,) * bool(self.none) + _USUAL

    def _options(self, also: str | None) -> list[str | None]:
        metres = sorted({*_USUAL, also or COMMON_TIME}, key=lambda text: metre_of(text)[::-1])
        return [*[None] * bool(self.none), *metres]
