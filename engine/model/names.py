"""Names, which users choose and change, and ids, which never change."""

import re
import unicodedata
from collections.abc import Collection, Container, Iterable, Sequence
from functools import lru_cache
from itertools import count
from typing import Protocol, TypeVar

from engine.model.errors import UserError, quoted, unknown

MAX_NAME = 200  # characters
_MAX_ID_STEM = 24


class Named(Protocol):
    @property
    def name(self) -> str: ...


N = TypeVar("N", bound=Named)


@lru_cache(maxsize=1 << 14)  # each new clip is checked against thousands
def folded(name: str) -> str:
    """The form in which names are compared: case, accent encoding and spacing do not count."""
    return " ".join(unicodedata.normalize("NFC", name).split()).casefold()


def printable(text: str) -> str:
    """Outside text with everything that a terminal would act on replaced."""
    if text.isprintable():
        return text
    return "".join("?" if _is_control(letter) else letter for letter in text)


def checked_name(name: str, taken: Iterable[Named] = ()) -> str:
    name = unicodedata.normalize("NFC", name).strip()
    if not name:
        raise UserError("a name cannot be empty")
    if len(name) > MAX_NAME:
        raise UserError(f"a name has at most {MAX_NAME} characters; this one has {len(name)}")
    if printable(name) != name:
        raise UserError(f"the name {quoted(name)} holds a control character")
    if folded(name) in {folded(item.name) for item in taken}:
        raise UserError(f"the name {quoted(name)} is already taken")
    return name


def find(what: str, name: str, items: Sequence[N]) -> N:
    for item in items:
        if item.name == name:
            return item
    wanted = folded(name)
    for item in items:
        if folded(item.name) == wanted:
            return item
    raise unknown(what, name, (item.name for item in items))


class Namer:
    """Hands out names that are free: a stem, or if that is in use, `stem 2`, `stem 3` and so on."""

    def __init__(self, taken: Iterable[Named], folded_names: Container[str] = ()) -> None:
        self._others = folded_names
        self._used = {folded(item.name) for item in taken}
        self._last: dict[str, int] = {}  # the number that each stem has reached

    def take(self, wanted: str) -> str:
        name = wanted[:MAX_NAME].strip()
        stem = re.sub(r" \d+$", "", name)[: MAX_NAME - 6].strip()
        while folded(name) in self._used or folded(name) in self._others:
            number = self._last[stem] = self._last.get(stem, 1) + 1
            name = f"{stem} {number}"
        self._used.add(folded(name))
        return name


def free_name(stem: str, taken: Iterable[Named]) -> str:
    return Namer(taken).take(stem)


def new_id(name: str, taken: Collection[str] = ()) -> str:
    """An id made from a thing's first name, so that it is readable and seeds the same rolls
    anywhere."""
    stem = re.sub(r"\W+", "-", folded(name))[:_MAX_ID_STEM].strip("-") or "id"
    if stem not in taken:
        return stem
    return next(numbered for n in count(2) if (numbered := f"{stem}-{n}") not in taken)


def _is_control(letter: str) -> bool:
    overrides_direction = "\u202a" <= letter <= "\u202e" or "\u2066" <= letter <= "\u2069"
    return overrides_direction or unicodedata.category(letter) in ("Cc", "Cs", "Zl", "Zp")
