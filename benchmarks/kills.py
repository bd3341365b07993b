"""A rig is killed at random moments, while it is being edited and saved."""

import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from subprocess import DEVNULL

from benchmarks.figure import Figure, at_most
from benchmarks.soak import isolated
from engine.model.errors import UserError
from engine.protocol.client import Client, NoRigError
from engine.storage import projects
from tests.services import served

_KILLS = 100
_LONGEST_LIFE = 2.5  # seconds
_PAUSE = 0.01  # seconds between edits


@dataclass
class Kills:
    edits: int = 0
    saves: int = 0
    unopenable: int = 0  # times that the user's own file was not whole
    unsaved_saves: int = 0  # times that it was older than a save that had been answered
    lost_seconds: list[float] = field(default_factory=list)  # age of the oldest edit lost


def measure() -> Iterator[Figure]:
    with isolated() as folder:
        done = kill_often(folder, _KILLS)
    yield Figure("Kills, edits, saves", f"{len(done.lost_seconds)}, {done.edits}, {done.saves}")
    yield at_most("Project files that would not open", done.unopenable, 0, "")
    yield at_most("Saves that were lost", done.unsaved_saves, 0, "")
    yield at_most("Oldest edit lost", max(done.lost_seconds), 1, "s", 2)


def kill_often(folder: Path, count: int) -> Kills:
    """Each edit sets the project's seed to its own number, so the seed says what survived."""
    path, rng, done = folder / "set.stepdeck", Random(7), Kills()
    projects.save(projects.load("demo:timeline").but(seed=0), path)
    answered: dict[int, float] = {}
    killed_at = 0.0
    for life in range(count + 1):
        named = [path] * (life % 2 == 0)  # otherwise it resumes by itself
        with served(*named, "--midi-api=none", "--play", stderr=DEVNULL) as (rig, client):
            seed = client.run("get project seed")
            if life:
                lost = [when for number, when in answered.items() if number > seed]
                done.lost_seconds.append(max(killed_at - min(lost, default=killed_at), 0))
            if life == count:
                break
            answered, lifetime = {}, rng.uniform(0, _LONGEST_LIFE)
            killed_at = time.monotonic() + lifetime
            threading.Timer(lifetime, rig.kill).start()
            saved = _edit(client, rng.choice((0, 0.02, 0.5)), Random(life), answered, done)
            rig.wait()
        try:
            done.unsaved_saves += projects.load(path).seed < saved
        except UserError:
            done.unopenable += 1
    return done


def _edit(client: Client, saving: float, rng: Random, when: dict[int, float], done: Kills) -> int:
    """Until the rig dies. Returns the last edit that is known to have been saved."""
    saved = 0
    with suppress(NoRigError):
        while True:
            done.edits += 1
            client.run(f"set project seed {done.edits}")
            when[done.edits] = time.monotonic()
            if rng.random() < saving:
                client.run("save")
                saved, done.saves = done.edits, done.saves + 1
            time.sleep(_PAUSE)
    return saved
