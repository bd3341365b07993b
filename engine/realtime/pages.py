"""Has the system hand over pages of memory in advance. A first touch could miss a block."""

import mmap
from typing import Any

import numpy as np

from engine.jit.compiler import kernel
from engine.jit.instructions import add_shared
from engine.jit.layout import Samples

_WORDS_A_PAGE = mmap.PAGESIZE // 8
_WORDS_AT_ONCE = 256 * _WORDS_A_PAGE  # the kernel keeps the GIL


@kernel(np.zeros(0, np.int64), np.int64, np.int64)
def _add(words: Samples, step: int, amount: int) -> None:
    for at in range(0, len(words), step):
        add_shared(words[at:], amount)
    add_shared(words[len(words) - 1 :], amount)


def claim(memory: np.ndarray[Any, Any]) -> None:
    """It adds 0 atomically, so the callback may be writing there meanwhile."""
    words = memory.reshape(-1).view(np.int64)
    for first in range(0, len(words), _WORDS_AT_ONCE):
        _add(words[first : first + _WORDS_AT_ONCE], _WORDS_A_PAGE, 0)
