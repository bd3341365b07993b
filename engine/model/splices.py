"""Editing a tuple, and finding where two versions of one differ."""

from collections import deque
from typing import Any, TypeVar

T = TypeVar("T")

_CHUNK = 256  # items compared in one call, which is far quicker than one at a time


# The last splice of a long tuple: before, after, and what they share. The clip index and each
# client are about to ask for that.
_LAST: deque[tuple[object, object, tuple[int, int]]] = deque(maxlen=1)
# Its result, by id, and the same as a list. Making that is two thirds of a splice's work.
_DRAFTS: dict[int, tuple[object, list[Any]]] = {}


def spliced(items: tuple[T, ...], index: int, *new: T) -> tuple[T, ...]:
    """The tuple with the item at an index replaced by any number of others. At the end, they are
    appended."""
    draft = _DRAFTS.pop(id(items), (None, None))[1] or list(items)
    draft[index : index + 1] = new
    result = tuple(draft)
    if len(items) > _CHUNK:
        _DRAFTS.clear()
        _DRAFTS[id(result)] = result, draft
        _LAST.append((items, result, (index, max(len(items) - index - 1, 0))))
    return result


def exchanged(old: tuple[T, ...], new: tuple[T, ...]) -> tuple[tuple[T, ...], tuple[T, ...]]:
    """The run of items that was removed, and the run that replaced it."""
    start, tail = changed(old, new)
    return old[start : len(old) - tail], new[start : len(new) - tail]


def changed(old: tuple[Any, ...], new: tuple[Any, ...]) -> tuple[int, int]:
    """How many items two tuples share at the start, and how many more at the end."""
    if old is new:
        return len(old), 0
    for before, after, shared in _LAST.copy():
        if (before is old and after is new) or (before is new and after is old):
            return shared
    most, start, tail = min(len(old), len(new)), 0, 0
    while start + _CHUNK <= most and old[start : start + _CHUNK] == new[start : start + _CHUNK]:
        start += _CHUNK
    while start < most and old[start] is new[start]:
        start += 1
    most -= start
    while tail + _CHUNK <= most and _before(old, tail) == _before(new, tail):
        tail += _CHUNK
    while tail < most and old[-1 - tail] is new[-1 - tail]:
        tail += 1
    return start, tail


def _before(items: tuple[Any, ...], tail: int) -> tuple[Any, ...]:
    return items[len(items) - tail - _CHUNK : len(items) - tail]
