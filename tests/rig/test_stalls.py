"""A real rig, while another of its threads holds the GIL for 200 ms at a time."""

import ctypes
import time
from itertools import pairwise

import numpy as np
import pytest

from engine.sequencer.events import Note
from tests import measure as m
from tests.looper.takes import roughness
from tests.studio import RATE
from tests.terminal import eventually

PURE = "chorus off", "cutoff 300", "tracking 1", "envelope 0", "sustain 1", "attack 20"
STALLS = 6


def do(rig, *lines):
    for line in lines:
        rig.run(line)


def stall(rig):
    """Returns the fewest frames that the callback rendered during one stall."""
    rendered = []
    for _ in range(STALLS):
        before = rig.engine.status()["frame"]
        ctypes.PyDLL(None).usleep(200_000)  # PyDLL keeps the GIL
        rendered.append(rig.engine.status()["frame"] - before)
        time.sleep(0.03)
    return min(rendered)


def heard(tap):
    return np.frombuffer(tap.take(4), "<i4").reshape(-1, 2) / 2**31


def wait_for_frames(rig, frames):
    until = rig.run("status")["frame"] + frames
    eventually(lambda: rig.run("status")["frame"] > until)


def held_note(rig):
    do(rig, "sound add S A juno", *(f"set param A {each}" for each in PURE), "press A 57 1")


def tail(rig):
    held_note(rig)
    do(rig, "set sound A reverb 1", "set project reverb_decay 20", "set param A release 12000")
    wait_for_frames(rig, RATE // 2)
    rig.run("release A 57")


def loop(rig):
    held_note(rig)
    do(rig, "set project bpm 300", "channel add L audio", "set channel L source S")
    wait_for_frames(rig, RATE // 5)
    do(rig, "set channel L bars 1", "loop record")
    eventually(lambda: rig.run("get channel L state") == "looping")
    wait_for_frames(rig, RATE // 5)
    do(rig, "set sound A mute on", "set project bpm 281")


@pytest.mark.parametrize("start", [held_note, tail, loop])
def test_the_sound_comes_out_unbroken(start_rig, start):
    rig = start_rig(block=64)
    rig.run("strip add S")
    start(rig)
    eventually(lambda: rig.engine.play_state().peak[0] > -40)
    wait_for_frames(rig, RATE // 5)
    tap = rig.engine.tap(60)
    assert stall(rig) > RATE // 20  # more than the scheduler had written
    rig.engine.untap(tap)
    audio = heard(tap)
    assert (tap.lost, len(audio) > RATE) == (0, True)
    assert roughness(audio) < 0.01 * m.peak(audio)
    assert min(m.peak(part) for part in np.array_split(audio, 50)) > 0.02 * m.peak(audio)


def test_no_note_hangs_the_beat_stays_on_its_grid_and_the_losses_are_told(start_rig):
    rig, frames = start_rig(block=64), []
    rig.engine.on_events = lambda events: frames.extend(
        frame for frame, event in events if isinstance(event, Note) and event.sound.name == "K"
    )
    do(rig, "strip add S", "sound add S K kick", "set param K decay 40", "steps K " + "x" * 16)
    do(rig, "sound add S A juno", "set param A release 2", "steps A " + "x." * 8, "play")
    stall(rig)
    assert rig.run("status")["late"] > 0
    eventually(lambda: any("fell behind, and left out" in text for text in rig.notices.since(0)[0]))
    rig.run("steps A .")
    wait_for_frames(rig, RATE // 2)
    tap = rig.engine.tap(60)
    wait_for_frames(rig, RATE)
    loud = np.flatnonzero(abs(heard(tap)[:, 0]) > 0.05)
    onsets = loud[1:][np.diff(loud) > RATE // 20]
    assert len(onsets) > 3
    assert np.median(np.diff(onsets)) == pytest.approx(RATE // 8, abs=2)
    assert {later - earlier for earlier, later in pairwise(frames)} == {RATE // 8}
    rig.run("stop")
    eventually(lambda: rig.run("status")["voices"] == 0)
