"""16 stereo strips with every effect on, beside pedalboard with a like chain.

| Stage | Stepdeck | pedalboard |
|---|---|---|
| Volume | smoothed, and ducked on each beat | `Gain`, with no duck |
| Saturation | tanh at 192 kHz, then a DC blocker | `Distortion`, tanh at 48 kHz |
| Compressor | soft knee, sides linked | `Compressor`, hard knee |
| DJ filter | two-pole low-pass | `LowpassFilter`, one pole |
| EQ | low shelf, bell, high shelf | `LowShelfFilter`, `PeakFilter`, `HighShelfFilter` |
| Master | sum, glue, volume, limiter, meters | numpy's sum, `Compressor`, `Gain` |

Each strip has stereo audio of its own: a tone, and other noise on each side. Stepdeck takes it as
it takes a looper's, and plays through `BlockRenderer.fill`, with a midi sound to set off the duck.
"""

import time
from collections.abc import Callable, Hashable, Iterator
from functools import partial

import numpy as np
import pedalboard
from numpy.typing import NDArray

from benchmarks.figure import Figure, InvalidRunError
from engine.model.project import Project
from engine.render.job import Render
from engine.sequencer.loop_events import Head, Splice

Audio = NDArray[np.float32]

_TARGET = 3  # times the speed of pedalboard
_RATE, _BLOCK, _STRIPS = 48000, 256, 16
_PEER_BLOCKS = (256, 4096)  # it is credited with its best
_FRAMES, _ROUNDS = 24 * 4096, 7
_TONES = 310 + 30 * np.arange(_STRIPS)  # Hz; none is the third harmonic of another

_VOLUME, _SATURATION, _COMPRESSOR, _GLUE = 0.8, 0.3, 0.5, 0.3
_FILTER, _CORNER = 0.4, 5024  # the fader, and what it means in Hz
_LOW, _MID, _HIGH = 3, -2, 4  # dB
_MASTER = 0.1  # low, so that the limiter does not hide what the strips did


def measure() -> Iterator[Figure]:
    noise = np.random.default_rng(0).uniform(-0.05, 0.05, (_STRIPS, _FRAMES, 2))
    tones = 0.5 * np.sin(2 * np.pi * np.outer(_TONES, np.arange(_FRAMES)) / _RATE)
    audio = (noise + tones[:, :, None]).astype(np.float32)
    runs: dict[Hashable, Callable[[], float]] = {"Stepdeck": partial(_stepdeck, audio)}
    runs |= {block: partial(_pedalboard, audio, block) for block in _PEER_BLOCKS}
    rounds = [{key: run() for key, run in runs.items()} for _ in range(_ROUNDS)]
    speeds = {key: _FRAMES / _RATE / min(times[key] for times in rounds) for key in runs}

    yield Figure(f"Stepdeck, {_BLOCK}-frame blocks", f"{speeds['Stepdeck']:.1f}× real time")
    for block in _PEER_BLOCKS:
        what = f"pedalboard {pedalboard.__version__}, {block}-frame blocks"
        yield Figure(what, f"{speeds[block]:.1f}× real time")
    lead = speeds["Stepdeck"] / max(speeds[block] for block in _PEER_BLOCKS)
    what = "Stepdeck over pedalboard at its best"
    yield Figure(what, f"{lead:.1f}×", f"≥ {_TARGET}×", lead >= _TARGET)


def _playing() -> Render:
    job = Render(Project(), _RATE, _BLOCK, lambda frames: None)
    settings = {"volume": _VOLUME, "saturation": _SATURATION, "compressor": _COMPRESSOR}
    settings |= {"filter": _FILTER, "low": _LOW, "mid": _MID, "high": _HIGH}
    lines = [f"set project volume {_MASTER}", f"set project glue {_GLUE}"]
    for n in range(_STRIPS):
        lines += [f"strip add S{n}", *(f"set strip S{n} {k} {v}" for k, v in settings.items())]
    lines += ["sound add S0 Beat midi", "steps Beat x...x...x...x..."]
    for n in range(_STRIPS):
        lines += [f"sound add S{n} Pad{n} juno", f"set sound Pad{n} duck_source Beat"]
    for line in (*lines, "play"):
        job.session.run(line)
    return job


