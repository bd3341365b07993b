"""A bounded queue of records between one writing thread and one reading thread, with no lock.

Each side counts the records that it has dealt with, and only that side changes its count. The
writer fills a record and then stores its count; the reader loads that count and then reads.
"""

from typing import Any

import numpy as np

from engine.jit.compiler import inline, kernel
from engine.jit.instructions import load_shared, store_shared
from engine.jit.layout import SHARED, Record, Samples, many, record

_WORDS = np.zeros(0, np.int64)


def ring(item: np.dtype[Any], capacity: int) -> np.dtype[Any]:
    assert capacity & (capacity - 1) == 0, "a power of two"
    return record(written=SHARED, read=SHARED, items=many(item, capacity))


@inline
def waiting(r: Record) -> int:
    """For the reader: how many records it may take."""
    return int(load_shared(r.written) - r.read[0])


@inline
def front(r: Record) -> Record:
    return r.items[r.read[0] & (len(r.items) - 1)]


@inline
def pop(r: Record) -> None:
    """Call after the last use of `front`, whose memory the writer may then use again."""
    store_shared(r.read, r.read[0] + 1)


@inline
def room(r: Record) -> int:
    """For the writer: how many records it may add."""
    return int(len(r.items) - (r.written[0] - load_shared(r.read)))


@inline
def back(r: Record) -> Record:
    return r.items[r.written[0] & (len(r.items) - 1)]


@inline
def push(r: Record) -> None:
    """Call once `back` is filled in."""
    store_shared(r.written, r.written[0] + 1)


@kernel(_WORDS)
def load(word: Samples) -> int:
    """`load_shared` for Python, whose own reads are in no order on aarch64."""
    return load_shared(word)


@kernel(_WORDS, np.int64)
def store(word: Samples, value: int) -> None:
    store_shared(word, value)


class _End:
    """Python's end of a ring. It keeps the GIL throughout: winning that back can take 5 ms."""

    def __init__(self, r: Record) -> None:
        self.capacity, self._size = len(r["items"]), r["items"].itemsize
        self._written, self._read = r["written"], r["read"]
        self._bytes = r["items"].view(np.uint8).data
        self._count = 0

    def _place(self) -> slice:
        start = self._count % self.capacity * self._size
        return slice(start, start + self._size)


class Writer(_End):
    def __init__(self, r: Record) -> None:
        super().__init__(r)
        self._limit = self._published = 0

    def has_room(self, count: int = 1) -> bool:
        if self._count + count > self._limit:
            self._limit = load(self._read) + self.capacity
        return self._count + count <= self._limit

    def add(self, item: bytes) -> None:
        """Ask `has_room` first. The reader sees nothing until `publish`."""
        start = self._place().start
        self._bytes[start : start + len(item)] = item
        self._count += 1

    def publish(self) -> None:
        if self._published != self._count:
            self._published = self._count
            store(self._written, self._count)


class Reader(_End):
    def take(self) -> list[bytes]:
        """All the records that are waiting."""
        items, written = [], load(self._written)
        while self._count < written:
            items.append(bytes(self._bytes[self._place()]))
            self._count += 1
        if items:
            store(self._read, written)
        return items
