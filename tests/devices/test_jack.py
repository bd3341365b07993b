"""Through a real JACK server."""

import subprocess

import numpy as np
import soundfile

from tests.services import RIG_OUTPUTS, jack_server, running, served, stepdeck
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
