"""Ten times the sounds, steps and clips: what that does to time, to memory and to a single edit.

Both projects are built by command and play their timelines, on which every sound has a pattern
clip in every bar. An edit's time runs from its line to the sequencer and the mixer having taken
it, and includes working out what to send to an app.
"""

import gc
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.figure import Figure, InvalidRunError
from engine.model.project import Project
from engine.protocol import replica
from engine.render.job import Render
from engine.storage import projects

_RATE, _BLOCK = 48000, 256
SIZES = (5, 1000), (50, 10_000)  # strips of five sounds, and clips
_ENGINES = ("kick", "snare", "hihat", "juno", "bia-clone")
_ROUNDS = 5
_REPEATS = 40  # of each edit in a round

# The middle of each project, since a search from the start would flatter an edit there.
_EDITS = {
    "Toggling a step": "toggle step juno{strip} 3 active",
    "Moving a parameter": "nudge param juno{strip} cutoff {sign}",
    "Moving a fader": "nudge strip Strip{strip} volume {sign}",
    "Muting a strip": "toggle strip Strip{strip} mute",
    "Changing the swing": "nudge project swing {sign}",
    "Removing a clip": "clip remove C{clip}",
    "Adding a clip": "clip add C{clip} pattern Strip{strip} 'Pattern 1' {clip} 4 {strip}",
    "Moving a clip": "nudge clip C{clip} start 1",
    "Adding a sound": "sound add Strip{strip} New kick",
    "Removing a sound": "sound remove New",
}


def measure() -> Iterator[Figure]:
    pieces = [piece_of(*size) for size in SIZES]
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{n}.stepdeck") for n in range(len(pieces))]
        yield _ratio("Saving", 10, "ms", lambda n: _timed(projects.save, pieces[n], paths[n]))
        yield _ratio("Opening", 10, "ms", lambda n: _timed(projects.load, str(paths[n])))
        alone, whole = zip(*map(_memory, paths), strict=True)
    yield _ratio("Memory of the engine, playing", 10, "MB", whole.__getitem__)
    yield Figure("Of that, the project and its indexes", f"{alone[0]:.2f} and {alone[1]:.2f} MB")
    jobs = [_playing(piece) for piece in pieces]
    yield _ratio("Playing a bar", 10, "ms", lambda n: _bar(jobs[n]))
    rounds = [[_edits(job, size) for size, job in enumerate(jobs)] for _ in range(_ROUNDS)]
    for what, best in zip(_EDITS, np.min(rounds, axis=0).T, strict=True):
        yield _ratio(what, 2, "ms", best.item)


def _ratio(what: str, target: float, unit: str, cost: Callable[..., float]) -> Figure:
    """Each side is credited with its best round, since other load only ever adds to it."""
    small, large = np.min([[cost(0), cost(1)] for _ in range(_ROUNDS)], axis=0)
    result = f"{large / small:.1f}× ({small:.3g} and {large:.3g} {unit})"
    return Figure(what, result, f"≤ {target}×", bool(large / small <= target))


def piece_of(strips: int, clips: int) -> Project:
    session = Render(Project(), _RATE, _BLOCK, lambda frames: None).session
    for strip in range(strips):
        session.run(f"strip add Strip{strip}")
        for place, engine in enumerate(_ENGINES):
            session.run(f"sound add Strip{strip} {engine}{strip} {engine}")
            session.run(f"steps {engine}{strip} " + ("x......." * 9)[place + strip % 3 :][:64])
    for clip in range(clips):
        bar, strip = divmod(clip, strips)
        session.run(f"clip add C{clip} pattern Strip{strip} 'Pattern 1' {4 * bar} 4 {strip}")
    session.run("set project mode timeline")
    return session.project


def _timed(work: Callable[..., object], *arguments: object) -> float:
    gc.collect()
    began = time.thread_time()
    work(*arguments)
    return 1000 * (time.thread_time() - began)


def _memory(path: Path) -> tuple[float, float]:
    """What opening and playing a project allocates, and that with the mixer's own."""
    tracemalloc.start()
    job = Render(Project(), _RATE, _BLOCK, lambda frames: None)
    empty = tracemalloc.get_traced_memory()[0]
    job.session.commit(projects.load(str(path)))
    job.session.run("play")
    job.settled_sequencer()
    gc.collect()
    used = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    return (used - empty) / 1e6, used / 1e6


def _playing(project: Project) -> Render:
    job = Render(project, _RATE, _BLOCK, lambda frames: None)
    job.session.run("play")
    return job


def _bar(job: Render) -> float:
    out, peak = np.zeros((_BLOCK, 2), np.float32), 0.0
    began = time.thread_time()
    for _ in range(2 * _RATE // _BLOCK):
        job.renderer.fill(out)
        peak = max(peak, out[0, 0])
    if peak < 0.01 or job.renderer.faults():
        raise InvalidRunError("the project did not play")
    return 1000 * (time.thread_time() - began)


def _edits(job: Render, size: int) -> NDArray[np.float64]:
    """The median time of each. They take turns, with a block played after every one."""
    (strips, clips), player = SIZES[size], job.renderer
    out, times = np.zeros((_BLOCK, 2), np.float32), np.zeros((_REPEATS, len(_EDITS)))
    for turn, (place, line) in product(range(_REPEATS), enumerate(_EDITS.values())):
        before = job.session.project
        began = time.thread_time()
        job.session.run(line.format(strip=strips // 2, clip=clips // 2 + turn, sign=(-1) ** turn))
        sent = list(replica.changes(before, job.session.project))
        player.apply_pending()
        times[turn, place] = time.thread_time() - began
        player.fill(out)
        if len(sent) < 2:
            raise InvalidRunError(f"{line} changed nothing")
    return 1000 * np.median(times, axis=0)
