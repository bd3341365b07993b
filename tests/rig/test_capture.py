"""The master on its way to a disk and to listeners."""

import socket
import subprocess
import wave

import numpy as np
import pytest
import soundfile

import engine
from engine.model.errors import UserError
from engine.protocol import messages
from engine.storage import folders, growing_wav
from tests.services import STEPDECK, require, running, served, stepdeck
from tests.terminal import PATIENCE, eventually

SECOND = 48000


@pytest.fixture
def house(tmp_path):
    engine.render(engine.load("demo:house"), tmp_path / "house.wav", bars=1)
    return soundfile.read(tmp_path / "house.wav", frames=SECOND)[0]


def assert_holds(live, rendered, within):
    start = [int(np.argmax(abs(audio).max(axis=1) > 0.01)) for audio in (live, rendered)]
    np.testing.assert_allclose(live[start[0] - start[1] :][:SECOND], rendered, atol=within)


def test_the_recording_is_what_was_played_and_survives_a_kill(tmp_path, house):
    with served("demo:house") as (rig, client):
        client.run(f"capture to {tmp_path}/set")
        client.run("play")
        eventually(lambda: client.run("status")["beat"] > 4)
        rig.kill()
    with wave.open(str(tmp_path / "set.wav")) as strict:  # it believes the header
        assert (strict.getsampwidth(), strict.getframerate()) == (3, SECOND)
        assert len(strict.readframes(1 << 30)) == 6 * strict.getnframes()
    assert_holds(soundfile.read(tmp_path / "set.wav")[0], house, 1e-4)


def test_it_toggles_names_its_file_and_writes_over_nothing(start_rig, home):
    rig = start_rig("demo:house")
    first = rig.run("capture")["path"]
    assert first.startswith(str(folders.data() / "captures"))
    assert rig.run("status")["capture"] == rig.info().capture.path == first
    for line, why in (
        (f"to {first}", "file exists"),
        ("to x.mp3", "must end"),
        ("to a/b", "no such"),
    ):
        with pytest.raises(UserError, match=why):
            rig.run(f"capture {line}", home)
    assert rig.run("capture on")["path"] == first
    assert rig.run("capture")["message"].startswith("Recorded 0:")
    assert rig.info().capture is None
    assert rig.run("capture off")["path"] is None
    rig.run("set capture folder sets", home)
    rig.run("capture")
    rig.ending.set()
    rig.thread.join()
    assert [soundfile.info(path).channels for path in (home / "sets").iterdir()] == [2]


def test_a_change_of_rate_keeps_the_pitch_in_the_file(start_rig, home):
    soundfile.write(home / "tone.wav", np.sin(np.arange(10 * SECOND) * 2 * np.pi / 48) / 2, SECOND)
    rig = start_rig()
    for line in ("strip add A", "sound add A S sampler", "set sound S sample tone.wav"):
        rig.run(line, home)
    for line in ("steps S " + "x..." * 4, "capture to take", "set audio rate 32000", "play"):
        rig.run(line, home)
    eventually(lambda: rig.run("status")["beat"] > 2.5)
    rig.run("capture off")
    frames, rate = soundfile.read(home / "take.wav")
    assert rate == SECOND
    assert np.argmax(abs(np.fft.rfft(frames[-SECOND:, 0]))) == pytest.approx(1000, abs=2)


def test_a_long_recording_goes_on_in_further_files(tmp_path, monkeypatch):
    monkeypatch.setattr(growing_wav, "_LARGEST", 1200)
    (tmp_path / "set-2.wav").write_text("mine")
    file = growing_wav.GrowingWav(tmp_path / "set.wav", SECOND)
    for _ in range(5):
        file.write(bytes(600))
    file.close()
    names = "set", "set-3", "set-4"
    assert [soundfile.info(tmp_path / f"{name}.wav").frames for name in names] == [200, 200, 100]
    assert (tmp_path / "set-2.wav").read_text() == "mine"


def test_listen_gives_the_master_whatever_a_stuck_listener_does(tmp_path, house):
    heard = tmp_path / "heard.wav"
    with served("demo:house") as (_, client), socket.socket(socket.AF_UNIX) as stuck:
        path = messages.socket_path("default", messages.MASTER)
        assert path.stat().st_mode & 0o777 == 0o600
        stuck.connect(str(path))
        with heard.open("wb") as out, running((*STEPDECK, "listen"), stdout=out) as listener:
            eventually(lambda: heard.stat().st_size > 4 * 2 * SECOND)  # the other is full by now
            client.run("play")
            enough = heard.stat().st_size + 4 * 2 * SECOND
            eventually(lambda: heard.stat().st_size > enough)
            client.run("quit")
            assert listener.wait(PATIENCE) == 0
    live, rate = soundfile.read(heard)
    assert rate == SECOND
    assert_holds(live, house, 2e-4)


def test_a_tap_that_is_not_read_stops_growing(start_rig):
    tap = start_rig().engine.tap(0.1)
    eventually(lambda: tap.lost > 0.2)
    assert len(tap.take(2)) < 4 * 0.15 * SECOND


def test_sox_knows_the_stream_without_being_told_its_type(start_rig, tmp_path):
    require("sox")
    start_rig("demo:house").run("play")
    with running((*STEPDECK, "listen"), stdout=subprocess.PIPE) as listener:
        command = "sox", "-", tmp_path / "heard.wav", "trim", "0", "0.5"
        subprocess.run(command, stdin=listener.stdout, check=True, timeout=PATIENCE)
    frames, _ = soundfile.read(tmp_path / "heard.wav")
    assert (len(frames), abs(frames).max() > 0.1) == (SECOND // 2, True)


def test_listen_ends_quietly_with_its_player_and_says_when_there_is_no_rig(start_rig):
    assert "is not running" in stepdeck("listen").stderr
    start_rig()
    with running((*STEPDECK, "listen"), stdout=subprocess.PIPE, stderr=subprocess.PIPE) as listener:
        assert listener.stdout.read(4) == b"RIFF"
        listener.stdout.close()
        assert (listener.wait(PATIENCE), listener.stderr.read()) == (0, b"")
