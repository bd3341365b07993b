"""What demo:house costs as it plays, and what the app costs when it is stopped."""

import gc
import re
import time
from collections.abc import Iterator

import numpy as np
import psutil
from numpy.typing import NDArray

from benchmarks.app import COLUMNS, ROWS, App
from benchmarks.figure import Figure, InvalidRunError
from engine.devices.audio import SilentClock
from engine.rig.render import Render
from engine.storage import projects

_RATE, _BLOCK = 48000, 256
_BLOCKS = 5000  # 27 s, which leaves five blocks beyond the 99.9th percentile
_WATCH = 8  # seconds
_RING_OUT = 15  # seconds for the reverb, the echo and the meters to come to rest


def measure() -> Iterator[Figure]:
    times = _block_times()
    for name, percentile in (("median", 50), ("p99.9", 99.9)):
        used = np.percentile(times, percentile)
        result = f"{1e6 * used:.0f} µs, {100 * used * _RATE / _BLOCK:.1f} % of its period"
        yield Figure(f"CPU time for a {_BLOCK}-frame block, {name}", result)
    with App("--block", str(_BLOCK)) as app:
        app.until_drawn()
        app.until_sound()
        app.play()
        app.read_for(1)
        playing = list(_watch(app, "playing"))
        _check_screen_follows(app)
        yield from playing
        app.play(False)
        app.read_for(_RING_OUT)
        yield from _watch(app, "stopped")


def _block_times() -> list[float]:
    """In seconds. Paced as in the rig: a tight loop would keep the CPU's caches too warm."""
    job = Render(projects.load("demo:house"), _RATE, _BLOCK, lambda frames: None)
    job.session.run("play")
    job.player.take_cues()
    times: list[float] = []
    peaks: list[float] = []

    def fill(out: NDArray[np.float32]) -> None:
        began = time.thread_time()
        job.player.fill(out)
        times.append(time.thread_time() - began)
        peaks.append(float(out.max()))

    gc.collect()
    gc.freeze()  # as the rig does
    clock = SilentClock(_RATE, _BLOCK)
    clock.start(fill)
    time.sleep(_BLOCKS * _BLOCK / _RATE)
    clock.stop()
    if len(times) < 0.9 * _BLOCKS or not max(peaks) > 0.1 or job.player.faults():
        raise InvalidRunError("the demo did not play through")
    return times


def _watch(app: App, when: str) -> Iterator[Figure]:
    processes = {"Rig": app.rig, "UI": app.ui}
    before = {name: _cpu_seconds(process) for name, process in processes.items()}
    written = app.read_for(_WATCH)
    used = {name: _cpu_seconds(process) - before[name] for name, process in processes.items()}
    yield Figure(f"Output to a {COLUMNS}x{ROWS} terminal, {when}", f"{written / _WATCH:,.0f} B/s")
    for name, seconds in used.items():
        yield Figure(f"{name} CPU, {when}", f"{100 * seconds / _WATCH:.1f} % of a core")


def _check_screen_follows(app: App) -> None:
    """A frozen screen would cost nothing."""
    bar, shown = int(app.status()["beat"] // 4) + 1, re.search(r"Bar (\d+)", app.text())
    if not shown or abs(int(shown[1]) - bar) > 1:
        raise InvalidRunError(f"the rig is at bar {bar}, but the screen shows:\n{app.text()}")


def _cpu_seconds(process: psutil.Process) -> float:
    times = process.cpu_times()
    return float(times.user + times.system)
