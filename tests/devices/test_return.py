"""Devices that come, go and change, with a real JACK server."""

import subprocess
from contextlib import ExitStack
from itertools import pairwise

import numpy as np
import pytest
import soundfile

from engine.devices import listing
from engine.model.errors import UserError
from engine.sequencer.events import Note
from tests.processes import frozen
from tests.services import RIG_OUTPUTS, jack_cables, jack_server, served, status_when, when_running
from tests.terminal import PATIENCE, eventually


def recorded(folder):
    """A second of what the rig is giving JACK."""
    command = "jack_rec", "-f", folder / "heard.wav", "-d", "1", "-B", "1048576", *RIG_OUTPUTS
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True, timeout=PATIENCE)
    return soundfile.read(folder / "heard.wav")


def pitch(frames, rate):
    return np.argmax(abs(np.fft.rfft(frames[:, 0], 4 * rate))) / 4


def test_sound_arrives_with_a_server_and_returns_after_each_death(monkeypatch, tmp_path):
    soundfile.write(tmp_path / "tone.wav", [0.5, 0.5, -0.5, -0.5] * 40000, 4000)
    with ExitStack() as stack:
        with jack_server(monkeypatch):
            pass  # which leaves its name in the environment
        rig, client = stack.enter_context(served(audio="system"))
        client.run("strip add A")
        client.run("sound add A Tone sampler")
        client.run(f"set sound Tone sample {tmp_path}/tone.wav")
        client.run("steps Tone x...x...x...x...")
        client.run("play")
        before = status_when(client, audio=None)
        assert "no audio device" in before["audio_problem"]
        for rate, kill in ((44100, "kill"), (96000, "terminate"), (48000, None)):
            with jack_server(monkeypatch, rate) as server:
                status = status_when(client, audio="system", audio_problem=None)
                assert (status["rate"], status["playing"]) == (rate, True)
                assert status["beat"] > before["beat"]
                assert status["frame"] > before["frame"]
                frames, heard_rate = recorded(tmp_path)
                assert abs(frames).max() > 0.05
                assert pitch(frames, heard_rate) == pytest.approx(1000, abs=3)
                if not kill:
                    client.run("quit")
                    assert rig.wait(PATIENCE) == 0
                    break
                getattr(server, kill)()
                before = status_when(client, audio=None)
                assert "system has stopped" in before["audio_problem"]


def test_the_beat_goes_on_while_a_server_is_frozen_and_the_sound_returns(monkeypatch, tmp_path):
    with jack_server(monkeypatch) as server, served("demo:house", audio="system") as (rig, client):
        client.run("play")
        status_when(client, audio="system", playing=True)
        with frozen(server.pid):
            stalled = status_when(client, audio=None)
            assert stalled["audio_problem"] is None  # it has yet to be given up
            eventually(lambda: client.run("status")["beat"] > stalled["beat"] + 1)
        assert status_when(client, audio="system")["playing"]
        assert abs(recorded(tmp_path)[0]).max() > 0.05
        with frozen(server.pid):
            status_when(client, audio=None)
            client.run("quit")
            assert rig.wait(PATIENCE) == 0
        server.kill()  # or it would wait for the client that left without a word


def test_device_and_block_change_while_playing_and_a_slip_costs_nothing(monkeypatch):
    with jack_server(monkeypatch, 44100), served("demo:house", "--play") as (rig, client):
        assert [output["name"] for output in client.run("audio scan")] == ["system"]
        client.run("set audio device sys")
        client.run("set audio block 2048")
        status = client.run("status")
        assert (status["audio"], status["rate"], status["block"]) == ("system", 44100, 2048)
        with pytest.raises(UserError, match="no audio device matches 'sytem'"):
            client.run("set audio device sytem")
        with pytest.raises(UserError, match="JACK runs at 44100 Hz"):
            client.run("set audio rate 96000")
        assert client.run("get audio") == {"device": "sys", "rate": "auto", "block": 2048}
        eventually(lambda: client.run("status")["beat"] > status["beat"] + 0.5)
        with when_running(watch=True) as watcher:
            info = watcher.info
        assert [(o.name, o.rate, o.playing) for o in info.outputs] == [("system", 44100, True)]
        assert (info.rate, info.block, info.latency) == (44100, 2048, status["latency"])
        assert info.latency > 1000 * 1024 / 44100
        client.run("set audio device none")
        assert status_when(client, audio=None)["audio_problem"] is None
        assert jack_cables() == set()
        client.run("quit")
        assert rig.wait(PATIENCE) == 0


def test_a_change_of_rate_misses_no_step_and_keeps_the_tempo(start_rig):
    rig, notes = start_rig(), []
    rig.engine.on_events = lambda events: notes.extend(
        (frame, event.step, rig.engine.output.rate)
        for frame, event in events
        if isinstance(event, Note)
    )
    for line in ("strip add A", "sound add A K kick", "steps K " + "x" * 16, "set project bpm 300"):
        rig.run(line)
    for line in ("play", "set audio rate 96000", "set audio rate 24000"):
        rig.run(line)
        enough = len(notes) + 4
        eventually(lambda enough=enough: len(notes) > enough)
    assert rig.engine.play_state().peak[0] > -30
    played = list(notes)
    assert [step for _, step, _ in played] == [n % 16 + 1 for n in range(len(played))]
    gaps = {(a[2], b[0] - a[0]) for a, b in pairwise(played) if a[2] == b[2]}
    assert gaps == {(48000, 2400), (96000, 4800), (24000, 1200)}


def test_a_card_is_known_again_under_another_number():
    found = [{"name": "Box: USB Audio (hw:2,0)", "index": 7}, {"name": "HDMI 3", "index": 1}]
    assert listing.matching(found, "Box: USB Audio (hw:1,0)") == found[:1]
    assert listing.matching(found, "1") == found[1:]
    with pytest.raises(UserError):
        listing.matching(found, "3")
