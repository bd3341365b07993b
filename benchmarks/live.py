"""On JACK: what the rig and the app cost, playing demo:house and stopped, and how soon a fader
or a mute is heard."""

import random
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import psutil
import pytest
import soundfile

from benchmarks import midi
from benchmarks.app import App
from benchmarks.figure import Figure, InvalidRunError, at_most
from benchmarks.jack_probe import TONE_PERIOD, Probe
from engine.protocol.client import Client
from tests.services import RIG_OUTPUTS, jack_server
from tests.terminal import eventually

_WATCH = 8  # seconds
_RING_OUT = 15  # seconds for the reverb, the echo and the meters to come to rest
_AT_REST = 3  # per cent of a core
_MOVES = 100  # of each control
_CONTROLS = {  # the line that is timed, and the one that undoes it
    "A fader": ("set strip S volume 0.2", "set strip S volume 0.8"),
    "A mute": ("set strip S mute on", "set strip S mute off"),
}


def measure() -> Iterator[Figure]:
    yield from _cpu()
    for period in midi.PERIODS:
        yield from _controls(period)


def _controls(period: int) -> Iterator[Figure]:
    with (
        tempfile.TemporaryDirectory() as folder,
        midi.rig_on_jack(period) as client,
        Probe(threshold=1e-4, changes=True) as ears,
    ):
        cycle = 0.5 * np.sin(2 * np.pi * np.arange(TONE_PERIOD) / TONE_PERIOD)
        soundfile.write(f"{folder}/tone.wav", np.tile(cycle, 20_000), midi.RATE, "FLOAT")
        ears.listen(audio=RIG_OUTPUTS[0])
        for line in ("new", "strip add S", "sound add S Tone sampler"):
            client.run(line)
        client.run(f"set sound Tone sample {folder}/tone.wav")
        time.sleep(1)  # for it to load
        for name, lines in _CONTROLS.items():
            delays = [_command_to_sound(client, ears, *lines) for _ in range(_MOVES)]
            what = f"{name}, command to sound at {period} frames"
            yield from midi.latency_figures(what, delays, period)


def _command_to_sound(client: Client, ears: Probe, timed: str, undo: str) -> int:
    """Frames from before the command is sent until a steady tone in the graph starts to change."""
    for line in ("panic", undo, "hit Tone"):
        client.run(line)
    time.sleep(0.1)
    eventually(lambda: ears.silent)
    time.sleep(random.uniform(0, 0.01))  # so that it falls anywhere in a block
    before, sent = len(ears.onsets), ears.now
    client.run(timed)
    time.sleep(0.03)
    return eventually(lambda: ears.onsets[before:])[0] - sent


def _cpu() -> Iterator[Figure]:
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
    groups = {"Rig": [app.rig, *app.rig.children()], "UI": [app.ui]}
    if app.run("midi status")["system"] != "jack":
        raise InvalidRunError("MIDI is not running")
    before = {name: sum(map(cpu_seconds, group)) for name, group in groups.items()}
    app.read_for(_WATCH)
    return {n: 100 * (sum(map(cpu_seconds, g)) - before[n]) / _WATCH for n, g in groups.items()}


def cpu_seconds(process: psutil.Process) -> float:
    """From the scheduler's own count, which is finer than user and system time."""
    threads = Path(f"/proc/{process.pid}/task").iterdir()
    return sum(int((thread / "schedstat").read_text().split()[0]) for thread in threads) / 1e9
