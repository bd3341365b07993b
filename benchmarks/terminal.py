"""What the app writes to a terminal, and how soon a key changes the screen."""

import time
from collections.abc import Iterator
from random import Random

import numpy as np

from benchmarks import full_set
from benchmarks.app import COLUMNS, ROWS, App
from benchmarks.figure import Figure, InvalidRunError, at_most

_MODES = (("", (), 24), (", low bandwidth", ("--low-bandwidth",), 6))  # and kB/s
_WATCH = 16  # seconds: eight bars
_RING_OUT = 15  # seconds for the meters to come to rest
_KEYS = ("\r", "l", ">", "\r", "h", "<")  # edits go to the rig and back; moves do not
_PRESSES = 600
_PROMPT = 33  # ms


def measure() -> Iterator[Figure]:
    for mode, options, limit in _MODES:
        with App(*options) as app:
            app.until_drawn()
            app.until_sound()
            app.play()
            app.read_for(1)
            written = app.read_for(_WATCH) / _WATCH / 1000
            app.check_screen_follows()
            yield at_most(f"Eight sounds at {COLUMNS}x{ROWS}{mode}", written, limit, "kB/s", 1)
            app.play(False)
            app.read_for(_RING_OUT)
            yield at_most(f"Stopped and idle{mode}", app.read_for(_WATCH / 2), 0, "B")
    with App() as app:
        app.until_drawn()
        app.until_sound()
        yield from _keys_during_a_full_set(app)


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
    rng = Random(0)
    waits, voices = [], []
    for count in range(_PRESSES):
        app.read_for(rng.uniform(0.02, 0.06))  # so that keys fall anywhere among the frames
        waits.append(1000 * _wait_for(app, _KEYS[count % len(_KEYS)]))
        voices.append(app.status()["voices"])
    status = app.status()
    if not (status["playing"] and status["mode"] == "song" and status["voices"]):
        raise InvalidRunError(f"the set did not play to the end: {status}")
    what = f"Key to changed screen, in a full set of up to {max(voices)} voices"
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
