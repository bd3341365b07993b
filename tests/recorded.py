"""Audio files for tests, and samplers that play them."""

import numpy as np
import soundfile

from engine.commands import words
from tests import measure as m
from tests.studio import RATE


def written(path, frames=None, rate=RATE, subtype=None, **options):
    """By default a tenth of a second of a tone. A WAV file holds floats, so it is exact."""
    path.parent.mkdir(parents=True, exist_ok=True)
    subtype = subtype or ("FLOAT" if path.suffix.lower() == ".wav" else None)
    frames = m.sine(440, 0.1, rate=rate) if frames is None else frames
    soundfile.write(path, frames, rate, subtype, **options)
    return path


def sampler(path, steps="x", **params):
    """A studio whose one sound, A, plays a file at full velocity."""
    studio = m.solo("sampler", steps, **params)
    studio.do(words.join("set", "sound", "A", "sample", path))
    for number in (n for n, step in enumerate(steps, 1) if step == "x"):
        studio.do(f"set step A {number} velocity 1")
    return studio


def hits(places, seconds, rate=RATE):
    """Short falling tones, each higher than the last, at some times in seconds."""
    wave = np.zeros(round(seconds * rate))
    for index, place in enumerate(places):
        tone = m.sine(300 * (index + 1), 0.1, rate=rate)
        first = round(place * rate)
        wave[first : first + len(tone)] += tone * np.exp(-np.linspace(0, 9, len(tone)))
    return wave
