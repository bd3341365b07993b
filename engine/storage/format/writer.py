"""Model values as JSON that reads and compares well: a line for each step or setting.

It is written piece by piece, since one long call into C would keep the scheduler waiting.
"""

import re
from collections.abc import Mapping
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any

import msgspec

from engine.model.arrangement.song import Setup, Song, SoundSnapshot
from engine.model.arrangement.timeline import Sequence, Timeline
from engine.model.fields import Value
from engine.model.looper import Channel, Scene, Take
from engine.model.pattern import Pattern, Track
from engine.model.project import Project, Strip
from engine.model.sound import Preset, Sound

FORMAT = 2
_PIECE = 1 << 16  # bytes
UNFOLDED = (
    Project,
    Strip,
    Sound,
    Pattern,
    Track,
    Preset,
    Song,
    SoundSnapshot,
    Setup,
    Timeline,
    Sequence,
    Channel,
    Scene,
    Take,
)


class _Written(msgspec.Struct, gc=False):
    part: Any
    pieces: tuple[str, ...] | list[str]
    within: Mapping[Any, "_Written"]  # by key, or by place


_NOTHING = _Written(object(), (), {})


class ProjectWriter:
    """Writes a project repeatedly, and reuses the text of unchanged parts."""

    def __init__(self) -> None:
        self._last = _NOTHING

    def document(self, value: Value, about: Mapping[str, Any] | None = None) -> bytes:
        head = {"format": FORMAT, **({"about": about} if about else {})}
        self._last = _unfolded(value, {**head, **differences(value)}, "\n", self._last)
        return "".join((*self._last.pieces, "\n")).encode()


def document(value: Value, about: Mapping[str, Any] | None = None) -> bytes:
    return ProjectWriter().document(value, about)


def on_one_line(document: bytes) -> bytes:
    """No line break is within a string, where JSON escapes them."""
    starts = range(0, len(document), _PIECE)
    ends = [document.find(b"\n", start + _PIECE) % (len(document) + 1) for start in starts]
    pieces = (document[start:end] for start, end in pairwise((0, *ends)))
    return b"".join(re.sub(rb"\n *", b"", piece) for piece in pieces) + b"\n"


def differences(value: Value) -> dict[str, Any]:
    """msgspec's own omit_defaults goes by identity, and would keep a default that was typed in."""
    pairs = zip(defaults(type(value)), msgspec.structs.astuple(value), strict=True)
    return {name: part for (name, default), part in pairs if part != default}


@cache
def defaults(struct: type[Value]) -> tuple[tuple[str, Any], ...]:
    """Each field's name and default; a required field's equals nothing."""
    required = {info.name: object() for info in msgspec.structs.fields(struct) if info.required}
    blank = msgspec.structs.astuple(struct(**required))
    return tuple(zip(struct.__struct_fields__, blank, strict=True))


def members(part: Any) -> Mapping[Any, Any] | tuple[Any, ...] | None:
    """What a part holds, if each gets a line of its own."""
    if isinstance(part, UNFOLDED):
        return differences(part)
    inner = part.values() if isinstance(part, Mapping) else part if isinstance(part, tuple) else ()
    return part if isinstance(next(iter(inner), None), Value | Mapping | tuple) else None


def _written(part: Any, margin: str, last: _Written) -> _Written:
    if (parts := members(part)) is not None:
        return _unfolded(part, parts, margin, last)
    return _Written(part, (line(part),), _NOTHING.within)


def _unfolded(
    whole: Any, parts: Mapping[Any, Any] | tuple[Any, ...], margin: str, last: _Written
) -> _Written:
    """`margin` starts a line. A part that is the very same object may have moved to any place."""
    keyed, inner = isinstance(parts, Mapping), margin + "  "
    items = parts.items() if isinstance(parts, Mapping) else enumerate(parts)
    known = {id(each.part): each for each in last.within.values()}
    pieces, comma = ["{" if keyed else "["], "," + inner
    within: dict[Any, _Written] = {}
    for key, part in items:
        own = known.get(id(part)) or _written(part, inner, last.within.get(key, _NOTHING))
        pieces += (comma if within else inner, label(key) if keyed else "", *own.pieces)
        within[key] = own
    pieces.append(margin + ("}" if keyed else "]"))
    return _Written(whole, pieces, within)


@lru_cache(maxsize=1024)
def label(key: str | int) -> str:
    return f"{line(str(key))}: "


def line(part: Any) -> str:
    plain = differences(part) if isinstance(part, Value) else part
    return msgspec.json.format(msgspec.json.encode(plain), indent=0).decode()