def _stepdeck(audio: Audio) -> float:
    """Seconds of CPU."""
    job = _playing()
    job.renderer.apply_pending()  # the mixer learns of the strips
    for serial, (strip, frames) in enumerate(zip(job.session.project.strips, audio, strict=True)):
        job.renderer.mixer.write(0, Splice(serial, Head(frames, strip.id, 1, 0), 0, 1))
    out = np.full((_FRAMES, 2), 0, np.float32)  # pages mapped now
    began = time.thread_time()
    for at in range(0, _FRAMES, _BLOCK):
        job.renderer.fill(out[at : at + _BLOCK])
    used = time.thread_time() - began
    if faults := job.renderer.faults():
        raise InvalidRunError(f"Stepdeck had the faults {faults}")
    _check("Stepdeck", out)
    return used


def _decibels(gain: float) -> float:
    return float(20 * np.log10(gain))


def _compressor(amount: float) -> pedalboard.Compressor:
    return pedalboard.Compressor(-30 * amount, 1 + 9 * amount, attack_ms=6, release_ms=60)


def _pedalboard(audio: Audio, block: int) -> float:
    """Seconds of CPU. It gets its audio ready cut, with each side in one piece, as it likes it."""
    drive = 11 * _SATURATION
    strips = [
        pedalboard.Pedalboard(
            [
                pedalboard.Gain(_decibels(_VOLUME)),
                pedalboard.Distortion(_decibels(drive)),
                _compressor(_COMPRESSOR),
                pedalboard.LowpassFilter(_CORNER),
                pedalboard.LowShelfFilter(250, _LOW),
                pedalboard.PeakFilter(1000, _MID, q=1),
                pedalboard.HighShelfFilter(8000, _HIGH),
            ]
        )
        for _ in range(_STRIPS)
    ]
    make_up = 6 * (_COMPRESSOR + _GLUE) + _decibels(0.5 * _MASTER)
    master = pedalboard.Pedalboard([_compressor(_GLUE), pedalboard.Gain(make_up)])
    blocks = audio.reshape(_STRIPS, -1, block, 2).transpose(1, 0, 3, 2).copy()
    out = np.full((len(blocks), 2, block), 0, np.float32)
    began = time.thread_time()
    for fed, bus in zip(blocks, out, strict=True):
        for strip, frames in zip(strips, fed, strict=True):
            bus += strip.process(frames, _RATE, block, reset=False)
        bus[:] = master.process(bus, _RATE, block, reset=False)
    used = time.thread_time() - began
    _check(f"pedalboard at {block} frames", out.transpose(0, 2, 1).reshape(-1, 2))
    return used


def _check(who: str, out: Audio) -> None:
    """Every strip's tone must be there on both sides, with the harmonic that saturation adds."""
    second = out[-_RATE:]  # so that a bin is a hertz
    level = _decibels(second.std() + 1e-10)
    if not -40 <= level <= -15:  # false for NaN as well
        raise InvalidRunError(f"{who} played at {level:.0f} dBFS, not -40 to -15")
    if (second[:, 0] - second[:, 1]).std() < 0.01 * second.std():
        raise InvalidRunError(f"{who} played in mono")
    spectrum = abs(np.fft.rfft(second * np.hanning(_RATE)[:, None], axis=0))
    for hz in (*_TONES, *(3 * _TONES)):
        if (spectrum[hz] < 4 * np.median(spectrum[hz - 50 : hz + 50], axis=0)).any():
            raise InvalidRunError(f"{who} has nothing at {hz} Hz, so a strip was not at work")
