"""A performance over SSH in which all goes wrong at the terminal's end, recorded from JACK."""

import os
import re
import signal
import subprocess
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import numpy as np
import soundfile

from engine import UserError, connect, load, render
from tests.processes import frozen, has_ended
from tests.services import RIG_OUTPUTS, jack_server, running, when_running
from tests.ssh import ssh_server
from tests.terminal import eventually

PROJECT, BPM, RATE = "demo:house", 124, 48000

_COMMAND = PROJECT, "--audio=system", "--midi-api=none"
_STEP = RATE * 15 / BPM  # frames
_ALIKE = 1e-4  # of full scale
_FARTHEST_SLIP = 8192  # frames


@dataclass(frozen=True)
class Verdict:
    steps: int
    wrong: int  # steps in which any sample differs from the render's
    slip: int  # frames by which the end is late


def perform(monkeypatch, folder, frozen_for):
    """Returns the recording and a render as long, from the first beat. `frozen_for` is seconds."""
    recording = folder / "live.wav"
    with jack_server(monkeypatch), ssh_server() as log_in:
        first = log_in(*_COMMAND)
        first.shows("Kick, step 1")
        with _quitting(when_running()) as rig, _recorded(rig, recording):
            first.press("Space")
            first.shows("space Stop")
            _mishaps(rig, first, log_in, frozen_for * BPM / 60)
            beats = int(rig.run("status")["beat"])
    # With a beat to spare, since the oversampling filters ring ahead of the next step.
    render(load(PROJECT), folder / "render.wav", bars=(beats + 1) / 4)
    (live, _), (rendered, _) = map(soundfile.read, (recording, folder / "render.wav"))
    return live[_first_sound(live) - _first_sound(rendered) :], rendered[: int(4 * beats * _STEP)]


def judge(live, rendered):
    assert abs(rendered).max() > 0.3
    assert len(live) >= len(rendered), "the recording ends early"
    error = abs(live[: len(rendered)] - rendered).max(axis=1)
    starts = np.arange(0, len(rendered) - 1, _STEP).astype(int)
    wrong = int((np.maximum.reduceat(error, starts) > _ALIKE).sum())
    end, size = len(rendered) - _FARTHEST_SLIP, int(_STEP)
    around = live[end - size - _FARTHEST_SLIP : end + _FARTHEST_SLIP, 0]
    last = rendered[end - size : end, 0]
    distance = np.convolve(around**2, np.ones(size), "valid") - 2 * np.correlate(around, last)
    return Verdict(len(starts), wrong, int(distance.argmin()) - _FARTHEST_SLIP)


def _mishaps(rig, first, log_in, frozen_beats):
    """The edits are new names, which cannot be heard."""
    first.type("ll:strip rename Drums One\r")
    first.shows("1 One")
    os.kill(first.pid("ssh"), signal.SIGKILL)
    eventually(lambda: has_ended(first.pid("app")))

    second = log_in(*_COMMAND)  # as by the shell's history
    assert all(text in second.shows("Kick, step 3") for text in ("1 One", "space Stop"))
    for process, old, new in (("ssh", "One", "Two"), ("app", "Two", "Three")):
        with frozen(second.pid(process)):
            rig.run(f"strip rename {old} {new}")
            _play_for(rig, frozen_beats)
            assert new not in second.screen()
        second.shows(f"1 {new}")
        _catches_up(rig, second)
    second.press("l")
    second.shows("Kick, step 4")
    _play_for(rig, 1)
    os.kill(second.pid("app"), signal.SIGKILL)

    third = log_in()
    assert "1 Three" in third.shows("Kick, step 4")
    third.press("C-d")
    third.shows("still running")
    _play_for(rig, 1)


def _play_for(rig, beats):
    until = rig.run("status")["beat"] + beats
    eventually(lambda: rig.run("status")["beat"] > until)


def _catches_up(rig, terminal):
    def shown():
        found = re.search(r"Bar (\d+)\.(\d)", terminal.screen())
        return 4 * int(found[1]) + int(found[2]) - 5 if found else -1

    beat = rig.run("status")["beat"]
    eventually(lambda: shown() >= int(beat))


def _first_sound(audio):
    return int(np.argmax(abs(audio).max(axis=1) > 0.01))


@contextmanager
def _quitting(rig):
    try:
        yield rig
    finally:
        with suppress(UserError), connect() as last:
            last.run("quit")
        eventually(lambda: rig.closed)


@contextmanager
def _recorded(rig, path):
    def size():
        return path.stat().st_size if path.exists() else 0

    assert rig.run("status")["audio"] == "system"
    command = "jack_rec", "-f", path, "-d", 600, "-b", 32, "-B", 1 << 20, *RIG_OUTPUTS
    with running(command, stdout=subprocess.DEVNULL):
        eventually(lambda: size() > 1 << 16)
        yield
        heard = size()
        eventually(lambda: size() > heard + (1 << 17))
