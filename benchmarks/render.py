"""Rendering: ten times the length in about ten times the time and no more memory, and what a
render from the app does to the music that is playing."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import soundfile

from benchmarks.app import App
from benchmarks.figure import Figure, InvalidRunError, at_most
from engine.storage import projects

_DEMO = "demo:house"
_SHORT, _LONG = 16, 160  # bars
_TURNS = 6  # a short render is mostly start-up, whose time varies by as much as the rest takes
_BLOCK, _WATCH = 256, 20  # frames, seconds
_WAYS = {
    "WAV": ("a.wav",),
    "OGG": ("a.ogg",),
    "FLAC stems, looped": ("a.flac", "--stems", "--loop"),
}


def measure() -> Iterator[Figure]:
    _render(1, "a.wav")  # compiles, if that is needed
    for name, way in _WAYS.items():
        # Starting up, and a loop's run-up, cost the same at any length.
        turns = [(_render(1, *way), _render(_SHORT + 1, *way)) for _ in range(_TURNS)]
        (fixed, _), (short, small) = map(min, zip(*turns, strict=True))
        long, large = _render(_LONG + 1, *way)
        yield Figure(f"{name}: CPU time, {_SHORT} and {_LONG} bars", f"{short:.1f}, {long:.1f} s")
        yield at_most(
            f"{name}: their ratio, less start-up", (long - fixed) / (short - fixed), 13, "×", 1
        )
        yield Figure(f"{name}: peak memory", f"{small:.0f}, {large:.0f} MB")
        yield at_most(f"{name}: its growth", 100 * (large / small - 1), 2, "%", 1)
    alone, beside = _missed_blocks()
    yield Figure(
        f"{_BLOCK}-frame blocks missed in {_WATCH} s: playing, and rendering too",
        f"{alone}, {beside}",
    )


def _missed_blocks() -> tuple[int, int]:
    def watched() -> int:
        before = int(app.status()["xruns"])
        app.read_for(_WATCH)
        return int(app.status()["xruns"]) - before

    with App("--block", str(_BLOCK)) as app:
        app.until_drawn()
        app.until_sound()
        app.play()
        alone = watched()
        for keys, then in (("\x12", "how many bars"), ("5000\r", "Render to"), ("\r", "Rendering")):
            app.press(keys)
            app.until(then, lambda: then in app.text())  # noqa: B023
        beside = watched()
        if "Rendering" not in app.text() or not app.status()["playing"]:
            raise InvalidRunError("the render or the music ended early")
    return alone, beside


def _render(bars: int, name: str, *options: str) -> tuple[float, float]:
    """The CPU seconds and the peak megabytes of the whole process."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / name
        words = "render", _DEMO, f"--out={out}", f"--bars={bars}", *options
        process = subprocess.Popen([sys.executable, "-P", "-m", "tui.cli.main", *words])
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = bars * 240 / projects.load(_DEMO).bpm
        if process.returncode or abs(soundfile.info(out).duration - seconds) > 0.01:
            raise InvalidRunError(f"the render of {bars} bars failed, or has another length")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6
