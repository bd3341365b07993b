"""What the app writes to a terminal, and how soon a key changes the screen."""

import tempfile
import time
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from random import Random

import numpy as np

from benchmarks import full_set, scale
from benchmarks.app import COLUMNS, ROWS, App
from benchmarks.figure import Figure, InvalidRunError, at_most
from engine.commands import words
from engine.storage import projects

_MODES = (("", (), 24), (", low bandwidth", ("--low-bandwidth",), 6))  # and kB/s
_WATCH = 16  # seconds: eight bars
_RING_OUT = 15  # seconds for the meters to come to rest
_KEYS = ("\r", "l", ">", "\r", "h", "<")  # edits go to the rig and back; moves do not
_GRID, _NOTES = "\x02", "V"  # the keys that open them
# The Grid's keys scroll down through the sounds, and to other pages and back.
_VIEW_KEYS = (
    ("Grid", _GRID, "─ Grid", ("\r", "l", "j", "]", "]", "\r", "h", "[", "[", "j")),
    ("Notes view", _NOTES, "[Velocity]", ("\r", "l", "k", "]", "\r", "h", "j", "[")),
)
_PRESSES = 600
_PROMPT = 33  # ms


def measure() -> Iterator[Figure]:
    for (mode, options, limit), in_grid in product(_MODES, (False, True)):
        with App(*options) as app:
            app.until_drawn()
            app.until_sound()
            if in_grid:
                _open(app, _GRID, "─ Grid")
            yield from _output(app, " in the Grid" * in_grid + mode, limit)
    with App() as app:
        app.until_drawn()
        app.until_sound()
        yield from _keys_during_a_full_set(app)
    yield from keys_in_a_large_project()


def _open(app: App, key: str, shows: str) -> None:
    app.press(key)
    app.until("the view", lambda: shows in app.text())


def _output(app: App, where: str, limit: float) -> Iterator[Figure]:
    app.play()
    app.read_for(1)
    written = app.read_for(_WATCH) / _WATCH / 1000
    app.check_screen_follows()
    yield at_most(f"Eight sounds at {COLUMNS}x{ROWS}{where}", written, limit, "kB/s", 1)
    app.play(False)
    app.read_for(_RING_OUT)
    yield at_most(f"Stopped and idle{where}", app.read_for(_WATCH / 2), 0, "B")


def keys_in_a_large_project() -> Iterator[Figure]:
    """Ten times the usual project, playing its timeline."""
    with tempfile.TemporaryDirectory() as folder:
        path, piece = Path(folder, "large.stepdeck"), scale.piece_of(*scale.SIZES[-1])
        projects.save(piece, path)
        size = f"{len(list(piece.sounds()))} sounds and {scale.SIZES[-1][1]:,} clips"
        for name, key, shows, keys in _VIEW_KEYS:
            with App() as app:
                app.until_drawn()
                app.until_sound()
                app.run(words.join("open", path))
                app.until("the project", lambda: "kick0, step 1" in app.text())
                _open(app, key, shows)
                app.play()
                app.read_for(1)
                written = app.read_for(_WATCH / 2) / (_WATCH / 2) / 1000
                yield at_most(f"{name}, {size}: output", written, _MODES[0][2], "kB/s", 1)
                waits, _ = _waits(app, keys)
                if not (status := app.status())["playing"]:
                    raise InvalidRunError(f"the timeline did not play to the end: {status}")
                yield from _promptness(f"{name}, {size}: key to changed screen", waits)


def _keys_during_a_full_set(app: App) -> Iterator[Figure]:
    for line in full_set.commands():
        app.run(line)
        app.read_for(0.001)
    app.until("the set", lambda: "SONG" in app.text() and "kick1, step 1" in app.text())
    app.play()
    app.read_for(1)
    before = app.cpu_seconds(app.ui)
    written = app.read_for(_WATCH / 2) / (_WATCH / 2) / 1000
    used = 100 * (app.cpu_seconds(app.ui) - before) / (_WATCH / 2)
    yield Figure("A full set: output, and UI CPU", f"{written:.1f} kB/s, {used:.1f} % of a core")
    waits, voices = _waits(app, _KEYS)
    status = app.status()
    if not (status["playing"] and status["mode"] == "song" and status["voices"]):
        raise InvalidRunError(f"the set did not play to the end: {status}")
    yield from _promptness(f"Key to changed screen, in a full set of up to {voices} voices", waits)


def _waits(app: App, keys: Sequence[str]) -> tuple[list[float], int]:
    """The ms that each key took, and the most voices that were sounding."""
    rng = Random(0)
    waits, voices = [], []
    for count in range(_PRESSES):
        app.read_for(rng.uniform(0.02, 0.06))  # so that keys fall anywhere among the frames
        waits.append(1000 * _wait_for(app, keys[count % len(keys)]))
        voices.append(app.status()["voices"])
    return waits, max(voices)


def _promptness(what: str, waits: list[float]) -> Iterator[Figure]:
    yield Figure(f"{what}, median", f"{np.median(waits):.1f} ms")
    yield at_most(f"{what}, p99", float(np.percentile(waits, 99)), _PROMPT, "ms", 1)


def _wait_for(app: App, key: str) -> float:
    """Seconds until the tempo or the line about the cursor changes. The music moves neither."""

    def watched() -> tuple[str, str]:
        return app.line(0).partition("BPM")[0], app.line(ROWS - 2)

    before, pressed = watched(), time.monotonic()
    app.press(key)
    while time.monotonic() < pressed + 10:
        for arrived, data in app.arrivals(0.04):  # parsed afterwards, so as not to be timed
            app.show(data)
            if before and watched() != before:
                before, wait = None, arrived - pressed
        if not before:
            return wait
    raise InvalidRunError(f"{key!r} changed nothing:\n{app.text()}")
