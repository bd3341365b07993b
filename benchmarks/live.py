"""What the rig, its MIDI processes and the app cost on JACK, playing demo:house and stopped."""

from collections.abc import Iterator
from pathlib import Path

import psutil
import pytest

from benchmarks.app import App
from benchmarks.figure import Figure, InvalidRunError, at_most
from tests.services import jack_server

_WATCH = 8  # seconds
_RING_OUT = 15  # seconds for the reverb, the echo and the meters to come to rest
_AT_REST = 3  # per cent of a core


def measure() -> Iterator[Figure]:
    with (
        pytest.MonkeyPatch.context() as patch,
        jack_server(patch),
        App("--audio", "system", "--midi-api", "jack") as app,
    ):
        app.until_drawn()
        app.until_sound()
        app.play()
        app.read_for(1)
        playing = _shares(app)
        app.check_screen_follows()
        app.play(False)
        app.read_for(_RING_OUT)
        stopped = _shares(app)
        app.run("quit")
        app.ui.wait()
    for when, shares in (("playing", playing), ("stopped", stopped)):
        for name, share in shares.items():
            yield Figure(f"{name} CPU, {when}", f"{share:.1f} % of a core")
    yield at_most("All together, stopped", sum(stopped.values()), _AT_REST, "% of a core", 1)


def _shares(app: App) -> dict[str, float]:
    groups = {"Rig": [app.rig], "MIDI": app.rig.children(), "UI": [app.ui]}
    if len(groups["MIDI"]) != 2:
        raise InvalidRunError("the MIDI processes are not running")
    before = {name: sum(map(_seconds, group)) for name, group in groups.items()}
    app.read_for(_WATCH)
    return {n: 100 * (sum(map(_seconds, g)) - before[n]) / _WATCH for n, g in groups.items()}


def _seconds(process: psutil.Process) -> float:
    """From the scheduler's own count, which is finer than user and system time."""
    threads = Path(f"/proc/{process.pid}/task").iterdir()
    return sum(int((thread / "schedstat").read_text().split()[0]) for thread in threads) / 1e9
