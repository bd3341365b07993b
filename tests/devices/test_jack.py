"""Through a real JACK server."""

import subprocess

import numpy as np
import pytest
import soundfile

from engine.model.errors import UserError
from tests.services import (
    RIG_INPUTS,
    RIG_OUTPUTS,
    STEPDECK,
    jack_cables,
    jack_ports,
    jack_server,
    require,
    running,
    served,
    stepdeck,
    when_running,
)
from tests.terminal import PATIENCE, eventually


def first_sound(audio):
    return int(np.argmax(abs(audio).max(axis=1) > 0.01))


def test_what_jack_records_is_what_render_writes(monkeypatch, tmp_path):
    assert stepdeck("render", "demo:house", "--bars=3", "-o", tmp_path / "r.wav").returncode == 0
    rendered, _ = soundfile.read(tmp_path / "r.wav", frames=48000 * 60 * 8 // 124)
    recording = tmp_path / "live.wav"
    with jack_server(monkeypatch), served("demo:house", audio="system") as (_, client):
        assert client.run("status")["audio"] == "system"
        command = "jack_rec", "-f", recording, "-d", 600, "-b", 32, "-B", 1 << 20, *RIG_OUTPUTS
        with running(command, stdout=subprocess.DEVNULL):
            eventually(lambda: recording.exists() and recording.stat().st_size > 1 << 16)
            client.run("play")
            eventually(lambda: client.run("status")["beat"] > 9)
            heard = recording.stat().st_size
            eventually(lambda: recording.stat().st_size > heard + (1 << 17))
    live, rate = soundfile.read(recording)
    start = first_sound(live) - first_sound(rendered)
    assert rate == 48000
    assert abs(rendered).max() > 0.3
    assert abs(live[: start - 32]).max() == 0  # the oversampling filters ring 16 frames ahead
    np.testing.assert_allclose(live[start:][: len(rendered)], rendered, atol=1e-4)


def test_the_default_device_is_found_and_plays_at_the_servers_rate(monkeypatch):
    with jack_server(monkeypatch, rate=44100):
        assert "system" in stepdeck("devices").stdout
        with served("--rate=96000", audio=None) as (_, client):
            status = client.run("status")
            assert (status["audio"], status["rate"]) == ("system", 44100)


def test_time_goes_on_and_the_rig_says_why_when_the_server_dies(monkeypatch):
    with jack_server(monkeypatch) as server, served("--play", audio="system") as (rig, client):
        server.terminate()
        eventually(lambda: client.run("status")["audio"] is None)
        status = client.run("status")
        assert "system has stopped" in status["audio_problem"]
        eventually(lambda: client.run("status")["beat"] > status["beat"] + 1)
        client.run("quit")
        assert rig.wait(PATIENCE) == 0


def test_a_rig_that_has_left_a_server_still_quits_well_once_that_has_gone(monkeypatch):
    with jack_server(monkeypatch) as server, served(audio="system") as (rig, client):
        client.run("set audio device none")
        server.terminate()
        server.wait(PATIENCE)
        client.run("audio scan")
        client.run("quit")
        assert rig.wait(PATIENCE) == 0


def test_ports_and_their_connections_outlast_every_change_of_settings(monkeypatch):
    changes = (
        *("channel add L audio", "set input hold on", "set audio block 512", "set input channel 2"),
        *("set audio device none", "set audio device system", "set input hold off"),
    )
    with jack_server(monkeypatch), served("--midi-api=jack", audio="system") as (_, client):
        own = {*RIG_OUTPUTS, *RIG_INPUTS, "Stepdeck:Stepdeck In", "Stepdeck:Stepdeck Out"}
        assert {port for port in jack_ports() if "Stepdeck" in port} == own
        cables = (RIG_OUTPUTS[0], RIG_INPUTS[1]), ("Stepdeck:Stepdeck Out", "Stepdeck:Stepdeck In")
        for cable in cables:
            subprocess.run(["jack_connect", *cable], check=True)
        for line in changes:
            client.run(line)
        assert {port for port in jack_ports() if "Stepdeck" in port} == own
        assert {*map(frozenset, cables)} <= jack_cables()


def test_the_rig_follows_a_period_that_another_program_sets(monkeypatch):
    require("jack_bufsize")
    with jack_server(monkeypatch), served("--block=256", audio="system") as (_, client):
        before = client.run("status")
        assert before["block"] == 1024
        subprocess.run(["jack_bufsize", "512"], check=True, capture_output=True)
        eventually(lambda: client.run("status")["latency"] < before["latency"] - 10)
        assert client.run("status")["block"] == 512
        with pytest.raises(UserError, match="power of two"):
            client.run("set audio block 100")


def test_two_rigs_share_a_server_and_one_can_play_the_other(monkeypatch):
    second = *STEPDECK, "serve", "--rig=two", "--audio=none", "--midi-api=jack"
    with (
        jack_server(monkeypatch),
        served("--midi-api=jack", audio="system") as (_, one),
        running(second),
        when_running("two") as two,
    ):
        for line in ("strip add S", "sound add S Lead juno"):
            two.run(line)
        for line in ("strip add S", "sound add S Gear midi", "midi output add 'two In'"):
            one.run(line)
        assert one.run("midi status")["outputs"] == {"Stepdeck Out": "on", "Stepdeck two In": "on"}
        assert two.run("midi status")["inputs"] == {"Stepdeck two In": "on", "Stepdeck Out": "off"}
        one.run("press Gear 60")
        eventually(lambda: two.run("status")["voices"] == 1)
