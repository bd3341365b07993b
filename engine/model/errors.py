"""The error for refusals that are shown to the user."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

_MOST_LISTED = 24
_MOST_QUOTED = 60  # characters


class UserError(Exception):
    """Something was refused. The message names the cause and is shown as it is."""


def quoted(value: object) -> str:
    """Outside text, made short and harmless for a message."""
    text = str(value)
    return repr(text if len(text) <= _MOST_QUOTED else text[:_MOST_QUOTED] + "...")


def listed(names: Sequence[str]) -> str:
    """Names, which may be outside text, as a list of bounded length."""
    plain = [n if n.isprintable() and len(n) <= _MOST_QUOTED else quoted(n) for n in names]
    return ", ".join(plain[:_MOST_LISTED]) + (", ..." if len(names) > _MOST_LISTED else "")


def counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"


def unknown(what: str, word: str, known: Iterable[str]) -> UserError:
    """The error for a name that matches nothing, with the names that would."""
    names = list(known)
    if not names:
        hint = "there are none yet"
    elif close := get_close_matches(word[:_MOST_QUOTED], names, n=1):
        hint = f"did you mean {quoted(close[0])}?"
    else:
        hint = f"choose from {listed(names)}"
    return UserError(f"no {what} named {quoted(word)}; {hint}")
