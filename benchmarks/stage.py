"""The full set on JACK, with the app attached and ordinary work going on.

A missed block is one that the server logs a client as not having finished. `jack_metro`, a native
client that does next to nothing, runs in the same graph at the same time.
"""

import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import cycle
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
import soundfile

import engine
from benchmarks import full_set
from benchmarks.app import App
from benchmarks.figure import Figure, InvalidRunError
from tests.services import running

_RATE, _BLOCKS = 48000, (64, 128, 256)
_SECONDS = 40  # for each block size, quiet and busy
_KEYS_A_SECOND, _KEYS_A_CHORE = 10, 5
_SERVER, _CONTROL = "stepdeck-benchmark", "control"
_SPIN = sys.executable, "-c", "while True: pass"


class _Run(NamedTuple):
    ours: int  # missed blocks
    control: int
    late: int  # records
    load: float


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory(prefix="stepdeck-") as scratch:
        folder = Path(scratch)
        engine.export(engine.load("demo:song"), folder / "song.mid")
        for name in ("a", "b"):
            noise = np.random.default_rng(0).uniform(-0.1, 0.1, (20 * 44100, 2))
            soundfile.write(folder / f"{name}.flac", noise, 44100)
        for busy in (False, True):
            for block in _BLOCKS:
                yield from _figures(_run(folder, block, busy=busy), block, busy=busy)


def _figures(run: _Run, block: int, *, busy: bool) -> Iterator[Figure]:
    where = f"{block} frames{', both cores busy' * busy}"
    # Two counts of like events seldom differ by more than three standard deviations.
    limit = run.control + math.floor(3 * math.sqrt(run.ours + run.control))
    what = f"{where}: missed of {_SECONDS * _RATE // block:,} by the rig, and by the control"
    yield Figure(what, f"{run.ours} and {run.control}", f"≤ {limit}", run.ours <= limit)
    yield Figure(f"{where}: late records", str(run.late), "0", run.late == 0)
    if not busy:
        yield Figure(f"{where}: the callback's share of its period", f"{100 * run.load:.1f} %")


def _chores(folder: Path, presets: list[str]) -> Iterator[tuple[str, ...]]:
    for preset, sample in zip(cycle(presets), cycle("ab")):
        yield (f"save {folder}/set.stepdeck",)
        yield f"preset load juno3 '{preset}'", "sound shape juno3"
        yield f"import {folder}/song.mid", "undo"
        yield (f"set sound Loop sample {folder}/{sample}.flac",)
        yield "nudge strip Strip5 volume 1", "nudge strip Strip5 volume -1"


def _run(folder: Path, block: int, *, busy: bool) -> _Run:
    with _server(block) as log, App("--audio", "system") as app, ExitStack() as others:
        app.until_drawn()
        app.until_sound()
        for line in (*full_set.commands(), "sound add Strip8 Loop sampler", "steps Loop x"):
            app.run(line)
        chores = _chores(folder, [each["name"] for each in app.run("preset list juno3")["presets"]])
        app.play()
        for _ in range((os.cpu_count() or 1) * busy):
            others.enter_context(running(_SPIN))
        app.read_for(2)
        before, first, keys = _missed(log), app.status(), cycle("\rl\rh")
        while (status := app.status())["frame"] < first["frame"] + _SECONDS * _RATE:
            for _ in range(_KEYS_A_CHORE):
                app.press(next(keys))
                app.read_for(1 / _KEYS_A_SECOND)
            for line in next(chores):
                app.run(line)
        ours, control = (now - then for now, then in zip(_missed(log), before, strict=True))
        if status["audio"] != "system" or status["voices"] < 32:
            raise InvalidRunError(f"the set did not play on JACK: {status}")
        app.run("quit")
        app.ui.wait()
    return _Run(ours, control, status["late"] - first["late"], status["load"])


@contextmanager
def _server(block: int) -> Iterator[Path]:
    """With the control running. It gives the server's log."""
    names = {"JACK_DEFAULT_SERVER": _SERVER, "JACK_NO_AUDIO_RESERVATION": "1"}
    server = f"jackd -R -n {_SERVER} -d dummy -r {_RATE} -p {block}".split()
    with (
        mock.patch.dict(os.environ, names, JACK_NO_START_SERVER="1"),
        tempfile.NamedTemporaryFile() as log,
        running(server, stdout=log, stderr=log),
    ):
        subprocess.run(["jack_wait", "-w", "-t", "20"], capture_output=True, check=True)
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with running(["jack_metro", "-b", "120", "-n", _CONTROL], **quiet) as control:
            yield Path(log.name)
            if control.poll() is not None:
                raise InvalidRunError("jack_metro did not run")


def _missed(log: Path) -> tuple[int, int]:
    """By the rig, and by the control."""
    text = log.read_text(errors="replace")
    control = text.count(f"client = {_CONTROL} was not finished")
    return text.count("was not finished") - control, control
