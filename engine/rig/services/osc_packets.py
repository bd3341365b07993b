"""Splits an OSC packet into its messages.

python-osc reads the values. Its own packet reader trusts the sizes in a bundle, so that a negative
one never ends, and it drops arguments of the types that it does not know.
"""

from collections.abc import Callable, Iterator
from operator import itemgetter
from typing import Any, NamedTuple

from pythonosc.parsing import osc_types

from engine.model.errors import UserError, quoted

MAX_DEPTH = 16  # of bundles within bundles
MAX_ARGUMENTS = 256

_BUNDLE = b"#bundle\0"
_HEADER = len(_BUNDLE) + 8  # bytes, with the time tag
_READERS: dict[str, Callable[[bytes, int], tuple[Any, int]]] = {
    "i": osc_types.get_int,
    "h": osc_types.get_int64,
    "f": osc_types.get_float,
    "d": osc_types.get_double,
    "s": osc_types.get_string,
    "S": osc_types.get_string,
    "T": lambda data, at: (True, at),
    "F": lambda data, at: (False, at),
}
_IMPULSE = "I"  # a button's press, which has no value


class Message(NamedTuple):
    address: str
    arguments: list[bool | int | float | str]


def elements(packet: bytes) -> list[bytes]:
    """The messages in a packet, still undecoded, in the order of their bundles' times."""
    return [element for _, element in sorted(_within(packet, 0, 0), key=itemgetter(0))]


def _within(data: bytes, time: int, depth: int) -> Iterator[tuple[int, bytes]]:
    if not data.startswith(_BUNDLE):
        yield time, data
        return
    if depth >= MAX_DEPTH:
        raise UserError(f"its bundles nest more than {MAX_DEPTH} deep")
    at, time = _HEADER, max(time, int.from_bytes(data[len(_BUNDLE) : _HEADER]))
    while at + 4 <= len(data):
        size, at = int.from_bytes(data[at : at + 4], signed=True), at + 4
        if not 0 <= size <= len(data) - at:
            raise UserError(f"an element claims {size} bytes, and {len(data) - at} are left")
        if size:  # some senders pad a bundle with zeros
            yield from _within(data[at : at + size], time, depth + 1)
        at += size
    if at != len(data):
        raise UserError("its bundle is cut short")


def message(element: bytes) -> Message:
    if not element.startswith(b"/"):
        raise UserError("it is not an OSC message")
    try:
        address, at = osc_types.get_string(element, 0)
        tags, at = osc_types.get_string(element, at) if at < len(element) else (",", at)
        if not tags.startswith(","):
            raise UserError("its list of types does not start with a comma")
        if len(tags) > MAX_ARGUMENTS + 1:
            raise UserError(f"it has more than the limit of {MAX_ARGUMENTS} arguments")
        arguments = []
        for tag in tags[1:].replace(_IMPULSE, ""):
            if tag not in _READERS:
                raise UserError(
                    f"an argument must be a number, a string, true or false, not type {quoted(tag)}"
                )
            if tag == "f" and at >= len(element):  # python-osc would make it 0
                raise osc_types.ParseError
            argument, at = _READERS[tag](element, at)
            arguments.append(argument)
    except osc_types.ParseError:
        raise UserError("it is cut short") from None
    except UnicodeError:
        raise UserError("its text is not UTF-8") from None
    return Message(address, arguments)
