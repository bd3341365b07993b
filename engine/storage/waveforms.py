"""An audio file's outline and its transients."""

from pathlib import Path
from typing import Any

from engine.storage import audio

_MOST_READ = 4096  # frames for each point; a longer file is drawn from a part of each stretch

LONGEST_SLICED = 120  # seconds
_WINDOW, _HOP = 0.012, 0.003  # seconds
_CLOSEST = 0.045  # seconds between two hits
_WEAKEST = 0.07  # of the strongest hit
_LEAD = 0.001  # seconds by which a cut comes ahead of its hit


def outline(path: Path, points: int) -> dict[str, Any]:
    """A file's facts, and its peak level in each of some stretches."""
    with audio.opened(path) as source:
        peaks = []
        for point in range(points):
            first, last = (source.frames * n // points for n in (point, point + 1))
            most = _MOST_READ * (16 if source.seconds < 60 else 1)
            block = audio.playable(source.read(first, min(max(last - first, 1), most)))
            peaks.append(round(float(abs(block).max(initial=0)), 4))
    facts = {"rate": source.rate, "channels": source.channels, "frames": source.frames}
    return {**facts, "seconds": source.seconds, "peaks": peaks}


def transients(path: Path, start: float, end: float) -> list[tuple[float, float]]:
    """The position and strength of each transient from `start` to `end`, all as fractions of the
    file."""
    import numpy as np

    with audio.opened(path) as source:
        first, rate = round(start * source.frames), source.rate
        wave = audio.playable(source.read(first, round(end * source.frames) - first))
    width, hop = max(round(_WINDOW * rate), 4), max(round(_HOP * rate), 1)
    # Sides that are out of phase cancel, and then one has to do.
    wave = wave.mean(axis=1) if abs(wave.mean(axis=1)).sum() > abs(wave).sum() / 8 else wave[:, 0]
    wave = np.pad(wave / max(abs(wave).max(initial=0), 1e-9), (2 * width, 2 * width))
    rises, reach = _flux(wave, width, hop), max(round(_CLOSEST * rate / hop), 1)
    energy = np.cumsum(np.square(np.diff(wave, prepend=0), dtype=np.float64))
    around = np.lib.stride_tricks.sliding_window_view(np.pad(rises, reach), 2 * reach + 1)
    least = 2 * np.median(around, axis=1) + _WEAKEST * rises.max()
    found = []
    for index in np.flatnonzero((around.argmax(axis=1) == reach) & (rises > least)).tolist():
        # The spectrum finds a hit; the sharpest rise in energy near it finds its frame.
        near = np.arange(max(index * hop - hop, width), min(index * hop + width, len(wave) - hop))
        if len(near):
            after, before = energy[near + hop] - energy[near], energy[near] - energy[near - width]
            frame = near[np.argmax(after / (before + 1e-3 * after.max() + 1e-12))] - 2 * width
            place = (first + frame - _LEAD * rate) / source.frames
            found.append((float(min(max(place, start), end)), float(rises[index] / rises.max())))
    return found


def _flux(wave: Any, width: int, hop: int) -> Any:
    """How much the spectrum grows at each hop, against the most that it held just before."""
    import numpy as np

    frames = np.lib.stride_tricks.sliding_window_view(wave, width)[::hop]
    rises, back, window = np.zeros(len(frames)), 4, np.hanning(width)
    for first in range(0, len(frames) - back, 256):
        levels = abs(np.fft.rfft(frames[first : first + 256 + back] * window)) / width
        levels = np.log1p(1000 * levels)
        before = np.max([levels[n : len(levels) - back + n] for n in range(back - 1)], axis=0)
        rises[first + back : first + len(levels)] = (levels[back:] - before).clip(0).sum(axis=1)
    return rises
