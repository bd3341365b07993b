"""The sampler: its speed and purity at various pitches, and what loading a file costs."""

import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from benchmarks.figure import Figure, InvalidRunError, at_most
from engine.commands import words
from engine.model.project import Project
from engine.render.job import Render
from engine.synths import samples

_RATE, _BLOCK, _VOICES = 48000, 256, 64
_ROOT = 60
_MINUTES = 5  # of the file that is loaded
_SWITCH_INTERVAL = 0.00025  # as in a rig


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory(prefix="stepdeck-") as scratch:
        path = Path(scratch) / "sample.wav"
        noise = np.random.default_rng(0).uniform(-0.1, 0.1, (_MINUTES * 60 * 44100, 2))
        soundfile.write(path, noise[: 10 * _RATE], _RATE)
        for semitones in (0, -5, 7, 24):
            what = f"{_VOICES} stereo voices, {semitones:+} semitones"
            yield Figure(what, f"{_speed(path, semitones):.1f}× real time")
        errors = [_errors(path, hz, st) for hz in (1000, 9000, 19000) for st in range(-24, 25)]
        cents, stray = np.max(errors, axis=0)
        tones = "tones to 19 kHz, two octaves either way"
        yield at_most(f"Worst error of pitch, {tones}", cents, 0.1, "cents", 4)
        yield at_most(f"Strongest alias or image, {tones}", stray, -80, "dB")
        soundfile.write(path.with_suffix(".flac"), noise, 44100)
        seconds, wait = np.min([_loading(path.with_suffix(".flac")) for _ in range(3)], axis=0)
        yield Figure(f"Loading {_MINUTES} minutes of 44.1 kHz stereo FLAC", f"{seconds:.2f} s")
        yield Figure("Longest wait of another thread meanwhile", f"{1000 * wait:.1f} ms")


def _playing(path: Path, semitones: int, voices: int) -> Render:
    job = Render(Project(), _RATE, _BLOCK, lambda frames: None)
    job.session.run("strip add Strip")
    for name in (f"S{n}" for n in range(voices)):
        job.session.run(f"sound add Strip {name} sampler")
        job.session.run(words.join("set", "sound", name, "sample", path))
    for n in range(voices):
        job.session.run(f"hit S{n} {_ROOT + semitones}")
    return job


def _speed(path: Path, semitones: int) -> float:
    job, out = _playing(path, semitones, _VOICES), np.zeros((_BLOCK, 2), np.float32)
    times = []
    for _ in range(2 * _RATE // _BLOCK):
        began = time.thread_time()
        job.renderer.fill(out)
        times.append(time.thread_time() - began)
    if job.renderer.mixer.voice_count != _VOICES or not out.any():
        raise InvalidRunError(f"{job.renderer.mixer.voice_count} voices were sounding")
    return _BLOCK / _RATE / float(np.median(times))


def _heard(path: Path, semitones: int) -> Any:
    out = np.zeros((_RATE // 2, 2), np.float32)
    _playing(path, semitones, 1).renderer.fill(out)
    return out[_RATE // 4 :, 0].astype(float)


def _errors(path: Path, hz: float, semitones: int) -> tuple[float, float]:
    """Cents off pitch, and the strongest other audible partial, in dB against the plain tone."""
    tone = 0.5 * np.sin(2 * np.pi * hz * np.arange(3 * _RATE) / _RATE)
    soundfile.write(path, tone, _RATE, "FLOAT")
    wave, wanted = _heard(path, semitones), hz * 2 ** (semitones / 12)
    window, bins = np.kaiser(len(wave), 18), np.fft.rfftfreq(len(wave), 1 / _RATE)
    plain = np.sqrt(2 * np.mean(_heard(path, 0) ** 2)) * window.sum() / 2
    others = (abs(bins - wanted) > 10 * bins[1]) & (bins > 50) & (bins < 20000)
    stray = 20 * np.log10(abs(np.fft.rfft(wave * window))[others].max() / plain)
    if wanted > 20000:
        return 0, stray
    # Against a tone of the right pitch, the phase would not move from one half to the other.
    turned = wave * np.exp(-2j * np.pi * wanted * np.arange(len(wave)) / _RATE)
    early, late = turned.reshape(2, -1) @ np.kaiser(len(wave) // 2, 18)
    drift = np.angle(late / early) / (np.pi * len(wave) / _RATE)
    return abs(1200 * np.log2(1 + drift / wanted)), stray


def _loading(path: Path) -> tuple[float, float]:
    """Seconds to load, and the most by which a thread that wakes each millisecond is late."""
    loader = threading.Thread(target=samples.load, args=(path, _RATE))
    interval, began, longest = sys.getswitchinterval(), time.perf_counter(), 0.0
    sys.setswitchinterval(_SWITCH_INTERVAL)
    loader.start()
    while loader.is_alive():
        slept = time.perf_counter()
        time.sleep(0.001)
        longest = max(longest, time.perf_counter() - slept - 0.001)
    sys.setswitchinterval(interval)
    return time.perf_counter() - began, longest
