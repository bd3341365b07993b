"""Checks that a rendering of the patch holds the music, since silence is cheap to compute."""

import numpy as np
from numpy.typing import NDArray

from benchmarks import patch
from benchmarks.figure import InvalidRunError

SECONDS = 4  # of audio; enough to part the lowest semitones

_QUIETEST, _LOUDEST = -26, -6  # dBFS RMS, less any DC
_PROMINENCE = 12  # dB of a pitch over the spectrum around it
_MAY_CANCEL = 4  # pitches; notes an octave apart share partials, at random phases
_LEAST_WIDTH = -20  # dB of the difference of the sides against the level


def check(who: str, audio: NDArray[np.floating]) -> None:
    """`audio` is frames by sides, with every note held."""
    level = _decibels(audio)
    if not _QUIETEST <= level <= _LOUDEST:  # false for NaN as well
        raise InvalidRunError(f"{who} played at {level:.0f} dBFS, not {_QUIETEST} to {_LOUDEST}")
    if _decibels(audio[:, 0] - audio[:, 1]) - level < _LEAST_WIDTH:
        raise InvalidRunError(f"{who} played in mono, so without the chorus")
    missing = [pitch for pitch, db in _prominences(audio).items() if db < _PROMINENCE]
    if len(missing) > _MAY_CANCEL:
        raise InvalidRunError(f"{who} did not play the notes {missing}")


def _prominences(audio: NDArray[np.floating]) -> dict[int, float]:
    """For each pitch, the peak within 10 cents over the median within a semitone, in dB."""
    spectrum = np.abs(np.fft.rfft(audio[:, 0] * np.hanning(len(audio))))
    bins = np.fft.rfftfreq(len(audio), 1 / patch.RATE)

    def around(pitch: int, semitones: float) -> NDArray[np.floating]:
        return spectrum[(bins > patch.hz(pitch - semitones)) & (bins < patch.hz(pitch + semitones))]

    return {
        pitch: 20 * np.log10(around(pitch, 0.1).max() / np.median(around(pitch, 1)))
        for pitch in patch.PITCHES
    }


def _decibels(audio: NDArray[np.floating]) -> float:
    return float(10 * np.log10(np.var(audio) + 1e-20))
