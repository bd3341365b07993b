"""Windowed sinc kernels, for reading audio at any speed without aliasing.

There is one for each semitone above a file's own speed, each wider and duller than the last.
A kernel is a table of rows: one for each of some fractions of a frame, and one more.
"""

from functools import cache
from typing import Any

import numpy as np

from engine.jit.layout import LANES

WIDEST = 60  # semitones
REACH = 528  # frames that the widest reads to either side
SLOT = 12288  # floats that each takes up
TAPS, PHASES, ROWS = 0, 1, LANES  # places in a slot

_TAPS, _PHASES = 32, 256  # of the narrowest
_BETA = 9.0  # of the Kaiser window: flat to 0.41 of the rate, and 90 dB down from 0.59


@cache
def kernels() -> np.ndarray[Any, Any]:
    table = np.zeros((WIDEST + 1, SLOT), np.float32)
    edge = np.linspace(-1, 1, 4097)
    window = np.kaiser(len(edge), _BETA)
    for semitones, slot in enumerate(table):
        stretch = 2 ** (semitones / 12)
        taps, phases = (
            LANES * int(np.ceil(_TAPS * stretch / LANES)),
            int(np.ceil(_PHASES / stretch)),
        )
        places = np.arange(1 - taps // 2, 1 + taps // 2) - np.arange(phases + 1)[:, None] / phases
        rows = np.sinc(places / stretch)
        rows *= np.interp(places / (stretch * _TAPS / 2), edge, window, left=0, right=0)
        slot[TAPS], slot[PHASES] = taps, phases
        slot[ROWS : ROWS + rows.size] = (rows / rows.sum(axis=1, keepdims=True)).ravel()
    return table
