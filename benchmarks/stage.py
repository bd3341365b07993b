"""The full set, with edits arriving: the CPU time of its blocks, and the blocks it misses on JACK.

A missed block is one that the JACK server counts as an xrun. The rig, with the app attached and a
key pressed ten times a second, takes turns with a client that only writes silence.
"""

import gc
import threading
import time
from collections.abc import Iterator
from itertools import cycle

import numpy as np
from numpy.typing import NDArray

from benchmarks import full_set
from benchmarks.figure import Figure, InvalidRunError, at_most
from engine.devices.audio import SilentClock
from engine.model.project import Project
from engine.rig.render import Render

_RATE, _BLOCK = 48000, 256
_BLOCKS = 10_000  # 53 s, which leaves ten blocks beyond the 99.9th percentile
_EDIT_EVERY = 10  # blocks: about 19 a second
_EDITS = (
    "toggle step kick1 3 active",
    "nudge param juno3 cutoff 1",
    "nudge strip Strip5 volume 1",
    "nudge param juno3 cutoff -1",
    "nudge strip Strip5 volume -1",
)


def measure() -> Iterator[Figure]:
    times, voices = block_times()
    for name, percentile in (("median", 50), ("p99", 99)):
        share = 100 * np.percentile(times, percentile) * _RATE / _BLOCK
        yield Figure(f"CPU time of a block, {name}", f"{share:.1f} % of its period")
    share = 100 * float(np.percentile(times, 99.9)) * _RATE / _BLOCK
    yield at_most("CPU time of a block, p99.9", share, 25, "% of its period", 1)
    yield Figure("Voices sounding, mean and most", f"{np.mean(voices):.0f} and {max(voices)}")


def block_times() -> tuple[list[float], list[int]]:
    """Paced as in the rig: a tight loop would keep the CPU's caches too warm."""
    job = Render(Project(), _RATE, _BLOCK, lambda frames: None)
    for line in (*full_set.commands(), "play"):
        job.session.run(line)
    job.player.take_cues()
    times: list[float] = []
    voices: list[int] = []
    peaks: list[float] = []
    edits, done = cycle(_EDITS), threading.Event()

    def fill(out: NDArray[np.float32]) -> None:
        if len(times) % _EDIT_EVERY == 1:  # the command's own work is another thread's
            job.session.run(next(edits))
        began = time.thread_time()
        job.player.fill(out)
        times.append(time.thread_time() - began)
        voices.append(job.player.mixer.voice_count)
        peaks.append(float(out.max()))
        if len(times) == _BLOCKS:
            done.set()

    gc.collect()
    gc.freeze()  # as the rig does
    clock = SilentClock(_RATE, _BLOCK)
    clock.start(fill)
    done.wait()
    clock.stop()
    if np.mean(voices) < 64 or not max(peaks) > 0.1 or job.player.faults():
        raise InvalidRunError(f"the set did not play through, with {np.mean(voices):.0f} voices")
    return times, voices
