"""This code beside the released commit, which is taken from git. The two take turns."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import psutil
import pytest

from benchmarks.figure import Figure, InvalidRunError
from benchmarks.live import cpu_seconds
from engine.protocol.client import Client
from tests.release.remake import RELEASE
from tests.services import STEPDECK, jack_server, running, when_running

_ROOT = Path(__file__).parent.parent
_ROUNDS = 5
_NOISE = 1.05  # the most that the ratio of two like runs is expected to reach
_WATCH, _RING_OUT = 8, 15  # seconds
# Each prints seconds of CPU, by way of that version's own benchmark.
_VOICES = """from benchmarks import voices as b
project = b._project({})
print(min(b._stepdeck(project, 4) for _ in range(3)))"""
_STRIPS = """from benchmarks import strips as b
import numpy as np
tones = 0.5 * np.sin(2 * np.pi * np.outer(b._TONES, np.arange(b._FRAMES)) / b._RATE)
noise = np.random.default_rng(0).uniform(-0.05, 0.05, (*tones.shape, 2))
print(min(b._stepdeck((noise + tones[:, :, None]).astype(np.float32)) for _ in range(5)))"""


def measure() -> Iterator[Figure]:
    with (
        tempfile.TemporaryDirectory(prefix="sd-") as scratch,
        pytest.MonkeyPatch.context() as patch,
    ):
        old = Path(scratch) / "release"
        old.mkdir()
        archive = subprocess.run(["git", "archive", RELEASE], cwd=_ROOT, capture_output=True)
        if archive.returncode:
            raise InvalidRunError(f"the commit {RELEASE} is not in this copy's history")
        subprocess.run(["tar", "-x", "-C", old], input=archive.stdout, check=True)
        for kind in ("CONFIG", "DATA", "CACHE", "STATE"):
            patch.setenv(f"XDG_{kind}_HOME", f"{scratch}/{kind}")
        patch.delenv("STEPDECK_KERNELS", raising=False)
        compare = partial(_compare, (_ROOT, old))
        yield from compare(_start, 1, "First start to sound, compiling (s)")
        yield from compare(_start, _ROUNDS, "Warm start to sound (s)")
        yield from compare(partial(_timed, _VOICES), _ROUNDS, "64 voices, CPU for 4 s (ms)")
        yield from compare(partial(_timed, _STRIPS), _ROUNDS, "16 strips, CPU for 2 s (ms)")
        yield from compare(_memory, 1, "Rig memory, playing (MB)")
        with jack_server(patch):
            names = "CPU playing on JACK (% of a core)", "CPU stopped on JACK (% of a core)"
            yield from compare(partial(_cpu, "system", "jack"), 2, *names)
        names = (
            "CPU playing with no device (% of a core)",
            "CPU stopped with no device (% of a core)",
        )
        yield from compare(partial(_cpu, "none", "none"), 2, *names)


def _compare(
    trees: tuple[Path, Path], run: Callable[[Path], list[float]], rounds: int, *names: str
) -> Iterator[Figure]:
    results = [[run(tree) for tree in trees] for _ in range(rounds)]
    for index, name in enumerate(names):
        new, old = (min(result[side][index] for result in results) for side in range(2))
        result = f"{new / old:.2f}× ({new:.3g} and {old:.3g})"
        yield Figure(name, result, f"≤ {_NOISE}×", new <= _NOISE * old)


def _within(tree: Path) -> dict[str, str]:
    return {**os.environ, "PYTHONPATH": str(tree)}


def _timed(code: str, tree: Path) -> list[float]:
    command = sys.executable, "-P", "-c", code
    return [1000 * float(subprocess.check_output(command, env=_within(tree)))]


@contextmanager
def _rig(tree: Path, audio: str = "none", midi: str = "none") -> Iterator[Client]:
    command = *STEPDECK, "serve", "demo:house", "--audio", audio, "--midi-api", midi
    with running(command, env=_within(tree), stderr=subprocess.DEVNULL), when_running() as client:
        while not client.run("status")["frame"]:
            time.sleep(0.005)
        yield client


def _start(tree: Path) -> list[float]:
    began = time.monotonic()
    with _rig(tree):
        return [time.monotonic() - began]


def _memory(tree: Path) -> list[float]:
    with _rig(tree) as client:
        client.run("play")
        time.sleep(_WATCH)
        return [psutil.Process(client.run("status")["pid"]).memory_info().rss / 1e6]


def _cpu(audio: str, midi: str, tree: Path) -> list[float]:
    """Of the rig and its child processes: playing, and stopped."""
    with _rig(tree, audio, midi) as client:
        rig, shares = psutil.Process(client.run("status")["pid"]), []
        for line, wait in (("play", 2), ("stop", _RING_OUT)):
            client.run(line)
            time.sleep(wait)
            processes = rig, *rig.children()
            before = sum(map(cpu_seconds, processes))
            time.sleep(_WATCH)
            shares.append(100 * (sum(map(cpu_seconds, processes)) - before) / _WATCH)
        return shares
