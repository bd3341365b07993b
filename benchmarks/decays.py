"""Long decays into silence, beside the same sounds played loud.

A decaying number ends up denormal, and those take many processors far longer to multiply. Each
case is played twice over, block by block in turns: one side strikes its notes once and rings out,
and the other strikes them on every beat. The figure is the dying side's slowest half second, by
the median CPU time of its blocks, over the loud side's at the same moment.
"""

import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from benchmarks.figure import Figure, InvalidRunError, at_most
from engine.commands import words
from engine.model.engines import ENGINES
from engine.model.project import Project
from engine.render.job import Render

_LIMIT = 1.05  # equal work reads up to this, as the worst of many noisy ratios
_RATE, _BLOCK, _SOUNDS, _ROUNDS = 48000, 256, 4, 3
_WINDOW, _WINDOWS = 94, 24  # blocks in half a second, and as many as twelve seconds hold
_LOUD, _SILENT = 1e-3, 1e-7  # peaks
_TIMES = ("decay", "noise_decay", "release")
_RING = 3000  # ms to fall 60 dB, where an engine allows as much

_STRIP = "saturation 0.5", "compressor 0.5", "filter 0.1", "low 12", "mid 12", "high 12"
_EFFECTS = {
    "Distortion, EQs, saturation, compressor and DJ filter": [
        "distortion add {} soft",
        *(f"set sound {{}} {band} 12" for band in ("low", "mid", "high")),
        *(f"set strip Strip {setting}" for setting in _STRIP),
    ],
    "Reverb": ["set sound {} reverb 1", "set project reverb_decay 4"],
    "Delay": [
        "set sound {} delay 1",
        "set project delay_time 1/16",
        "set project delay_feedback 0.8",
    ],
}


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory(prefix="stepdeck-") as scratch:
        # The file itself dies away, through the denormal numbers and down to 0.
        path, fall = Path(scratch) / "sample.wav", np.logspace(0, -46, 10 * _RATE)
        noise = np.random.default_rng(0).uniform(-0.5, 0.5, (len(fall), 2))
        soundfile.write(path, noise * fall[:, None], _RATE, "FLOAT")
        sampled = [f"set sound {{}} sample {words.join(path)}", "set param {} cutoff 2000"]
        for name, engine in ENGINES.items():
            if engine.audible:
                yield _case(name, name, [*_long(name), *(sampled if name == "sampler" else ())])
    for what, lines in _EFFECTS.items():
        yield _case(what, "kick", lines)


def _long(engine: str) -> Iterator[str]:
    for name, param in ENGINES[engine].params.items():
        if name in _TIMES:
            yield f"set param {{}} {name} {min(param.kind.at(1), _RING)}"


def _case(what: str, engine: str, lines: Sequence[str]) -> Figure:
    ratios = np.min([_ratios(what, engine, lines) for _ in range(_ROUNDS)], axis=0)
    return at_most(f"{what}: slowest of the decay over loud", ratios.max(), _LIMIT, "×", 2)


def _playing(engine: str, lines: Sequence[str], once: bool) -> Render:
    """Each of the lines is run for each sound, with its name in place of `{}`."""
    job = Render(Project(), _RATE, _BLOCK, lambda frames: None)
    steps = ["steps {} x", "set step {} 1 condition first"] if once else ["steps {} " + "x..." * 4]
    job.session.run("strip add Strip")
    for n in range(_SOUNDS):
        for line in (f"sound add Strip {{}} {engine}", f"set param {{}} pitch {48 + n}"):
            job.session.run(line.replace("{}", f"S{n}"))
        for line in (*steps, *lines):
            job.session.run(line.replace("{}", f"S{n}"))
    job.session.run("play")
    return job


def _ratios(what: str, engine: str, lines: Sequence[str]) -> NDArray[np.float64]:
    jobs = [_playing(engine, lines, once) for once in (True, False)]
    times, peaks = np.zeros((2, len(jobs), _WINDOWS * _WINDOW))
    out = np.zeros((_BLOCK, 2), np.float32)
    for block in range(_WINDOWS * _WINDOW):
        for side, job in enumerate(jobs):
            began = time.thread_time()
            job.renderer.fill(out)
            times[side, block], peaks[side, block] = time.thread_time() - began, abs(out).max()
    dying, loud = peaks.reshape(len(jobs), _WINDOWS, _WINDOW).max(axis=2)
    if faults := [fault for job in jobs for fault in job.renderer.faults()]:
        raise InvalidRunError(f"{what} had the faults {faults}")
    if not (loud.min() > _LOUD and dying[0] > _LOUD and 0 < dying[1] < dying[0]):
        raise InvalidRunError(f"{what} was not loud on one side and dying away on the other")
    if not dying[-1] < _SILENT:
        raise InvalidRunError(f"{what} did not reach silence")
    dying, loud = np.median(times.reshape(len(jobs), _WINDOWS, _WINDOW), axis=2)
    return np.asarray(dying / loud)
