"""Decodes pieces of JSON in bounded memory, and refuses a key that appears twice.

msgspec builds a whole list before it checks the length, and keeps the last of two equal keys.
"""

import json
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import accumulate
from typing import Any

import msgspec
from msgspec import Raw

from engine.model.errors import UserError, quoted
from engine.model.names import printable
from engine.storage.files import MB

Parts = dict[str, Raw]

MAX_KEYS = 1000  # in an object; the most that a project needs is one for each sound
MAX_VALUE = 3 * MB  # a sound whose layers all have the longest path takes 2.1 MB
_SMALL = 1 << 16  # bytes in an object that is split before its keys are counted
_PARTS, _ITEMS = msgspec.json.Decoder(Parts), msgspec.json.Decoder(list[Raw])
_encode = msgspec.json.Encoder().encode
_BACKSLASH, _COLON = b"\\:"
_STARTS = {"null": b"n", "bool": b"tf", "array": b"[", "object": b"{", "str": b'"'}  # of a value
_MOST_COMMAS = 1_000_000  # in a list that is split before its length is known


class _Key(str):
    """msgspec calls a hook for each key of a type that it does not know."""


class _Members(list[tuple[str, Any]]):
    """An object with every key that it was written with."""


def split_object(raw: Raw | bytes) -> Parts:
    """An object's members, still undecoded. Faults of syntax and type are raised as msgspec's."""
    if len(raw) <= _SMALL:
        parts = _PARTS.decode(raw)
        if len(parts) <= MAX_KEYS and _lost_no_key(parts, bytes(raw)):
            return parts
    keys: dict[str, None] = {}

    def note(_: type, key: str) -> _Key:
        if key in keys:
            raise _twice(key)
        if len(keys) >= MAX_KEYS or len(key) > _SMALL:
            raise UserError(
                f"it passes the limit of {MAX_KEYS} keys, or of {_SMALL // 1024} KB in one"
            )
        keys[key] = None
        return _Key(key)

    found = msgspec.json.decode(raw, type=dict[_Key, Raw], dec_hook=note)
    return dict(zip(keys, found.values(), strict=True))


def parts_of(raw: Raw) -> Parts:
    try:
        return split_object(raw)
    except (msgspec.DecodeError, RecursionError) as error:
        raise _worded(error) from None


def items_of(raw: Raw, limit: int) -> list[Raw] | None:
    """A list's items, still undecoded. None if there are too many to count."""
    try:
        if len(raw) <= _MOST_COMMAS or not _may_be_huge(raw):
            return _ITEMS.decode(raw)
        row = msgspec.json.decode(raw, type=_row_of(limit))
    except (msgspec.DecodeError, RecursionError) as error:
        if "at most length" in str(error):
            return None
        raise _worded(error) from None
    return [item for item in msgspec.structs.astuple(row) if len(item)]


def _may_be_huge(raw: Raw) -> bool:
    view = memoryview(raw)
    counts = (bytes(view[at : at + MB]).count(b",") for at in range(0, len(view), MB))
    return any(total > _MOST_COMMAS for total in accumulate(counts))


@cache
def _row_of(length: int) -> type[msgspec.Struct]:
    """A list as a struct, since msgspec stops at the first item for which that has no field."""
    fields = [(f"item{place}", Raw, Raw()) for place in range(length)]
    return msgspec.defstruct("Row", fields, array_like=True, forbid_unknown_fields=True)


def decode(raw: Raw | bytes, kind: Any) -> Any:
    """A value that is small enough to decode whole. Its structs must omit their defaults."""
    if len(raw) > MAX_VALUE:
        raise UserError(f"it is larger than the limit of {MAX_VALUE // MB} MB for one value")
    try:
        value, data = _decoder(kind).decode(raw), bytes(raw)
        if not _lost_no_key(value, data):
            _refuse_repeats(data)
    except (msgspec.DecodeError, RecursionError) as error:
        raise _worded(error, raw) from None
    return value


def _lost_no_key(value: object, data: bytes) -> bool:
    """A quick test that may wrongly say no. Each key has a colon, so none was lost if all come
    back. Only an escape could add one."""
    return _BACKSLASH not in data and _encode(value).count(_COLON) == data.count(_COLON)


@cache
def _decoder(kind: Any) -> msgspec.json.Decoder[Any]:
    return msgspec.json.Decoder(kind)


def _refuse_repeats(data: bytes) -> None:
    whole = json.loads(data.decode(), object_pairs_hook=_Members, parse_int=len, parse_float=len)
    for where, members in _objects(whole, ""):
        if len(dict(members)) < len(members):
            error = _twice(Counter(key for key, _ in members).most_common(1)[0][0])
            raise UserError(f"{printable(where[1:200])}: {error}") if where else error


def _objects(part: Any, where: str) -> Iterator[tuple[str, _Members]]:
    """Each object within a value, and its place as msgspec spells it."""
    is_object = isinstance(part, _Members)
    if is_object:
        yield where, part
    for key, inner in part if is_object else enumerate(part) if isinstance(part, list) else ():
        if inner and isinstance(inner, list):
            yield from _objects(inner, where[:200] + (f".{key}" if is_object else f"[{key}]"))


def _twice(key: str) -> UserError:
    return UserError(f"the key {quoted(key)} appears twice; keep one")


def _worded(error: Exception, raw: Raw | bytes = b"") -> UserError:
    if isinstance(error, RecursionError):
        return UserError("its brackets are nested too deeply")
    fault, _, where = str(error).replace("`", "").partition(" - at $.")
    if re.fullmatch(r"\w+\[\.\.\.\]", where):
        where = _with_key(where.removesuffix("[...]"), fault.rpartition("got ")[2], raw)
    fault = fault.replace("Object contains", "there is an").replace("Object missing", "no")
    fault = printable(fault[:1].lower() + fault[1:200])
    return UserError(f"{printable(where)}: {fault}" if where else fault)


def _with_key(field: str, wrong_type: str, raw: Raw | bytes) -> str:
    """msgspec does not say which key of a mapping has a value of the wrong type."""
    with suppress(msgspec.DecodeError, RecursionError, UserError, KeyError):
        for key, member in split_object(split_object(raw)[field]).items():
            if memoryview(member)[0] in _STARTS.get(wrong_type, b"-0123456789"):
                return f"{field}.{key[:200]}"
    return field
