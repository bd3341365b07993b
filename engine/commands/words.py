"""Splits lines into shell-style words, and joins words into lines."""

import shlex
from collections.abc import Sequence
from typing import Any, TypeVar

from engine.model.errors import UserError
from engine.model.fields import Field
from engine.model.kinds import Kind, Number, Switch
from engine.storage import shell_words

T = TypeVar("T")

MAX_LINE = 64 * 1024  # bytes


def split(line: str) -> list[str]:
    """`#` starts a comment only at the start of a word, so C#4 needs no quotes."""
    if len(line) > MAX_LINE or len(line.encode(errors="replace")) > MAX_LINE:
        raise UserError(f"a command is at most {MAX_LINE // 1024} KB long")
    try:
        return shell_words.split(line, comments=True)
    except ValueError as error:
        raise UserError(
            f'{str(error).lower()}; put a name with a quote in it inside "..."'
        ) from None


def join(*words: object) -> str:
    return " ".join(shlex.quote(str(word)) for word in words)


def parse(name: str, kind: Kind, word: str) -> Any:
    """An argument's value; the refusal gives its name and range."""
    return Field(name, kind, None, "").parse(word)


def whole(name: str, word: str, low: int, high: int) -> int:
    number: int = parse(name, Number(low, high, whole=True), word)
    return number


def moved(items: Sequence[T], item: T, word: str) -> tuple[T, ...]:
    """The items with one moved to another position, counted from 1."""
    others = [each for each in items if each is not item]
    others.insert(whole("the place", word, 1, len(items)) - 1, item)
    return tuple(others)


def switched(word: str, now: bool) -> bool:
    """Reads on or off. With no word, it gives the opposite of `now`."""
    return bool(parse("it", Switch(), word)) if word else not now
