"""The arpeggiator's settings."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Any

from engine.model.fields import Value
from engine.model.kinds import Amount, Choice, Number, OpenChoice, Switch

MAX_RHYTHM = 32  # marks
_MODES = ("off", "up", "down", "up-down", "played", "random")
_RATES = "1/1 1/2 3/8 1/4 3/16 1/4t 1/8 1/8t 1/16 1/16t 1/32 1/32t 1/64"
_BEATS = {  # a t makes a triplet
    rate: float(Fraction(rate.removesuffix("t")) * (Fraction(8, 3) if "t" in rate else 4))
    for rate in _RATES.split()
}
_RHYTHMS = (
    "x",
    "x.",
    ".x",
    "xx.",
    "x.xx",
    "xx.x",
    "xxx.",
    "x..x..x.",
    "x.xx.xx.",
    "x..x..x...x.x...",
)


@dataclass(frozen=True)
class Rhythm(OpenChoice):
    options: tuple[Any, ...] = _RHYTHMS

    @property
    def legal(self) -> str:
        return f"up to {MAX_RHYTHM} of x for a note and . for a rest, with an x among them"

    def other(self, word: str) -> str:
        marks = "".join(word.replace("|", "").split()).lower().replace("-", ".")
        if set(marks) - set("x.") or "x" not in marks or len(marks) > MAX_RHYTHM:
            raise ValueError(word)
        return marks


class Arp(Value, frozen=True):
    mode: Annotated[
        str,
        Choice(_MODES, {"updown": "up-down"}),
        "The order in which it plays held keys, or a step for its length",
    ] = "off"
    rate: Annotated[str, Choice(tuple(_BEATS)), "Note value between its notes"] = "1/16"
    octaves: Annotated[int, Number(1, 4, whole=True), "Octaves that it climbs through"] = 1
    gate: Annotated[float, Amount(0.05, 1), "How much of its time each note is held"] = 0.5
    latch: Annotated[bool, Switch(), "Played keys go on sounding until others are played"] = False
    rhythm: Annotated[str, Rhythm(), "Its notes and rests, repeating: x is a note"] = "x"

    @property
    def on(self) -> bool:
        return self.mode != "off"

    @property
    def beats(self) -> float:
        """From one of its notes to the next."""
        return _BEATS[self.rate]
