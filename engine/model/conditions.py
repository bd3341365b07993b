"""Conditions decide on which passes of its loop a step plays."""

from dataclasses import dataclass
from typing import Any

from engine.model.kinds import Choice

_NAMED = ("fill", "first", "previous", "neighbour")
_RATIOS = tuple(f"{a}:{b}" for b in range(2, 17) for a in range(1, b + 1))


@dataclass(frozen=True)
class Condition(Choice):
    options: tuple[Any, ...] = (
        "always",
        *(sign + name for name in _NAMED for sign in ("", "!")),
        *_RATIOS,
        *(f"!{ratio}" for ratio in _RATIOS),
        "1:1",
        "!1:1",
    )

    @property
    def legal(self) -> str:
        return (
            "always, A:B (pass A of every B, up to 16), first, previous, neighbour or fill, "
            "with ! in front for the opposite"
        )

    def read(self, word: str) -> Any:
        word = word.strip().lower().replace("neighbor", "neighbour")
        if word.startswith("not"):
            word = "!" + word[3:].lstrip(" -_")
        return "always" if word in ("none", "off") else word


def holds(condition: str, lap: int, *, fill: bool, previous: bool, neighbour: bool) -> bool:
    """Whether a condition is met on a loop's pass `lap`, counted from 0."""
    name = condition.lstrip("!")
    if ":" in name:
        turn, every = map(int, name.split(":"))
        met = lap % every == turn - 1
    else:
        facts = {"first": lap == 0, "fill": fill, "previous": previous, "neighbour": neighbour}
        met = facts.get(name, True)
    return met != condition.startswith("!")
