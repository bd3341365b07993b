import numpy as np
import pytest
from scipy import signal

from engine.model.engines import SYNTHS
from tests import measure as m
from tests.studio import RATE

DRAWS = 10


def rise(x):
    """Seconds to half the peak."""
    return m.onset(x, below=6) / RATE


def bass(x):
    """The share of the energy below 150 Hz."""
    power = abs(np.fft.rfft(x)) ** 2
    return power[: 150 * len(x) // RATE].sum() / power.sum()


def flatness(x):
    """The first 50 ms's RMS against its peak: 0.71 for a sine and 1 for a square."""
    return m.rms(m.part(x, 0.01, 0.05)) / m.peak(m.part(x, 0.01, 0.05))


def bursts(x):
    levels = np.sqrt(np.convolve(m.part(x, 0, 0.05) ** 2, np.ones(96)))
    return len(signal.find_peaks(levels, distance=250, prominence=levels.max() / 4)[0])


def sustain(x):
    """dB from the loudest of the note's first second and a half to the end of that."""
    levels = [m.rms(stretch) for stretch in m.part(x, 0, 1.5).reshape(6, -1)]
    return m.db(levels[-1] / max(levels))


def tail(x):
    """dB from before the release to 0.2 s after."""
    return m.db(m.rms(m.part(x, 1.65, 1.75)) / m.rms(m.part(x, 1.2, 1.5)))


def brightness(x):
    """dB above 1.2 kHz, in stretches of a 20th of a second while the note is held."""
    return m.db(np.linalg.norm(m.part(m.band(x, 1200, 8000), 0, 1.5).reshape(30, -1), axis=1))


def wobbles(x):
    """How often the brightness swings in a second."""
    return len(signal.find_peaks(brightness(x), prominence=6)[0]) / 1.5


def bite(x):
    return brightness(x)[0] - np.median(brightness(x))


centroid, length, ANY = m.centroid, m.decay_time, np.inf
# What each template's name promises: measures, and the range in which each must lie.
PROMISES = {
    "kick": {
        "club": {centroid: (50, 160), length: (0.2, 0.7), rise: (0, 0.003)},
        "boom": {centroid: (30, 75), length: (0.65, 2.2), bass: (0.95, 1)},
        "hard": {centroid: (75, 250), length: (0.15, 0.6), flatness: (0.8, 1)},
    },
    "snare": {
        "snare": {centroid: (600, 5000), length: (0.12, 0.45), rise: (0, 0.002)},
        "clap": {centroid: (1000, 3500), length: (0.15, 0.7), bursts: (3, 5)},
        "rim": {centroid: (350, 1500), length: (0.03, 0.1)},
    },
    "hihat": {
        "closed": {centroid: (6000, 12000), length: (0.05, 0.18), rise: (0, 0.003)},
        "open": {centroid: (5500, 11000), length: (0.28, 1)},
        "shaker": {centroid: (5000, 12000), length: (0.06, 0.22), rise: (0.004, 0.03)},
    },
    "bia-clone": {
        "drum": {centroid: (60, 1200), length: (0.2, 0.75), rise: (0, 0.003)},
        "metal": {centroid: (300, 8000), length: (0.25, 1.3)},
        "bass": {centroid: (60, 450), length: (0.35, 1.3)},
    },
    "juno": {
        "keys": {rise: (0, 0.02), sustain: (-20, -1.5), tail: (-ANY, -15)},
        "pad": {rise: (0.07, 0.9), sustain: (-8, 0), tail: (-20, 3)},
        "bass": {rise: (0, 0.01), bass: (0.3, 1), tail: (-ANY, -50)},
    },
    "neuro": {
        "reese": {bass: (0.4, 1), sustain: (-3, 0)},
        "wobble": {bass: (0.4, 1), wobbles: (1.3, 10)},
        "stab": {bass: (0.4, 1), bite: (6, ANY)},
    },
}


@pytest.mark.parametrize(
    ("engine", "template"),
    [(engine, name) for engine in SYNTHS for name in SYNTHS[engine].templates],
)
def test_a_random_sound_is_what_its_template_says_at_a_steady_loudness(engine, template):
    usual = m.loudness(m.audition(engine))
    for seed in range(DRAWS):
        commands = f"set project seed {seed}\nset sound A template {template}\nrandom sound A"
        audio = m.audition(engine, commands)
        assert m.loudness(audio) == pytest.approx(usual, abs=4), seed
        for measure, (low, high) in PROMISES[engine][template].items():
            assert low <= measure(audio[:, 0]) <= high, (seed, measure.__name__)
