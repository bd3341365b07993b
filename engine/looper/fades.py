"""Fades. A rise and the fall that goes with it add up to 1, so like signals cross unchanged.

Each works in place, on a block whose `first` frame is counted from the start of the fade.
"""

from functools import lru_cache
from typing import Any

import numpy as np


@lru_cache(maxsize=64)
def _curves(length: int) -> tuple[Any, Any]:
    """A rise and a fall, for both sides: numpy is slow to spread a column over two."""
    along = (np.arange(length) + 0.5) / length
    rise = (np.sin(np.pi / 2 * along) ** 2).astype(np.float32)[:, None].repeat(2, axis=1)
    return rise, 1 - rise


def fade_in(block: Any, first: int, length: int) -> None:
    if first < 0:
        block[:-first] = 0
    _shape(block, first, _curves(length)[0])


def fade_out(block: Any, first: int, length: int) -> None:
    if first + len(block) > length:
        block[max(length - first, 0) :] = 0
    _shape(block, first, _curves(length)[1])


def _shape(block: Any, first: int, curve: Any) -> None:
    start, end = max(first, 0), min(first + len(block), len(curve))
    if start < end:
        block[start - first : end - first] *= curve[start:end]
