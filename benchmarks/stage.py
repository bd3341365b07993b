"""The full set, with edits arriving: the CPU time of its blocks, and the blocks it misses on JACK.

A missed block is one that the JACK server logs the client as not having finished. The rig, with
the app attached and a key pressed ten times a second, takes turns with a client that only writes
silence.
"""

import gc
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from itertools import cycle, islice
from pathlib import Path
from unittest import mock

import numpy as np
from numpy.typing import NDArray

from benchmarks import full_set
from benchmarks.app import App
from benchmarks.figure import Figure, InvalidRunError, at_most
from engine.devices.audio import SilentClock
from engine.model.project import Project
from engine.render.job import Render
from engine.scheduler.callback import Callback
from engine.scheduler.cue_queue import CueQueue
from engine.scheduler.timebase import Timebase

_RATE, _BLOCK = 48000, 256
_BLOCKS = 10_000  # 53 s, which leaves ten blocks beyond the 99.9th percentile
_TURNS, _TURN = 3, 15  # for each side on JACK, and seconds in one
_SERVER = "stepdeck-benchmark"
_EDIT_EVERY = 10  # blocks: about 19 a second
_EDITS = (
    "toggle step kick1 3 active",
    "nudge param juno3 cutoff 1",
    "nudge strip Strip5 volume 1",
    "nudge param juno3 cutoff -1",
    "nudge strip Strip5 volume -1",
)


def measure() -> Iterator[Figure]:
    for how, paced in (("back to back", False), ("paced in real time", True)):
        times, voices = _block_times(paced=paced)
        usual, worst = 100 * np.percentile(times, [50, 99.9]) * _RATE / _BLOCK
        yield Figure(f"CPU time of a block, {how}: median", f"{usual:.1f} % of its period")
        yield at_most(f"CPU time of a block, {how}: p99.9", float(worst), 25, "%", 1)
    yield Figure("Voices sounding, mean and most", f"{np.mean(voices):.0f} and {max(voices)}")
    ours, bare = _missed()
    blocks = _TURNS * _TURN * _RATE // _BLOCK
    yield Figure(f"Missed of {blocks:,} blocks on JACK, by a client that plays silence", str(bare))
    yield Figure("Missed by the rig, with the app attached", str(ours), f"≤ {bare}", ours <= bare)


def _block_times(*, paced: bool) -> tuple[list[float], list[int]]:
    """Paced as in the rig, the processor's caches go cold between blocks."""
    job = Render(Project(), _RATE, _BLOCK, lambda frames: None)
    for line in (*full_set.commands(), "play"):
        job.session.run(line)
    job.player.mixer.claim_memory()
    job.player.take_cues()
    callback = Callback(job.player, CueQueue(), Timebase())
    times: list[float] = []
    voices: list[int] = []
    peaks: list[float] = []
    edits, done = cycle(_EDITS), threading.Event()

    def fill(out: NDArray[np.float32]) -> None:
        if len(times) % _EDIT_EVERY == 1:  # the command's own work is another thread's
            job.session.run(next(edits))
        began = time.thread_time()
        callback(out)
        times.append(time.thread_time() - began)
        voices.append(job.player.mixer.voice_count)
        peaks.append(float(out.max()))
        if len(times) == _BLOCKS:
            done.set()

    gc.collect()
    gc.freeze()  # as the rig does
    if paced:
        clock = SilentClock(_RATE, _BLOCK)
        clock.start(fill)
        done.wait()
        clock.stop()
    while not done.is_set():
        fill(np.zeros((_BLOCK, 2), np.float32))
    if np.mean(voices) < 64 or not max(peaks) > 0.1 or job.player.faults() or callback.errors:
        raise InvalidRunError(f"the set did not play through, with {np.mean(voices):.0f} voices")
    return times, voices


def _missed() -> tuple[int, int]:
    names = {"JACK_DEFAULT_SERVER": _SERVER, "JACK_NO_AUDIO_RESERVATION": "1"}
    command = f"jackd -n {_SERVER} -d dummy -r {_RATE} -p {_BLOCK}".split()
    with (
        mock.patch.dict(os.environ, names, JACK_NO_START_SERVER="1"),
        tempfile.NamedTemporaryFile() as log,
        subprocess.Popen(command, stdout=log, stderr=log) as server,
    ):
        try:
            subprocess.run(["jack_wait", "-w", "-t", "20"], capture_output=True, check=True)

            def count() -> int:
                return Path(log.name).read_bytes().count(b"was not finished")

            turns = [(_rigs_turn(count), _bare_turn(count)) for _ in range(_TURNS)]
        finally:
            server.terminate()
    return sum(ours for ours, _ in turns), sum(bare for _, bare in turns)


def _rigs_turn(count: Callable[[], int]) -> int:
    with App("--audio", "system") as app:
        app.until_drawn()
        app.until_sound()
        for line in full_set.commands():
            app.run(line)
        app.play()
        app.read_for(2)
        before = count()
        for key in islice(cycle("\rl\rh"), 10 * _TURN):
            app.press(key)
            app.read_for(0.1)
        missed, status = count() - before, app.status()
        if status["audio"] != "system" or status["voices"] < 32:
            raise InvalidRunError(f"the set did not play on JACK: {status}")
        app.run("quit")
        app.ui.wait()
    return missed


def _bare_turn(count: Callable[[], int]) -> int:
    with subprocess.Popen([sys.executable, "-m", __name__], stdin=subprocess.PIPE) as client:
        time.sleep(2)
        before = count()
        time.sleep(_TURN)
        missed = count() - before
        client.communicate()
    if client.returncode:
        raise InvalidRunError("the bare client did not run")
    return missed


def _play_silence() -> None:
    import sounddevice

    def fill(out: NDArray[np.float32], *_: object) -> None:
        out.fill(0)

    with sounddevice.OutputStream(_RATE, _BLOCK, "system", 2, callback=fill):
        sys.stdin.read()


if __name__ == "__main__":
    _play_silence()
