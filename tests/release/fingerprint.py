"""A few numbers that stand for a render, and how far two sets of them may differ.

Audio is cut into windows. Each channel of a window gives its RMS level and a probe: the sum of its
samples under fixed random signs, over the root of their number. Two probes differ by about the RMS
of the difference between the two waveforms, so they show a shift in time that no level would.
"""

import hashlib
from typing import NamedTuple

import numpy as np

_UNIT = 1e-7  # of full scale; fingerprints hold whole numbers of it
_MOST_WINDOWS = 128
_SHORTEST_WINDOW = 0.25  # seconds
_QUIET = 0.1  # of the whole file's level: a quieter window is judged as if it had this level
_SILENT = 1e-5  # and so is a file that is quieter than this


class Bound(NamedTuple):
    """The largest differences in any window, as fractions of its level."""

    level: float
    waveform: float


# A gain of 0.1 dB moves a level by 1.2 %. A shift of one frame moves a 50 Hz sine by 0.65 %.
# A processor with no fused multiply-add differs by up to 0.01 % in level and 0.3 % in waveform.
ROUNDING = Bound(level=0.001, waveform=0.005)
# The release moved an automated value in 32 steps a beat, and a ramp passes between those steps.
AUTOMATION = Bound(level=0.03, waveform=0.1)


def noise(count, seed):
    """Uniform from -1 to 1, and the same with any numpy on any machine."""
    stream = hashlib.shake_128(str(seed).encode()).digest(2 * count)
    return (np.frombuffer(stream, "<i2") + 0.5) / 32768


def of_bytes(data):
    return hashlib.sha256(data).hexdigest()[:16]


def of_audio(frames, rate):
    size = max(round(_SHORTEST_WINDOW * rate), -(-len(frames) // _MOST_WINDOWS))
    windows = np.pad(frames.astype(float), ((0, -len(frames) % size), (0, 0))).reshape(-1, size, 2)
    signs = np.sign(noise(2 * size, "signs")).reshape(size, 2)
    levels = np.sqrt(np.einsum("wfc,wfc->wc", windows, windows) / size)
    probes = np.einsum("wfc,fc->wc", windows, signs) / np.sqrt(size)
    return {
        "frames": len(frames),
        "window": size,
        "levels": np.rint(levels / _UNIT).astype(int).ravel().tolist(),
        "probes": np.rint(probes / _UNIT).astype(int).ravel().tolist(),
    }


def errors(released, present):
    """The differences in level and in waveform, for each channel of each window."""
    levels = np.reshape(released["levels"], (-1, 2))
    least = max(_QUIET * np.sqrt(np.mean(levels**2.0)), _SILENT / _UNIT)
    scale = np.maximum(levels.max(axis=1), least).repeat(2)
    return [abs(np.subtract(present[key], released[key])) / scale for key in ("levels", "probes")]


def audio_differences(released, present, bound):
    if released["frames"] != present["frames"]:
        return [f"has {present['frames']} frames, not {released['frames']}"]
    return [
        f"{what} is off by {error.max():.2%} (limit {limit:.2%}) in the window at frame "
        f"{error.argmax() // 2 * released['window']}; {(error > limit).sum()} of {len(error)} fail"
        for what, limit, error in zip(Bound._fields, bound, errors(released, present), strict=True)
        if not error.max() <= limit
    ]


def differences(released, present, bound):
    """Says each way in which one case's fingerprint is not the released one."""
    found = [
        f"{key}: {present[key]}, not {released[key]}"
        for key in ("events", "midi", "warnings")
        if present[key] != released[key]
    ]
    if list(present["audio"]) != list(released["audio"]):
        return [*found, f"files: {list(present['audio'])}, not {list(released['audio'])}"]
    for name, audio in released["audio"].items():
        found += [
            f"{name}: {text}" for text in audio_differences(audio, present["audio"][name], bound)
        ]
    return found
