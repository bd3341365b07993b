"""The looper: drift over a thousand passes, the longest take, and what it adds to a block."""

import mmap
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.figure import Figure, InvalidRunError, at_most
from engine.model.looper import LONGEST_TAKE, MAX_CHANNELS
from engine.model.project import Project
from engine.render import script
from engine.render.job import Render
from engine.sequencer.events import Note, Timed

_RATE, _BLOCK = 48000, 256
_BAR = 2 * _RATE  # frames, at the default tempo
_PASSES = 1000
_TIMED_BARS = 8
_DRIFT = """
set project bpm 133
strip add S
sound add S Steps midi
steps Steps x...............
channel add L audio
loop record
@4 loop play
"""


def measure() -> Iterator[Figure]:
    yield at_most(f"Drift in {_PASSES} passes of a bar at 133 BPM", _drift(), 0, "frames")
    seconds, grown = _longest_take()
    yield Figure("Longest take, at 133 BPM", f"{seconds:.1f} s", "≥ 600 s", seconds >= LONGEST_TAKE)
    yield at_most("Its memory, against that of its samples", grown, 1.1, "×", 2)
    for count, tempo, warp in (
        (1, 120, "stretch"),
        (MAX_CHANNELS, 120, "stretch"),
        (MAX_CHANNELS, 133, "stretch"),
        (MAX_CHANNELS, 133, "tape"),
    ):
        mean, worst = _block_cost(count, tempo, warp)
        how = "as recorded" if tempo == 120 else warp
        what = f"Audio channels, {count} {how}: share of a {_BLOCK}-frame block, mean and p99"
        yield Figure(what, f"{mean:.1f}, {worst:.0f} %")


def _job(heard: Any, write: Callable[[Any], None] = lambda frames: None) -> Render:
    return Render(Project(), _RATE, 4096, write, heard=heard)


def _noise(frames: int) -> Any:
    return np.random.default_rng(0).random((frames, 2), np.float32) / 100


def _drift() -> int:
    """The furthest that a click on the loop's first frame comes from the sequencer's downbeat."""
    clicks, downbeats, done = [], [], 0

    def write(frames: Any) -> None:
        nonlocal done
        clicks.extend(done + np.flatnonzero(frames[:, 0] > 0.1))
        done += len(frames)

    def listen(events: list[Timed]) -> None:
        downbeats.extend(frame for frame, event in events if isinstance(event, Note))

    job = _job(np.full((1, 2), 0.25, np.float32), write)
    job.renderer.listener = listen
    job.run(script.parse(_DRIFT), _PASSES + 1)
    if len(clicks) != _PASSES:
        raise InvalidRunError(f"{len(clicks)} passes were heard")
    return int(abs(np.subtract(clicks, downbeats[1:])).max())


def _longest_take() -> tuple[float, float]:
    def resident() -> int:
        return int(Path("/proc/self/statm").read_text().split()[1]) * mmap.PAGESIZE

    job = _job(_noise((LONGEST_TAKE + 10) * _RATE))
    before = resident()
    for line in ("set project bpm 133", "channel add L audio", "loop record"):
        job.session.run(line)
    job.fill_to((LONGEST_TAKE + 5) * _RATE)
    if job.session.run("get channel L state") != "looping":
        raise InvalidRunError("the take did not close")
    seconds = job.session.run("get scene L 1 beats") * 60 / 133
    return seconds, (resident() - before) / (seconds * _RATE * 8)


def _block_cost(channels: int, tempo: float, warp: str) -> tuple[float, float]:
    """Per cent of a block's length in the thread's CPU time, with the channels' strips."""
    job = _job(_noise(_BAR))
    for n in range(channels):
        job.session.run(f"channel add L{n} audio")
        for line in (f"set channel L{n} bars 1", f"set channel L{n} warp {warp}", "loop record"):
            job.session.run(line)
    job.fill_to(2 * _BAR)
    job.session.run(f"set project bpm {tempo}")
    block, times = np.zeros((_BLOCK, 2), np.float32), []
    for _ in range(_TIMED_BARS * _BAR // _BLOCK):
        began = time.thread_time()
        job.renderer.fill(block)
        times.append(time.thread_time() - began)
    if not block.any() or job.renderer.faults():
        raise InvalidRunError("the loops did not play")
    shares = 100 * np.array(times) * _RATE / _BLOCK
    return float(shares.mean()), float(np.percentile(shares, 99))
