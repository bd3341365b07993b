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
from pathlib import Path

import numpy as np

from benchmarks.figure import Figure, InvalidRunError
from engine.model.project import Project
from engine.rig import replica
from engine.rig.render import Render
from engine.storage import projects

_RATE, _BLOCK = 48000, 256
_SIZES = (5, 1000), (50, 10_000)  # strips of five sounds, and clips
_ENGINES = ("kick", "snare", "hihat", "juno", "bia-clone")
_ROUNDS = 5
_REPEATS = 40  # of each edit in a round

# The middle of each project, since a search from the start would flatter an edit there.
_EDITS = {
    "a step": "toggle step juno{strip} 3 active",
    "a parameter": "nudge param juno{strip} cutoff {sign}",
    "a fader": "nudge strip Strip{strip} volume {sign}",
    "a clip": "nudge clip C{clip} start 1",
}


def measure() -> Iterator[Figure]:
    pieces = [_piece(*size) for size in _SIZES]
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{n}.stepdeck") for n in range(len(pieces))]
        yield _ratio("Saving", 10, "ms", lambda n: _timed(projects.save, pieces[n], paths[n]))
        yield _ratio("Opening", 10, "ms", lambda n: _timed(projects.load, str(paths[n])))
        alone, whole = zip(*map(_memory, paths), strict=True)
    yield _ratio("Memory of the engine, playing", 10, "MB", whole.__getitem__)
    yield Figure("Of that, the project and its indexes", f"{alone[0]:.2f} and {alone[1]:.2f} MB")
    jobs = [_playing(piece) for piece in pieces]
    yield _ratio("Playing a bar", 10, "ms", lambda n: _bar(jobs[n]))
    for what, line in _EDITS.items():
        yield _ratio(f"Editing {what}", 2, "ms", lambda n, line=line: _edit(jobs[n], line, n))


def _ratio(what: str, target: float, unit: str, cost: Callable[..., float]) -> Figure:
    """Each side is credited with its best round, since other load only ever adds to it."""
    small, large = np.min([[cost(0), cost(1)] for _ in range(_ROUNDS)], axis=0)
    result = f"{large / small:.1f}× ({small:.3g} and {large:.3g} {unit})"
    return Figure(what, result, f"≤ {target}×", bool(large / small <= target))


def _piece(strips: int, clips: int) -> Project:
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
    job.settled()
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
        job.player.fill(out)
        peak = max(peak, out[0, 0])
    if peak < 0.01 or job.player.faults():
        raise InvalidRunError("the project did not play")
    return 1000 * (time.thread_time() - began)


def _edit(job: Render, line: str, size: int) -> float:
    (strips, clips), player, times = _SIZES[size], job.player, []
    out = np.zeros((_BLOCK, 2), np.float32)
    for turn in range(_REPEATS):
        before = job.session.project
        began = time.thread_time()
        job.session.run(line.format(strip=strips // 2, clip=clips // 2 + turn, sign=(-1) ** turn))
        sent = list(replica.changes(before, job.session.project))
        player.take_cues()
        player.run_to(player.mixer.frame + 1)
        events, player._pending = player._pending, []
        player.mixer.render(events, out[:0])
        times.append(time.thread_time() - began)
        player.fill(out)
        if len(sent) < 2:
            raise InvalidRunError(f"{line} changed nothing")
    return 1000 * float(np.median(times))
