"""Keeping a client's copy of the project up to date. Only what changed is sent, in small pieces."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, get_args, get_type_hints

import msgspec

from engine.model import splices
from engine.model.arrangement.song import Setup, Song
from engine.model.arrangement.timeline import Sequence, Timeline
from engine.model.fields import Value
from engine.model.looper import Channel, Scene, Take
from engine.model.pattern import Pattern
from engine.model.project import Project, Strip
from engine.protocol.messages import Change, Changed, Message

Path = tuple[str | int, ...]

# These can be large, so they go field by field. Any other value goes whole.
_LARGE = (Project, Strip, Pattern, Song, Setup, Timeline, Sequence, Channel, Scene, Take)
_ITEMS_IN_A_PIECE = 32


def changes(old: Project | None, new: Project) -> Iterator[Message]:
    """What did not change is the very same object, so this seldom compares contents."""
    if old is not new:
        yield from _differences(old or Project(), new, ())
        yield Changed()


def _differences(old: Any, new: Any, path: Path) -> Iterator[Change]:
    if old is new:
        return
    if isinstance(new, _LARGE):
        for name in new.__struct_fields__:
            yield from _differences(getattr(old, name), getattr(new, name), (*path, name))
    elif isinstance(new, tuple):
        yield from _splices(old, new, path)
    elif isinstance(new, Mapping):
        yield from (Change((*path, key), None) for key in old.keys() - new.keys())
        for key, part in new.items():
            blank = type(part)() if isinstance(part, tuple | dict) else part
            if key not in old:
                yield Change((*path, key), _packed(blank))
            yield from _differences(old.get(key, blank), part, (*path, key))
    elif old != new:
        yield Change(path, _packed(new))


def _splices(old: tuple[Any, ...], new: tuple[Any, ...], path: Path) -> Iterator[Change]:
    start, tail = splices.changed(old, new)
    gone, come = old[start : len(old) - tail], new[start : len(new) - tail]
    large = bool(come) and isinstance(come[0], _LARGE)
    if not (large and len(gone) == len(come)):
        removed, gone = len(gone), tuple(map(_shell, come)) if large else come
        for at in range(0, max(len(gone), 1), _ITEMS_IN_A_PIECE):
            span = start + at, start + at + (0 if at else removed)
            yield Change(path, _packed(gone[at : at + _ITEMS_IN_A_PIECE]), span)
    for index, (before, after) in enumerate(zip(gone, come, strict=True), start):
        yield from _differences(before, after, (*path, index))


def _shell(value: Value) -> Value:
    """Without all that it holds."""
    parts = ((name, getattr(value, name)) for name in value.__struct_fields__)
    return value.but(**{name: type(p)() for name, p in parts if isinstance(p, tuple | dict)})


def _packed(value: Any) -> bytes:
    return msgspec.msgpack.encode(value)


class Replica:
    def __init__(self) -> None:
        self.project = self._draft = Project()  # the first is replaced when an update is whole

    def take(self, message: Change | Changed) -> None:
        if isinstance(message, Changed):
            self.project = self._draft
        else:
            self._draft = _changed(self._draft, Project, message.path, message)


def _changed(part: Any, kind: Any, path: Path, change: Change) -> Any:
    if not path:
        value = msgspec.msgpack.decode(change.value or b"", type=kind)
        return part[: change.span[0]] + value + part[change.span[1] :] if change.span else value
    key, rest = path[0], path[1:]
    if isinstance(part, Value):
        name = str(key)
        return part.but(
            **{name: _changed(getattr(part, name), _hints(type(part))[name], rest, change)}
        )
    if isinstance(part, tuple):
        index = int(key)
        return (
            *part[:index],
            _changed(part[index], get_args(kind)[0], rest, change),
            *part[index + 1 :],
        )
    if change.value is None and not rest:
        return {other: value for other, value in part.items() if other != key}
    return {**part, key: _changed(part.get(key), get_args(kind)[1], rest, change)}


_hints = cache(get_type_hints)
