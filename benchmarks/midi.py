"""MIDI timing on JACK, in the server's own frames: a note in to its sound, and the notes and
clock that go out against our own audio.

Latency runs from a message's frame to the frame of its sound in the graph. A card's own delay
comes on top of that.
"""

import json
import random
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from subprocess import DEVNULL

import numpy as np
import pytest
import soundfile

from benchmarks.figure import Figure, InvalidRunError, at_most
from benchmarks.jack_probe import GAP, Probe
from benchmarks.soak import isolated
from engine.protocol.client import Client
from tests.services import RIG_OUTPUTS, jack_server, served, stepdeck
from tests.terminal import eventually

RATE, PERIODS = 48000, (64, 128, 256)
THRESHOLD = 0.003
HAT = ("new", "strip add S", "sound add S Hat hihat", "set param Hat decay 20", "select Hat")

_NOTES = 200
_BARS = 8
_BESIDE_THE_HAT = (
    *("sound add S Gear midi", "steps Hat x...x...x...x...", "steps Gear x...x...x...x..."),
    *("set project bpm 133", "set midi clock_out on"),
)


def measure() -> Iterator[Figure]:
    for period in PERIODS:
        with rig_on_jack(period) as client, keyboard(client) as (keys, ears):
            delays = [note_to_sound(keys, ears) for _ in range(_NOTES)]
        yield from latency_figures(f"Note in to sound at {period} frames", delays, period)
    with rig_on_jack(PERIODS[1]) as client, tempfile.TemporaryDirectory() as folder:
        notes, pulses = errors_against_the_audio(client, Path(folder), _BARS)
    for what, errors in (("Notes out", notes), ("Clock out", pulses)):
        worst = float(np.abs(errors).max())
        yield at_most(
            f"{what} against our own audio, worst of {len(errors)}", worst, 1, "frames", 1
        )


@contextmanager
def rig_on_jack(period: int) -> Iterator[Client]:
    with (
        isolated(),
        pytest.MonkeyPatch.context() as patch,
        jack_server(patch, RATE, period, realtime=True),
        served("--midi-api", "jack", audio="system", stderr=DEVNULL) as (_, client),
    ):
        yield client


def latency_figures(what: str, delays: list[int], period: int) -> Iterator[Figure]:
    """`delays` are in frames."""
    middle, high = 1000 * np.percentile(delays, [50, 99]) / RATE
    yield Figure(f"{what}: median", f"{middle:.2f} ms")
    yield at_most(f"{what}: p99 of {len(delays)}", float(high), latency_target(period), "ms", 2)


def latency_target(period: int) -> float:
    return round(2000 * period / RATE + 2, 2)


@contextmanager
def keyboard(client: Client) -> Iterator[tuple[Probe, Probe]]:
    """One probe that plays a hi-hat in the rig, and one that hears it."""
    for line in HAT:
        client.run(line)
    with Probe("keys", plays=True) as keys, Probe("ears", THRESHOLD) as ears:
        ears.listen(audio=RIG_OUTPUTS[0])
        eventually(lambda: client.run("midi status")["inputs"].get("keys:midi_out") == "on")
        yield keys, ears


def note_to_sound(keys: Probe, ears: Probe) -> int:
    """In frames, for a note that falls anywhere in its block."""
    eventually(lambda: ears.silent)
    before = len(ears.onsets)
    sent = keys.send(b"\x90\x3c\x7f", keys.now + 2048 + random.randrange(1024))
    time.sleep(0.03)  # asking sooner would take the processor from the rig
    heard = eventually(lambda: ears.onsets[before:])[0]
    keys.send(b"\x80\x3c\0", keys.now)
    return heard - sent


def errors_against_the_audio(client: Client, folder: Path, bars: int) -> tuple[list[float], ...]:
    """For notes and for clock pulses, in frames, while the project is saved again and again.

    A render of the same project tells how far into its note each sound crosses the threshold.
    """
    project, audio, log = folder / "pair.stepdeck", folder / "pair.wav", folder / "events"
    for line in (*HAT, *_BESIDE_THE_HAT, f"save {project}"):
        client.run(line)
    stepdeck("render", project, f"--bars={bars}", "-o", audio, "--events", log, check=True)
    events = map(json.loads, log.read_text().splitlines())
    starts = np.array([event["frame"] for event in events if event["sound"] == "Hat"])
    loud = np.flatnonzero(abs(soundfile.read(audio)[0][:, 0]) > THRESHOLD)
    rendered = loud[np.diff(loud, prepend=-2 * GAP) > GAP]
    with Probe(threshold=THRESHOLD) as probe:
        probe.listen(RIG_OUTPUTS[0], "Stepdeck:Stepdeck Out")
        client.run("play")
        while len(probe.onsets) <= len(starts) and client.run("status")["beat"] < 4 * bars + 4:
            client.run("save")
            time.sleep(0.2)
        onsets, messages = probe.onsets[: len(starts)], probe.messages()
        notes = probe.frames_of(0x90)[: len(starts)]
    if not len(starts) == len(rendered) == len(onsets) == len(notes):
        raise InvalidRunError(f"{len(onsets)} sounds and {len(notes)} notes, of {len(starts)}")
    heard = np.array(onsets) - (rendered - starts)
    started = [message[0] for _, message in messages].index(0xFA)
    pulses = [frame for frame, message in messages[started:] if message[0] == 0xF8]
    return (notes - heard).tolist(), (pulses[::24][: len(heard)] - heard).tolist()
