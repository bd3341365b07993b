"""Keeps a project small enough to save, at a cost that follows each edit and not the project."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import repeat, zip_longest
from typing import Any

from msgspec.structs import astuple

from engine.model.errors import UserError
from engine.model.project import Project
from engine.model.splices import exchanged
from engine.storage.files import MB
from engine.storage.format import writer

MAX_SIZE = 64 * MB
TOO_LARGE = f"larger than the limit of {MAX_SIZE // MB} MB for its file"
# Bytes that a project may gain before it is measured whole, so that the first edits after opening
# are as quick as the rest. `projects.encode` has far more than this to spare.
_UNMEASURED = MB // 4

_ABSENT = object()


class ProjectSize:
    """Follows the size that a project's file would have, from one version to the next."""

    def __init__(self, opened: Project) -> None:
        self._last = opened
        self._gained = 0  # bytes, from the project as opened to the last one
        self._opened: int | None = None  # its size

    def require_room(self, old: Project, new: Project, more: int = 0) -> None:
        """Refuses an edit that would pass the limit with `more` bytes added. One that makes the
        project no larger is always allowed."""
        try:
            before, after = self._gain(old), self._gain(new) + more
        except UnicodeEncodeError:
            raise UserError("a project can hold only valid text") from None
        if after > max(before, _UNMEASURED):
            if self._opened is None:
                self._opened = of(self._last) - self._gained
            if self._opened + after > MAX_SIZE:
                raise UserError(f"the project would be {TOO_LARGE}; remove something first")

    def _gain(self, project: Project) -> int:
        self._gained += growth(self._last, project)
        self._last = project
        return self._gained


def of(project: Project) -> int:
    return len(writer.document(Project())) + growth(Project(), project)


def growth(old: Project, new: Project) -> int:
    """The bytes that the file gains. Only the parts that differ are looked at."""
    return _growth(old, new, 0)


def _growth(old: Any, new: Any, depth: int) -> int:
    if old is new:
        return 0
    if isinstance(old, writer.UNFOLDED) and type(new) is type(old):
        fields = zip(writer.defaults(type(old)), astuple(old), astuple(new), strict=True)
        return sum(
            _member_growth(name, _stored(was, default), _stored(now, default), depth + 1)
            for (name, default), was, now in fields
            if was is not now
        )
    before, after = writer.members(old), writer.members(new)
    if isinstance(before, Mapping) and isinstance(after, Mapping):
        keys = (key for key in {*before, *after} if before.get(key) is not after.get(key))
        return sum(
            _member_growth(key, before.get(key, _ABSENT), after.get(key, _ABSENT), depth + 1)
            for key in keys
        )
    if isinstance(before, tuple) and isinstance(after, tuple):
        gone, come = exchanged(before, after)
        parts = zip_longest(_without(gone, come), _without(come, gone), fillvalue=_ABSENT)
        return sum(_member_growth(None, was, now, depth + 1) for was, now in parts)
    return _size(new, depth) - _size(old, depth)


def _stored(value: Any, default: Any) -> Any:
    return _ABSENT if value == default else value


def _without(parts: Sequence[Any], others: Sequence[Any]) -> Iterator[Any]:
    """Leaves out those that have only moved."""
    moved = Counter(map(id, others))
    for part in parts:
        moved[id(part)] -= 1
        if moved[id(part)] < 0:
            yield part


def _member_growth(key: str | int | None, old: Any, new: Any, depth: int) -> int:
    if old is _ABSENT or new is _ABSENT:
        return _member_size(key, new, depth) - _member_size(key, old, depth)
    return _growth(old, new, depth)


def _member_size(key: str | int | None, part: Any, depth: int) -> int:
    """With its comma, line break, margin and key."""
    if part is _ABSENT:
        return 0
    label = 0 if key is None else len(writer.label(key).encode())
    return 2 + 2 * depth + label + _size(part, depth)


def _size(part: Any, depth: int) -> int:
    """It is a byte short for a part with no members."""
    parts = writer.members(part)
    if parts is None:
        return len(writer.line(part).encode())
    keyed = parts.items() if isinstance(parts, Mapping) else zip(repeat(None), parts, strict=False)
    return 2 + 2 * depth + sum(_member_size(key, each, depth + 1) for key, each in keyed)
