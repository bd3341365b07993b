"""Time to a usable screen and to sound, first-time compilation, and memory."""

import re
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from statistics import median

import psutil

from benchmarks.app import RUN, App
from benchmarks.figure import Figure, at_most

_USABLE, _COMPILED = 1.5, 60  # seconds
_RIG, _UI = 250, 120  # MB
_UNNOTICED = 50  # ms
_STARTS = 5
_PLAY = 8  # seconds
_BAR = re.compile(r"Compiling.*[█░]{10} +(\d+)%")
_BAR_SHARE, _BAR_STEPS = 80, 10  # per cent of the wait, and different readings


def measure() -> Iterator[Figure]:
    _warm_start()  # fills the page cache and Python's
    usable, sound = zip(*(_warm_start() for _ in range(_STARTS)), strict=True)
    yield at_most("Warm start to a usable screen", median(usable), _USABLE, "s", 2)
    yield Figure("Warm start to sound", f"{median(sound):.2f} s")
    yield at_most("Delay added by `./run`", _script_overhead(), _UNNOTICED, "ms", 1)
    with App() as app:
        app.until_drawn()
        app.until_sound()
        yield from _memory(app, "playing")
    with App(compiled=False) as app:
        yield from _compilation(app)
        yield from _memory(app, "playing after compiling")


def _warm_start() -> tuple[float, float]:
    with App() as app:
        app.until_drawn()
        pads = app.cells()[1:-2]  # without the transport, the context line and the footer
        app.press("\r")
        # The star of unsaved work shows that the edit has been to the rig and back.
        usable = app.until(
            "Enter to toggle a pad",
            lambda: "*" in app.text().partition("\n")[0] and app.cells()[1:-2] != pads,
        )
        return usable, app.until_sound()


def _script_overhead() -> float:
    """In ms."""

    def timed(*command: str | Path) -> float:
        began = time.perf_counter()
        subprocess.run([*command, "--version"], check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - began

    pairs = [(timed(RUN), timed(sys.executable, "-P", "-m", "tui.cli.main")) for _ in range(21)]
    return 1000 * median(through_script - direct for through_script, direct in pairs)


def _compilation(app: App) -> Iterator[Figure]:
    readings: list[str | None] = []
    peaks = [0.0]

    def look() -> float | None:
        bar = _BAR.search(app.text())
        readings.append(bar[1] if bar else None)
        with suppress(psutil.Error, OSError):  # the compiler may end at any moment
            compilers = [child for rig in app.ui.children() for child in rig.children()]
            peaks.extend(_megabytes(compiler, "VmHWM") for compiler in compilers)
        return app.sound_ready

    app.until("the compiler", look, every=0.25)
    yield at_most("First start to sound, compiling", app.until_sound(), _COMPILED, "s", 1)
    shown = [reading for reading in readings if reading]
    share, steps = 100 * len(shown) / len(readings), len(set(shown))
    yield Figure(
        "Progress bar on screen meanwhile",
        f"{share:.0f} % of the wait, {steps} steps",
        f"≥ {_BAR_SHARE} %, {_BAR_STEPS} steps",
        share >= _BAR_SHARE and steps >= _BAR_STEPS,
    )
    yield Figure("Peak memory of the compiler, a process of its own", f"{max(peaks):.0f} MB")


def _memory(app: App, when: str) -> Iterator[Figure]:
    app.play()
    app.read_for(_PLAY)
    app.until("a voice", lambda: app.status()["voices"])
    for name, process, limit in (("Rig", app.rig, _RIG), ("UI", app.ui, _UI)):
        now, peak = _megabytes(process, "VmRSS"), _megabytes(process, "VmHWM")
        result = f"{now:.0f} MB, peak {peak:.0f}"
        yield Figure(f"{name} memory, {when}", result, f"< {limit} MB", peak < limit)


def _megabytes(process: psutil.Process, field: str) -> float:
    """From /proc, since psutil does not give the peak. 0 for a process that has ended."""
    found = re.search(rf"{field}:\s*(\d+) kB", Path(f"/proc/{process.pid}/status").read_text())
    return int(found[1]) * 1024 / 1e6 if found else 0
