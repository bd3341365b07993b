"""Model values as JSON that reads and compares well: a line for each step or setting.

It is written piece by piece, since one long call into C would keep the audio thread waiting.
"""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import msgspec

from engine.model.fields import Value
from engine.model.looper import Channel, Scene, Take
from engine.model.pattern import Pattern, Track
from engine.model.project import Project, Strip
from engine.model.song import Setup, Song, SoundSnapshot
from engine.model.sound import Preset, Sound
from engine.model.timeline import Sequence, Timeline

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


def document(value: Value, about: Mapping[str, Any] | None = None) -> bytes:
    head = {"format": FORMAT, **({"about": about} if about else {})}
    return "".join(_unfolded({**head, **_differences(value)}, "")).encode() + b"\n"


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


def _unfolded(parts: Mapping[Any, Any] | tuple[Any, ...], indent: str) -> Iterator[str]:
    keyed = isinstance(parts, Mapping)
    items = parts.items() if isinstance(parts, Mapping) else enumerate(parts)
    yield "{" if keyed else "["
    for index, (key, part) in enumerate(items):
        yield f"{',' if index else ''}\n{indent}  " + (f"{_line(str(key))}: " if keyed else "")
        if isinstance(part, _UNFOLDED):
            yield from _unfolded(_differences(part), indent + "  ")
        elif _holds_values(part):
            yield from _unfolded(part, indent + "  ")
        else:
            yield _line(part)
    yield f"\n{indent}" + ("}" if keyed else "]")


def _holds_values(part: Any) -> bool:
    inner = part.values() if isinstance(part, Mapping) else part if isinstance(part, tuple) else ()
    return isinstance(next(iter(inner), None), Value | Mapping | tuple)


def _line(part: Any) -> str:
    plain = _differences(part) if isinstance(part, Value) else part
    return msgspec.json.format(msgspec.json.encode(plain), indent=0).decode()
