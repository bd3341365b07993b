"""A rig on a real PipeWire, through its ALSA plug-in and through its JACK library."""

import re
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from engine.devices import packages, pipewire
from engine.model.errors import UserError
from tests.devices.pipewire import RATE, PipeWire
from tests.looper.test_live import RESAMPLER, do, exported, record_a_bar
from tests.processes import frozen
from tests.services import served, status_when, stepdeck
from tests.terminal import PATIENCE, eventually

SOURCE = "Source/Virtual"
QUANTUM = 2048  # frames; so long that a busy machine drops nothing
on_both_routes = pytest.mark.parametrize("route", ["alsa", "jack"])


@pytest.fixture
def server(monkeypatch, home, route):
    server = PipeWire(monkeypatch, home, route)
    yield server
    server.stop()


def plays_only_on(sink, *others):
    """Each is a recording. What the others already hold does not count."""
    starts = [len(heard()) for heard in (sink, *others)]
    eventually(lambda: abs(sink()[starts[0] :]).max(initial=0) > 0.05)
    for heard, start in zip(others, starts[1:], strict=True):
        eventually(lambda heard=heard, start=start: len(heard()) > start + RATE // 5)
        assert not heard()[start:].any()


def busy_threads(process):
    """Those that were running at every look. One that PortAudio has left spinning always is."""
    running = None
    for _ in range(20):
        now = set()
        for task in Path(f"/proc/{process.pid}/task").iterdir():
            with suppress(OSError):
                now |= {task.name} if "State:\tR" in (task / "status").read_text() else set()
        running = now if running is None else running & now
        time.sleep(0.005)
    return running


@on_both_routes
def test_the_sound_stays_on_its_sink_through_unplugs_and_restarts(server, route, home):
    server.start("Mic card", "Stage monitors", "Stage")
    server.plug("Mic card", SOURCE)
    server.make_default("Mic card", SOURCE)
    with (
        (home / "log").open("w") as log,
        served("demo:house", "--play", audio=None, stderr=log) as (rig, client),
    ):
        with server.recording("Mic card") as card, server.recording("Stage monitors") as monitors:
            with server.recording("Stage") as stage:
                plays_only_on(stage, card, monitors)
                server.make_default("Mic card")
                plays_only_on(stage, card, monitors)
            server.unplug("Stage")
            lost = status_when(client, audio_problem=_stopped("Stage"))
            eventually(lambda: client.run("status")["beat"] > lost["beat"] + 1)
            server.plug("Stage")
            status_when(client, audio="Stage", audio_problem=None)
            with server.recording("Stage") as stage:
                plays_only_on(stage, card, monitors)
                assert not card().any()
                assert not monitors().any()
                client.run("set audio device monit")
                plays_only_on(monitors, card)
                plays_only_on(monitors, stage)
        with frozen(rig.pid):  # so that it never sees the sink away
            server.unplug("Stage monitors")
            server.plug("Stage monitors")
        with server.recording("Stage monitors") as monitors:
            plays_only_on(monitors)
        server.stop(signal.SIGKILL)
        status_when(client, audio_problem=_stopped("Stage monitors"))
        server.start("Stage monitors", "Stage")
        status_when(client, audio="Stage monitors", audio_problem=None)
        with server.recording("Stage") as stage, server.recording("Stage monitors") as monitors:
            plays_only_on(monitors, stage)
        eventually(lambda: not busy_threads(rig))
        server.stop()
        client.run("quit")
        assert rig.wait(PATIENCE) == 0
    told = (home / "log").read_text()
    assert f"No sound: {_stopped('Stage')}" in told
    assert "Sound is on Stage at 48000 Hz" in told
    assert len(told.splitlines()) < 100  # a stuck PortAudio prints millions


def _stopped(name):
    return f"{name} has stopped. Sound returns when it does"


@on_both_routes
def test_a_take_lands_on_time_and_the_input_stays_on_its_source(server, route, tmp_path):
    server.start("Stage")
    for name in ("Laptop mic", "Vocal mic"):
        server.plug(name, SOURCE, "MONO")
    server.make_default("Vocal mic", SOURCE)
    server.link("Stage", "Vocal mic")
    server.set_quantum(QUANTUM)
    with served(audio=None) as (rig, client):
        assert {"name": "Laptop mic", "channels": 1} in client.run("audio inputs")
        do(client, f"{RESAMPLER}; channel add In audio; set input hold on; play")
        do(client, "set channel L level 0; set channel In level 0")
        status_when(client, input="Vocal mic")
        eventually(lambda: client.run("status")["beat"] > 4)
        record_a_bar(client, "L", "In")
        direct, cabled = (exported(client, tmp_path / "l.wav", name)[:, 0] for name in ("L", "In"))
        likeness = np.fft.irfft(np.fft.rfft(cabled) * np.fft.rfft(direct).conj())
        late = (likeness.argmax() + len(direct) // 2) % len(direct) - len(direct) // 2
        assert abs(cabled).max() > 0.05
        # Closed round one JACK client, this cable takes a quantum more, as `jack_iodelay` shows.
        assert late == pytest.approx(QUANTUM * (route == "jack"), abs=RATE / 1000)

        server.unplug("Vocal mic", SOURCE)
        status_when(client, input=None)
        with pytest.raises(UserError, match="the input Vocal mic is away"):
            client.run("loop record In")
        server.plug("Vocal mic", SOURCE, "MONO")
        status_when(client, input="Vocal mic")
        client.run("set input device laptop")
        status_when(client, input="Laptop mic")
        server.stop(signal.SIGKILL)
        status_when(client, input=None, audio=None)
        client.run("quit")
        assert rig.wait(PATIENCE) == 0


@on_both_routes
def test_sinks_are_listed_by_name_and_their_delay_is_counted(server, route):
    server.start("Laptop")
    server.plug_delayed("Speaker: far", RATE // 4)
    server.make_default("Speaker: far")
    outputs = stepdeck("devices").stdout.partition("Audio inputs")[0]
    assert re.search(r"Speaker: far  \(.*, 1 channel, 48000 Hz\)  default\n", outputs)
    assert re.search(r"Laptop  \(.*, 2 channels, 48000 Hz\)\n", outputs)
    with served(audio="default") as (rig, client):
        scanned = [(each["name"], each["playing"]) for each in client.run("audio scan")]
        assert scanned[0] == ("Speaker: far", True)
        assert scanned.count(("Laptop", False)) == 1
        eventually(lambda: 250 < client.run("status")["latency"] < 350)
        client.run("set audio device Laptop")
        eventually(lambda: 20 < client.run("status")["latency"] < 100)
        client.run("set audio device none")
        server.stop()
        client.run("quit")
        assert rig.wait(PATIENCE) == 0


@pytest.mark.parametrize("route", ["jack"])
def test_midi_works_on_the_jack_route_and_returns_after_a_restart(server, route):
    def on_pipewire():
        status, midi = client.run("status"), client.run("midi status")
        return (status["audio"], midi["outputs"].get("Stepdeck Out")) == ("Speakers", "on")

    def comes_back(note):
        client.run(f"hit Gear {note}")
        return f"({note})" in "".join(client.run("midi monitor"))

    with served("demo:house", "--play", "--midi-api=jack", audio="system") as (rig, client):
        client.run("sound add Drums Gear midi")
        for note in (60, 61):
            server.start("Speakers")
            eventually(on_pipewire)
            loop = "Stepdeck:Stepdeck Out", "Stepdeck:Stepdeck In"
            subprocess.run(["jack_connect", *loop], check=True)
            eventually(lambda note=note: comes_back(note))
            server.stop()
            status_when(client, audio=None)
        client.run("quit")
        assert rig.wait(PATIENCE) == 0


@pytest.mark.parametrize("route", ["alsa"])
def test_without_pw_dump_the_plugin_is_used_and_the_risk_is_named(server, route, monkeypatch, home):
    server.start("Stage")
    with monkeypatch.context() as patch:
        patch.setenv("PATH", str(home))
        listed = stepdeck("devices").stdout
    assert re.search(r"default  \(ALSA, .*\)  default\n", listed)
    assert f"by itself. {packages.advice(packages.PIPEWIRE_TOOLS)}" in listed


@pytest.mark.parametrize("route", ["alsa"])
def test_the_default_follows_pipewire_node_and_yields_to_the_users_own(server, monkeypatch, home):
    server.start("Other", "Stage")
    server.plug("Stage", SOURCE)
    monkeypatch.setenv("PIPEWIRE_NODE", "test.sink.other")
    assert [node["name"] for node in pipewire.nodes(inputs=False)] == ["Other", "Stage"]
    (home / ".asoundrc").write_text("pcm.!default { type null }\n")
    listed = stepdeck("devices").stdout
    assert re.search(r"outputs\n +\d+  default  \(ALSA, .*\)  default\n +\d+  Other", listed)
