"""How state lies in memory: records whose fields are rows, with one lane for each voice."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

QUANTUM = 32  # frames between updates of anything that moves slowly
LANES = 16  # voices, sounds or strips computed side by side: one AVX-512 vector, four of NEON
FEW = LANES // 2  # lanes for a synth that seldom has many voices: the rest would be wasted
HIGHEST_RATE = 192_000  # Hz; delay lines and fades have room for no more
_ALIGNMENT = 64  # bytes

# Inside a kernel: a record, or a view of one of its arrays. Only numba knows their types.
Record: TypeAlias = Any
Samples: TypeAlias = Any

REAL = np.dtype(np.float32)
WHOLE = np.dtype(np.int64)
DOUBLE = np.dtype(np.float64)
# A word that one thread writes and another reads, through `load_shared` and `store_shared`.
# It has a cache line to itself.
SHARED = np.dtype((np.int64, (_ALIGNMENT // 8,)))


def reals(*shape: int) -> np.dtype[Any]:
    return np.dtype((np.float32, shape))


def rows(*count: int) -> np.dtype[Any]:
    """One float32 for each lane, or several such rows."""
    return reals(*count, LANES)


def many(item: Any, count: int) -> np.dtype[Any]:
    return np.dtype((item, (count,)))


def record(**fields: np.dtype[Any]) -> np.dtype[Any]:
    """A record in which every array starts on a cache line."""
    placed, offset = {}, 0
    for name, field in fields.items():
        offset += -offset % min(_ALIGNMENT, 1 << (field.itemsize - 1).bit_length())
        placed[name] = (field, offset)
        offset += field.itemsize
    return _dtype(placed, offset + -offset % _ALIGNMENT)


def view(base: np.dtype[Any], keep: str, **regions: Mapping[str, np.dtype[Any]]) -> np.dtype[Any]:
    """The same memory under other names: some fields kept, and some cut into named pieces."""
    assert base.fields
    placed = {name: base.fields[name][:2] for name in keep.split()}
    for region, pieces in regions.items():
        whole, offset = base.fields[region][:2]
        if sum(piece.itemsize for piece in pieces.values()) > whole.itemsize:
            raise ValueError(f"{', '.join(pieces)} do not fit in {region}")
        for name, piece in pieces.items():
            if name in placed:
                raise ValueError(f"{name} is declared twice")
            placed[name] = (piece, offset)
            offset += piece.itemsize
    return _dtype(placed, base.itemsize)


def allocate(layout: np.dtype[Any]) -> np.ndarray[Any, Any]:
    """An array of one zeroed record. Pages that are never touched take no memory."""
    raw = np.zeros(layout.itemsize + _ALIGNMENT, np.uint8)
    start = -raw.ctypes.data % _ALIGNMENT
    return raw[start : start + layout.itemsize].view(layout)


def _dtype(placed: Mapping[str, tuple[np.dtype[Any], int]], size: int) -> np.dtype[Any]:
    formats, offsets = zip(*placed.values(), strict=True)
    spec = {"names": list(placed), "formats": formats, "offsets": offsets, "itemsize": size}
    return np.dtype(spec, align=True)  # type: ignore[call-overload,no-any-return]
