"""Model values as JSON that reads and compares well: a line for each step or setting.

It is written piece by piece, since one long call into C would keep the scheduler waiting.
"""

from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any

import msgspec

from engine.model.arrangement.song import Setup, Song, SoundSnapshot
from engine.model.arrangement.timeline import Sequence, Timeline
from engine.model.fields import Value
from engine.model.looper import Channel, Scene, Take
from engine.model.pattern import Pattern, Track
from engine.model.project import Project, Strip
from engine.model.sound import Preset, Sound

FORMAT = 1
_UNFOLDED = (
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
        self._last = _unfolded(value, {**head, **_differences(value)}, "\n", self._last)
        return "".join((*self._last.pieces, "\n")).encode()


def document(value: Value, about: Mapping[str, Any] | None = None) -> bytes:
    return ProjectWriter().document(value, about)


def _differences(value: Value) -> dict[str, Any]:
    """msgspec's own omit_defaults goes by identity, and would keep a default that was typed in."""
    pairs = zip(_defaults(type(value)), msgspec.structs.astuple(value), strict=True)
    return {name: part for (name, default), part in pairs if part != default}


@cache
def _defaults(struct: type[Value]) -> tuple[tuple[str, Any], ...]:
    """Each field's name and default; a required field's equals nothing."""
    required = {info.name: object() for info in msgspec.structs.fields(struct) if info.required}
    blank = msgspec.structs.astuple(struct(**required))
    return tuple(zip(struct.__struct_fields__, blank, strict=True))


def _written(part: Any, margin: str, last: _Written) -> _Written:
    if isinstance(part, _UNFOLDED):
        return _unfolded(part, _differences(part), margin, last)
    if _holds_values(part):
        return _unfolded(part, part, margin, last)
    return _Written(part, (_line(part),), _NOTHING.within)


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
        pieces += (comma if within else inner, _label(key) if keyed else "", *own.pieces)
        within[key] = own
    pieces.append(margin + ("}" if keyed else "]"))
    return _Written(whole, pieces, within)


@lru_cache(maxsize=1024)
def _label(key: str | int) -> str:
    return f"{_line(str(key))}: "


def _holds_values(part: Any) -> bool:
    inner = part.values() if isinstance(part, Mapping) else part if isinstance(part, tuple) else ()
    return isinstance(next(iter(inner), None), Value | Mapping | tuple)


def _line(part: Any) -> str:
    plain = _differences(part) if isinstance(part, Value) else part
    return msgspec.json.format(msgspec.json.encode(plain), indent=0).decode()
