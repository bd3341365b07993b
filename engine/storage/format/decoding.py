"""Turns JSON into checked model values, and names the location of any fault.

Files are decoded piece by piece, since one long call into C would keep the scheduler waiting.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence, Sized
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import msgspec
from msgspec import Raw

from engine.model.errors import UserError, quoted, unknown
from engine.model.fields import Value, fields_of
from engine.model.names import MAX_NAME, folded
from engine.storage import files, lookalike_chars
from engine.storage.format.bounded_json import (
    MAX_VALUE,
    Parts,
    decode,
    items_of,
    parts_of,
    split_object,
)
from engine.storage.format.writer import FORMAT

V = TypeVar("V", bound=Value)
_NOTHING = Raw(b"[]")
_PREAMBLE = 4096  # bytes searched for the start of a document that has text in front
_WRITTEN_NAME = re.compile(rb'\{\s*"id":[^,]*,\s*"name":\s*"(?:[^"\\]|\\.)*"')
_CONTINUATIONS = bytes(range(0x80, 0xC0))  # the bytes of a letter in UTF-8 after its first


def opened(stored: bytes, what: str) -> tuple[Parts, dict[str, Any], int]:
    """A document's fields, still undecoded, its "about" notes, and its format."""
    data = files.as_utf8(stored)
    first = re.search(rb"\S", data)
    if not first:
        raise UserError("it is empty")
    is_object, start = first[0] == b"{", data[:_PREAMBLE].decode(errors="replace")
    if not is_object and re.search(r'\{\s*"format"\s*:', start):
        raise UserError(
            lookalike_chars.explained("something comes before its opening {", start.lstrip(" \n"))
        )
    try:
        parts = split_object(data) if is_object else {}
    except msgspec.DecodeError as error:
        raise UserError(_syntax_fault(data, str(error))) from None
    except RecursionError:
        raise UserError("its brackets are nested too deeply") from None
    if "format" not in parts:
        raise UserError(f'it is not a Stepdeck {what}, which is JSON with a "format" number')
    number = bytes(parts.pop("format"))[:100].decode(errors="replace")
    if not re.fullmatch(r"[1-9][0-9]{0,8}", number):
        raise UserError(
            f'it is not a Stepdeck {what}: its "format" is {quoted(number)}, where a plain whole '
            f"number such as {FORMAT} belongs"
        )
    if int(number) > FORMAT:
        raise UserError(
            f"it is in format {int(number)}, from a newer Stepdeck; this one reads up to format "
            f"{FORMAT}, so update Stepdeck to open it"
        )
    with at("about"):
        return parts, decode(parts.pop("about", Raw(b"{}")), dict[str, Any]), int(number)


def value(struct: type[V], parts: Parts) -> V:
    built: V = decode(msgspec.json.encode(parts), struct)
    return checked(built)


def checked(part: V) -> V:
    for name, field in fields_of(type(part)).items():
        if (given := getattr(part, name)) is not field.default:
            field.check(given)
    return part


def pieces(parts: Parts, key: str, limit: int) -> list[Raw]:
    with at(key):
        found = items_of(parts.pop(key, _NOTHING), limit)
    if found is None:
        raise too_many(limit, key)
    at_most(limit, key, found)
    return found


def members(parts: Parts, key: str) -> Parts:
    if key not in parts:
        return {}
    with at(key):
        return parts_of(parts.pop(key))


def too_many(limit: int, what: str) -> UserError:
    """The error for things that were not all counted."""
    return UserError(f"it has more than the limit of {limit} {what}")


def at_most(limit: int, what: str, items: Sized) -> None:
    if len(items) > limit:
        raise UserError(f"it has {len(items)} {what}, and the limit is {limit}")


def declared(name: str, known: Mapping[str, object], what: str) -> None:
    if name not in known:
        raise unknown(what, name, known)


def distinct(what: str, parts: Sequence[Any]) -> None:
    for part in parts:
        if not 0 < len(str(part.id)) <= MAX_NAME:
            raise UserError(f"{what} {quoted(part.name)}: an id has 1 to {MAX_NAME} characters")
    for label, keys in (("id", [p.id for p in parts]), ("name", [folded(p.name) for p in parts])):
        if len(set(keys)) < len(keys):
            twice = Counter(keys).most_common(1)[0][0]
            raise UserError(f"two {what}s have the {label} {quoted(twice)}")


class _Named(msgspec.Struct):
    name: str


def each(what: str, raws: Sequence[Raw], read: Callable[..., V], *context: Any) -> tuple[V, ...]:
    return tuple(one_by_one(what, raws, read, *context))


def one_by_one(
    what: str, raws: Sequence[Raw], read: Callable[..., V], *context: Any
) -> Iterator[V]:
    """Reads a list of things. An error names the faulty one, or else gives its number."""
    for number, raw in enumerate(raws, 1):
        try:
            yield read(raw, *context)
        except UserError as error:
            raise UserError(f"{_place(what, raw, number)}: {error}") from None


def _place(what: str, raw: Raw, number: int) -> str:
    """A large thing is not read again for its name, which is written near its start."""
    start = _WRITTEN_NAME.match(memoryview(raw)[:_PREAMBLE])
    with suppress(msgspec.DecodeError, RecursionError):
        if start or len(raw) <= MAX_VALUE:
            named = msgspec.json.decode(start[0] + b"}" if start else raw, type=_Named)
            return f"{what} {quoted(named.name)}"
    return f"{what} {number}"


@contextmanager
def at(where: str) -> Iterator[None]:
    try:
        yield
    except UserError as error:
        raise UserError(f"{where}: {error}") from None


def _syntax_fault(data: bytes, message: str) -> str:
    found = re.search(r"(?:JSON is malformed: )?(.*) \(byte (\d+)\)", message)
    if not found or int(found[2]) >= len(data):
        return f"it is cut short at line {data.count(10) + 1}"
    place = int(found[2])
    before = data[data.rfind(b"\n", 0, place) + 1 : place]
    column = len(before.translate(None, _CONTINUATIONS)) + 1
    fault = f"broken JSON at line {data.count(10, 0, place) + 1}, column {column}: {found[1]}"
    return lookalike_chars.explained(fault, data[place : place + 8].decode(errors="replace"))
