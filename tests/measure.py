"""Getting audio out of the mixer, and numbers out of audio."""

import numpy as np
from scipy import signal

from engine.dsp import decimator
from engine.jit.layout import QUANTUM
from engine.render import script
from engine.render.job import Render
from tests.studio import RATE, Studio

BAR = 2.0  # seconds, at the default tempo
_PAD = 1 / 16  # master volume that keeps a measurement clear of the limiter
_K_WEIGHTING = [  # ITU-R BS.1770, at 48 kHz
    [1.53512485958697, -2.69169618940638, 1.19839281085285, 1, -1.69065929318241, 0.73248077421585],
    [1, -2, 1, 1, -1.99004745483398, 0.99007225036621],
]


def solo(engine="kick", steps="", **params):
    """A studio with one sound, A, in a strip at full volume."""
    studio = Studio().add("A", engine, steps, **params)
    studio.do("set strip Strip volume 1\nset sound A length 128")
    return studio


def play(studio, commands="", seconds=1.0, **options):
    """Stereo audio as it reaches the master's gain. Nothing may go wrong on the way."""
    take = studio.take(f"set project volume {_PAD}\n{commands}", bars=seconds / BAR, **options)
    assert not take.warnings
    return take.audio.astype(float) * 2 / _PAD


def note(engine, key=None, seconds=1.0, commands="", *, held=None, rate=RATE, **params):
    """The left side of one note at full velocity. It is held to the end, or for some steps."""
    studio = solo(engine, "x", **params)
    studio.do(f"set step A 1 velocity 1\nset step A 1 length {held or 64}")
    studio.do("set step A 1 condition first")
    if key is not None:
        studio.do(f"set step A 1 pitches {key}")
    return play(studio, commands, seconds, rate=rate)[:, 0]


def audition(engine, commands=""):
    """Two seconds of stereo: the sound's own note at full velocity, held for one and a half."""
    studio = solo(engine, "x")
    studio.do("set step A 1 velocity 1\nset step A 1 length 12")
    return play(studio, commands, seconds=2)


def through(x, commands="", *, studio=None, padded=True, rate=RATE):
    """What the mixer makes of a signal that stands in for the voices of the first sound."""
    blocks = []
    job = Render((studio or solo()).project, rate, 4096, lambda out: blocks.append(out.copy()))
    mixer, render = job.renderer.mixer, job.renderer.mixer.render
    channel, fed = mixer.core.state["channels"][0], np.pad(x, (0, 4096))

    def feed_and_render(events, out, end):
        for at in range(0, len(out), QUANTUM):
            quantum, until = fed[mixer.frame : mixer.frame + QUANTUM], mixer.frame + QUANTUM
            if quantum.any():
                channel["bus"][decimator.LATENCY :][:QUANTUM] += quantum
                channel["heard"] = 1
            due = [event for event in events if event[0] < until]
            events = events[len(due) :]
            render(due, out[at : at + QUANTUM], until)

    mixer.render = feed_and_render
    pad = f"set project volume {_PAD}\n" if padded else ""
    assert not job.run(script.parse(pad + commands), len(x) / rate / BAR).warnings
    return np.concatenate(blocks).astype(float) * (2 / _PAD if padded else 1)


def sine(hz, seconds, level=0.5, rate=RATE):
    return level * np.sin(2 * np.pi * hz * np.arange(round(seconds * rate)) / rate)


def impulse(seconds, level=0.5):
    return level * signal.unit_impulse(round(seconds * RATE))


def part(x, start, end=None, rate=RATE):
    return x[round(start * rate) : None if end is None else round(end * rate)]


def db(ratio):
    return 20 * np.log10(np.maximum(np.abs(ratio), 1e-15))


def peak(x):
    return np.abs(x).max()


def rms(x):
    return np.sqrt(np.mean(np.square(x)))


def hz_of(key):
    return 440 * 2 ** ((key - 69) / 12)


