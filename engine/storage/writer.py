"""Model values as JSON that reads and compares well: a line for each step or setting.

It is written piece by piece, since one long call into C would keep the audio thread waiting.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import msgspec

from engine.model.fields import Value
from engine.model.pattern import Pattern, Track
from engine.model.project import Project, Strip
from engine.model.sound import Preset, Sound

FORMAT = 1
_UNFOLDED = (Project, Strip, Sound, Pattern, Track, Preset)


def document(value: Value, about: Mapping[str, Any] | None = None) -> bytes:
    head = {"format": FORMAT, **({"about": about} if about else {})}
    return "".join(_unfolded({**head, **_differences(value)}, "")).encode() + b"\n"


def _differences(value: Value) -> dict[str, Any]:
    blank = type(value)(**dict.fromkeys(_required(type(value))))
    names = value.__struct_fields__
    return {n: getattr(value, n) for n in names if getattr(value, n) != getattr(blank, n)}


def _required(struct: type[Value]) -> tuple[str, ...]:
    return struct.__struct_fields__[: -len(struct.__struct_defaults__)]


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
    return isinstance(next(iter(inner), None), Value)


def _line(part: Any) -> str:
    return msgspec.json.format(msgspec.json.encode(part), indent=0).decode()
