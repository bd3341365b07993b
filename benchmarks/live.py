"""What demo:house costs as it plays, and what the app costs when it is stopped."""

import gc
import time
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from benchmarks.app import App
from benchmarks.figure import Figure, InvalidRunError, at_most
from engine.devices.audio import SilentClock
from engine.rig.render import Render
from engine.storage import projects

_RATE, _BLOCK = 48000, 256
_BLOCKS = 5000  # 27 s, which leaves five blocks beyond the 99.9th percentile
_WATCH = 8  # seconds
_RING_OUT = 15  # seconds for the reverb, the echo and the meters to come to rest
_AT_REST = 3  # per cent of a core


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
        playing = _shares(app)
        app.check_screen_follows()
        app.play(False)
        app.read_for(_RING_OUT)
        stopped = _shares(app)
    for when, shares in (("playing", playing), ("stopped", stopped)):
        for name, share in shares.items():
            yield Figure(f"{name} CPU, {when}", f"{share:.1f} % of a core")
    yield at_most("Rig and UI CPU, stopped", sum(stopped.values()), _AT_REST, "% of a core", 1)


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


def _shares(app: App) -> dict[str, float]:
    """Per cent of a core, for each process."""
    processes = {"Rig": app.rig, "UI": app.ui}
    before = {name: app.cpu_seconds(process) for name, process in processes.items()}
    app.read_for(_WATCH)
    return {
        name: 100 * (app.cpu_seconds(process) - before[name]) / _WATCH
        for name, process in processes.items()
    }
