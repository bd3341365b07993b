"""Half an hour of random commands on a playing rig, and what that does to its memory."""

import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import chdir, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from statistics import median
from unittest import mock

from benchmarks.figure import Figure, InvalidRunError, at_most
from engine.commands import registry, words
from engine.commands.rig_settings import RIG_SCOPES
from engine.model.errors import UserError
from engine.protocol.client import Client
from engine.storage import projects
from tests.commands import drawing
from tests.services import served, when_running

_MINUTES = 30
_ROUND = 60  # seconds; each starts from the same project, so that its end can be compared
_PAUSE = 0.02  # seconds between commands
_LOOKS = 15
_MOST_GROWTH = 10  # MB


@dataclass
class Soak:
    commands: int = 0
    accepted: int = 0
    faults: list[str] = field(default_factory=list)
    # After each round:
    megabytes: list[float] = field(default_factory=list)
    threads: list[int] = field(default_factory=list)
    descriptors: list[int] = field(default_factory=list)


@contextmanager
def isolated() -> Iterator[Path]:
    """A scratch folder, which holds the rigs' own folders too."""
    with tempfile.TemporaryDirectory(prefix="soak-") as folder:
        homes = {f"XDG_{kind}_HOME": f"{folder}/{kind}" for kind in ("CONFIG", "DATA", "STATE")}
        with mock.patch.dict(os.environ, homes):
            yield Path(folder)


def measure() -> Iterator[Figure]:
    with isolated() as folder:
        done = soak(folder, _MINUTES * 60 // _ROUND, round(_ROUND / _PAUSE), _ROUND)
    if done.accepted < done.commands / 3:
        raise InvalidRunError("most commands were refused")
    sixth = len(done.megabytes) // 6  # the first is for warming up
    early, late = median(done.megabytes[sixth : 2 * sixth]), median(done.megabytes[-sixth:])
    yield Figure("Commands, and those accepted", f"{done.commands}, {done.accepted}")
    yield Figure("Memory after each minute", " ".join(f"{mb:.0f}" for mb in done.megabytes))
    yield at_most("Growth from minutes 5-10 to 25-30", late - early, _MOST_GROWTH, "MB", 1)
    for what, counts in (("threads", done.threads), ("descriptors", done.descriptors)):
        yield at_most(f"Growth in {what}", min(counts[-sixth:]) - min(counts[:sixth]), 0, "")
    yield at_most("Internal errors", len(done.faults), 0, "")
    for fault in done.faults[:5]:
        yield Figure("Error", fault)


def soak(folder: Path, rounds: int, commands: int, seconds: float = float("inf")) -> Soak:
    """A round ends after so many commands or so many seconds."""
    start, log, rng, done = folder / "start.stepdeck", folder / "log", Random(7), Soak()
    projects.save(drawing.furnished().project, start)
    options = "--midi-api=none", "--play"
    with (
        log.open("w") as errors,
        served(*options, cwd=folder, stdout=subprocess.DEVNULL, stderr=errors) as (rig, _),
        chdir(folder),
    ):
        original, about = start.read_bytes(), Path(f"/proc/{rig.pid}")
        for _ in range(rounds):
            with when_running(watch=True) as client:
                start.write_bytes(original)
                client.run(words.join("open", start))
                _round(client, rng, commands, time.monotonic() + seconds, done)
                client.run("capture off")  # or its file and its thread would count as leaks
            pages = int((about / "statm").read_text().split()[1])
            done.megabytes.append(pages * os.sysconf("SC_PAGESIZE") / 1e6)
            done.threads.append(_fewest(about / "task"))
            done.descriptors.append(_fewest(about / "fd"))
    signs = "Traceback", "was lost", "missed a beat", "missed an event"
    done.faults += [line for line in log.read_text().splitlines() if any(s in line for s in signs)]
    return done


def _fewest(folder: Path) -> int:
    """Over a moment, since an autosave or the client's connection may be just ending."""
    counts = []
    for _ in range(_LOOKS):
        counts.append(len(list(folder.iterdir())))
        time.sleep(_PAUSE)
    return min(counts)


def _round(client: Client, rng: Random, commands: int, deadline: float, done: Soak) -> None:
    for _ in range(commands):
        line = "play" if rng.random() < 0.03 else _line(client, rng)
        done.commands += 1
        try:
            client.run(line)
            done.accepted += 1
        except UserError as error:
            if client.closed:
                raise InvalidRunError(f"the rig died at: {line}") from None
            if "internal error" in str(error):
                done.faults.append(f"{line[:100]}: {error}")
        if time.monotonic() > deadline:
            break
        time.sleep(_PAUSE)


def _line(client: Client, rng: Random) -> str:
    """None that reaches a port, a device or the network, or that empties the project."""
    while True:
        with suppress(UserError):
            line = drawing.line(
                client.project, rng, without=("quit", "new", "open", "midi", "audio")
            )
            name = registry.look_up(words.split(line))[0].name
            if not (len(name) > 1 and name[1] in RIG_SCOPES):
                return line