def cents(hz, reference):
    return 1200 * np.log2(hz / reference)


def spectrum(x, rate=RATE, padding=1):
    """Frequencies, and the amplitude of a sine at each. The window leaks below -130 dB."""
    window = signal.windows.kaiser(len(x), 18)
    amplitudes = abs(np.fft.rfft(x * window, padding * len(x))) * 2 / window.sum()
    return np.fft.rfftfreq(padding * len(x), 1 / rate), amplitudes


def frequency(x, low=15, high=20000, rate=RATE):
    """Of the strongest partial in a band."""
    hz, amplitudes = spectrum(x, rate, padding=4)
    top = np.argmax(amplitudes * (hz >= low) * (hz <= high))
    before, at, after = db(amplitudes[top - 1 : top + 2])
    return hz[top] + hz[1] * 0.5 * (before - after) / (before - 2 * at + after)


def centroid(x):
    hz, power = np.fft.rfftfreq(len(x), 1 / RATE), abs(np.fft.rfft(x)) ** 2
    return (hz * power).sum() / power.sum()


def aliasing(x, fundamental, rate=RATE):
    """The strongest audible partial that is no harmonic, in dB against the strongest that is."""
    hz, amplitudes = spectrum(x, rate)
    distance = abs(hz - np.round(hz / fundamental) * fundamental)
    stray = (distance > 8 * hz[1] + 0.0002 * hz) & (hz < 20000)
    return db(amplitudes[stray].max() / amplitudes.max())


def response(wet, dry, hz):
    """Gain in dB at some frequencies, from two impulse responses."""
    turns = np.exp(-2j * np.pi * np.outer(hz, np.arange(len(dry))) / RATE)
    return db(turns @ wet / (turns @ dry))


def band(x, low, high):
    return signal.sosfilt(signal.butter(4, (low, high), "band", fs=RATE, output="sos"), x, axis=0)


def click(x, start, end=None):
    """The peak above 4 kHz from some time on, in dB against the whole's peak. It suits a signal
    with nothing of its own up there: cutting such a one off at its peak reads about -8 dB."""
    top = signal.sosfilt(signal.butter(8, 4000, "high", fs=RATE, output="sos"), x, axis=0)
    return db(peak(part(top, start, end)) / peak(x))


def onset(x, below=40):
    """The first frame that comes within some dB of the peak."""
    return int(np.argmax(db(x / peak(x)) > -below))


def remaining(x):
    """The energy still to come at each frame, in dB against all of it."""
    energy = np.cumsum(x[::-1] ** 2)[::-1]
    return db(energy / energy[0]) / 2


def decay_time(x):
    """Seconds to fall 60 dB, going by the fall from -5 to -35 dB."""
    left = remaining(x)
    return 2 * (np.argmax(left < -35) - np.argmax(left < -5)) / RATE


def loudness(stereo, window=0.1):
    """K-weighted as LUFS are, over the loudest stretch. A short one suits single hits."""
    power = (signal.sosfilt(_K_WEIGHTING, stereo, axis=0) ** 2).sum(axis=1)
    total, frames = np.cumsum(np.pad(power, (1, 0))), min(round(window * RATE), len(power))
    return -0.691 + db((total[frames:] - total[:-frames]).max() / frames) / 2


def fingerprint(x):
    """Level by half octave and by time, in dB against the strongest, down to -50."""
    hz, _, power = signal.spectrogram(np.pad(x, (1024, 0)), RATE, "hann", 2048, 1536)
    bands = np.add.reduceat(power, np.searchsorted(hz, 45 * 2 ** (np.arange(18) / 2)), axis=0)
    spans = np.add.reduceat(bands, [0, 2, 4, 7, 11, 16, 24, 36, 54], axis=1)
    return np.maximum(db(spans / spans.max()) / 2, -50)


def difference(first, second):
    """RMS dB between two fingerprints, where either has something."""
    return rms((first - second)[np.maximum(first, second) > -40])
