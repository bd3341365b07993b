"""An audio file, laid out for a sampler's voices to read."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from engine.dsp import sinc
from engine.storage import audio

_EDGE = 64  # frames at each end by which the seam is judged
_QUIET = 1e-3


@dataclass(frozen=True, eq=False)
class Sample:
    sides: np.ndarray[Any, Any]  # one row or two, with room to read past both ends
    left: int  # the addresses of its first frame
    right: int
    kernels: np.ndarray[Any, Any]  # that read it
    frames: float  # at the mixer's rate, where a loop may be no whole number of them
    scale: float  # of those to one of the file's
    seamless: bool  # its end runs into its start without a click

    @property
    def nbytes(self) -> int:
        return self.sides.nbytes


def load(path: Path, rate: int) -> Sample:
    frames, own_rate = audio.decoded(path)
    # Padding of whole frames at both rates keeps the first frame on a frame.
    common = math.gcd(rate, own_rate)
    laps = math.ceil((sinc.REACH + 2) / (rate // common))
    padding, lead = laps * own_rate // common, laps * rate // common
    ends_quietly = abs(frames[-_EDGE:]).max() < _QUIET
    cycles = not ends_quietly and _runs_on(frames)
    count = len(frames)
    sides = audio.silence(frames.shape[1], math.ceil(count * rate / own_rate) + 2 * lead)
    padded = audio.silence(count + 2 * padding)
    for side, column in zip(sides, frames.T, strict=True):
        padded[padding:-padding] = column
        if cycles:
            padded[:padding] = column[np.arange(-padding, 0) % count]
            padded[-padding:] = column[np.arange(padding) % count]
        fitted = audio.resampled(padded, own_rate, rate)[: len(side)]
        side[: len(fitted)] = fitted
    left, right = (sides[n, lead:].ctypes.data for n in (0, -1))
    return Sample(
        sides,
        left,
        right,
        sinc.kernels(),
        count * rate / own_rate,
        rate / own_rate,
        ends_quietly or cycles,
    )


def _runs_on(frames: np.ndarray[Any, Any]) -> bool:
    """Whether the wave bends no more sharply at the seam than it does on either side."""
    if len(frames) < 8:
        return False
    tail, head = frames[-_EDGE:], frames[:_EDGE]
    bends = abs(np.diff(np.concatenate((tail, head)), 2, axis=0)).max(axis=1)
    seam = range(len(tail) - 2, len(tail))
    return bool(bends[seam].max() <= 1.5 * np.delete(bends, seam).max() + _QUIET / 10)
