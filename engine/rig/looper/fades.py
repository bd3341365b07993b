"""Fades. A rise and the fall that goes with it add up to 1, so like signals cross unchanged."""

from functools import lru_cache
from typing import Any

import numpy as np


@lru_cache(maxsize=64)
def _curve(length: int) -> Any:
    """With a 0 before it and a 1 after."""
    along = np.clip((np.arange(-1, length + 1) + 0.5) / length, 0, 1)
    return (np.sin(np.pi / 2 * along) ** 2).astype(np.float32)[:, None]


def rising(first: int, count: int, length: int) -> Any:
    """A column of gains for some frames, counted from the start of a rise of some length."""
    return _curve(length).take(np.arange(first + 1, first + count + 1), axis=0, mode="clip")
