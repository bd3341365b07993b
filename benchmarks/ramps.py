"""What 32 moving automation clips cost, in the scheduler and the callback together."""

import time
from collections.abc import Iterator

import numpy as np

from benchmarks import full_set
from benchmarks.figure import Figure, InvalidRunError, at_most
from engine.model.project import Project
from engine.render.job import Render

_RATE, _BLOCK, _BEATS = 48000, 256, 32
_BLOCKS = _BEATS * _RATE // 2 // _BLOCK
_TURN, _ROUNDS = 25, 3  # blocks that each side plays in turn
_TARGET = 2  # per cent of a core
# For each strip. Each goes to and fro between two values, with a point on every bar line.
_MOVES = (
    ("param juno{n} cutoff", 800, 2400),
    ("param hihat{n} tone", 6000, 8000),
    ("sound juno{n} pan", -0.5, 0.5),
    ("strip Strip{n} volume", 0.3, 0.5),
)


def measure() -> Iterator[Figure]:
    projects = _project(ramps=False), _project(ramps=True)
    best = np.min([_round(projects) for _ in range(_ROUNDS)], axis=0)
    still, moving = 100 * best.sum(axis=1) / (_BLOCKS * _BLOCK / _RATE)
    yield Figure("The full set on the timeline", f"{still:.1f} % of a core")
    what = f"{len(_MOVES) * full_set.STRIPS} ramps add"
    yield at_most(what, float(moving - still), _TARGET, "% of a core", 2)


def _project(*, ramps: bool) -> Project:
    session = Render(Project(), _RATE, _BLOCK, lambda frames: None).session
    lines = [*full_set.commands(), "set project mode timeline"]
    for n in range(1, full_set.STRIPS + 1):
        lines.append(f"clip add P{n} pattern Strip{n} 'Pattern 1' 0 {_BEATS}")
        for index, (target, *ends) in enumerate(_MOVES if ramps else ()):
            name = f"A{n}-{index}"
            lines.append(f"clip add {name} automation '{target.format(n=n)}' 0 {_BEATS}")
            lines += (f"point add {name} {4 * b} {ends[b % 2]}" for b in range(_BEATS // 4 + 1))
    for line in lines:
        session.run(line)
    return session.project


def _round(projects: tuple[Project, Project]) -> np.ndarray:
    """Seconds of CPU for each side and turn."""
    jobs = [Render(project, _RATE, _BLOCK, lambda frames: None) for project in projects]
    times, out = np.zeros((2, _BLOCKS // _TURN)), np.zeros((_BLOCK, 2), np.float32)
    for job in jobs:
        job.session.run("play")
    for turn in range(times.shape[1]):
        for side, job in enumerate(jobs):
            began = time.thread_time()
            for _ in range(_TURN):
                job.renderer.fill(out)
            times[side, turn] = time.thread_time() - began
    running = [int(job.renderer.mixer.core.state["targets"]["ramps_used"]) for job in jobs]
    if running != [0, len(_MOVES) * full_set.STRIPS] or any(job.renderer.faults() for job in jobs):
        raise InvalidRunError(f"{running} ramps were running")
    return times
