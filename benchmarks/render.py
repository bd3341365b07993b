"""Rendering: ten times the length in about ten times the time and no more memory, and what a
render from the app does to the music that is playing."""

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
# A child inherits its parent's peak size, so each render is started by a small process.
_MEASURE = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss)"""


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
        command = sys.executable, "-c", _MEASURE, sys.executable, "-P", "-m", "tui.cli.main"
        process = subprocess.run([*command, *words], stdout=subprocess.PIPE, text=True)
        seconds = bars * 240 / projects.load(_DEMO).bpm
        if process.returncode or abs(soundfile.info(out).duration - seconds) > 0.01:
            raise InvalidRunError(f"the render of {bars} bars failed, or has another length")
    cpu, kibibytes = map(float, process.stdout.split()[-2:])
    return cpu, kibibytes * 1024 / 1e6
