"""The looper in a running rig: by a real pipe, real MIDI ports and a real JACK input."""

import re
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import mido
import numpy as np
import pytest
import soundfile

from engine.model.errors import UserError
from engine.storage import folders, projects, takes
from engine.storage.keeping import aside, recovery
from tests.looper.takes import SEAM, noise, same
from tests.midi.gear import gear
from tests.services import (
    RIG_INPUTS,
    RIG_OUTPUTS,
    jack_cables,
    jack_ports,
    jack_server,
    require,
    running,
    served,
)
from tests.terminal import PATIENCE, eventually

BAR = 38400  # frames, at 300 BPM
KICKS = """set project bpm 300; strip add Drums; sound add Drums Kick kick; steps Kick x...x..x
    set strip Drums volume 0.3"""
RESAMPLER = f"{KICKS}; channel add L audio; set channel L source Drums"
PLAYER = """
import itertools, select, sys, sounddevice
from tests.looper.takes import noise
with sounddevice.OutputStream(48000, 1024, "system", 2, "float32", 0.5) as stream:
    for block in itertools.cycle(noise(8).reshape(-1, 1024, 2)):
        stream.write(block)
        if select.select([sys.stdin], [], [], 0)[0]:
            break
"""


def do(client, lines):
    return [client.run(line.strip()) for line in re.split("[;\n]", lines)][-1]


def until(client, line, answer):
    eventually(lambda: client.run(line) == answer, lambda: f"{line}: {client.run(line)}")


def record_a_bar(client, *channels):
    for name in channels:
        do(client, f"set channel {name} bars 1; loop record {name}")
    for name in channels:
        until(client, f"get channel {name} state", "looping")


def exported(client, path, channel="L"):
    client.run(f"loop export {path} {channel}")
    return soundfile.read(path, dtype="float32")[0]


def players_ports():
    return [port for port in jack_ports() if port.startswith("PortAudio:out_")]


def join(outputs, inputs):
    for pair in zip(sorted(outputs), sorted(inputs), strict=True):
        subprocess.run(["jack_connect", *pair], check=True)


def found_in(long, short):
    """The part of some audio that starts as another does."""
    likeness = np.fft.irfft(np.fft.rfft(long[:, 0]) * np.fft.rfft(short[:, 0], len(long)).conj())
    return np.roll(long, -likeness.argmax(), axis=0)[: len(short)]


@contextmanager
def on_jack(monkeypatch, *arguments):
    require("jack_connect", "jack_thru")
    with jack_server(monkeypatch) as server, served(*arguments, audio="system") as (_, client):
        yield server, client


def walk_the_scenes(client, send):
    for command, scene, scenes in [
        *(("scene_add", 1, 2), ("scene_add", 1, 3), ("scene_prev", 3, 3), ("scene_next", 1, 3)),
        *(("scene_next", 2, 3), ("scene_remove", 2, 2)),
    ]:
        send(command)
        until(client, "get channel L scenes", scenes)
        until(client, "get channel L scene", scene)
        assert client.run("get channel L state") == ("looping" if scene == 1 else "idle")


def test_the_four_scene_commands_by_fifo(tmp_path):
    def send(line):
        subprocess.run(["sh", "-c", f"echo {line} > pipe"], cwd=tmp_path, check=True)

    with served("--fifo", tmp_path / "pipe") as (_, client):
        do(client, f"{RESAMPLER}; set channel L bars 1")
        send("loop record")
        until(client, "get channel L state", "looping")
        client.run("set channel L quantize step")
        walk_the_scenes(client, send)


def test_the_four_scene_commands_and_a_foot_switch_by_midi_port(monkeypatch):
    notes = {"scene_next": 67, "scene_prev": 68, "scene_add": 69, "scene_remove": 70}

    def send(command):
        keys = 64, notes[command]
        other.send("Keys", *(f"note_{way} note={n}" for way in ("on", "off") for n in keys))

    def stamp(state):
        other.send("Keys", *(f"control_change control=80 value={v}" for v in (127, 0)))
        until(client, "get channel L state", state)

    with jack_server(monkeypatch), gear() as other, served("--midi-api", "jack") as (_, client):
        do(client, "set project bpm 300; strip add S; sound add S Lead juno; channel add L midi")
        do(client, "set channel L quantize step; midi map cc 80 loop cycle")
        other.plug("Keys")
        eventually(lambda: client.run("midi status")["inputs"].get("Gear:Keys") == "on")
        stamp("record")
        other.send("Keys", "note_on note=50 velocity=127", "note_off note=50")
        stamp("looping")
        stamp("record")  # an overdub, which would catch any note that the commands played
        send("scene_next")
        stamp("looping")
        walk_the_scenes(client, send)
        takes_of = client.run("get project")["channels"][0]["scenes"][0]["takes"]
        assert [[(n["number"], n["value"]) for n in t["played"]] for t in takes_of] == [[(50, 1)]]
        eventually(lambda: client.run("status")["voices"] == 0)


def test_a_signal_through_a_jack_input_comes_back_sample_for_sample(monkeypatch, tmp_path):
    with on_jack(monkeypatch) as (_, client):
        do(client, "set project bpm 300; channel add L audio; play")
        assert client.run("status")["input"] is None
        assert not any(cable & {*RIG_INPUTS} for cable in jack_cables())
        client.run("set input hold on")
        eventually(lambda: client.run("status")["input"] == "system")
        with running((sys.executable, "-c", PLAYER), stdin=subprocess.PIPE) as player:
            eventually(lambda: len(players_ports()) == 2)
            join(players_ports(), RIG_INPUTS)
            later = client.run("status")["beat"] + 2
            eventually(lambda: client.run("status")["beat"] > later)
            record_a_bar(client, "L")
            loop = exported(client, tmp_path / "loop.wav")
            player.communicate(timeout=PATIENCE)  # a client that is killed holds the server up
        back = tmp_path / "back.wav"
        command = "jack_rec", "-f", back, "-d", 2, "-b", 32, "-B", 1 << 20, *RIG_OUTPUTS
        subprocess.run([*map(str, command)], capture_output=True, check=True, timeout=PATIENCE)
    assert len(loop) == BAR
    sent = found_in(noise(8), loop)[:-SEAM]
    same(loop[:-SEAM], sent)
    same(found_in(soundfile.read(back)[0], sent), sent)


def test_the_latency_that_jack_reports_is_taken_off_to_the_frame(monkeypatch, tmp_path):
    """The output comes back through another client, in one period. The trim undoes the rest."""
    with on_jack(monkeypatch) as (_, client), running(["jack_thru"], stdout=subprocess.DEVNULL):
        do(client, f"{RESAMPLER}; channel add In audio; set input hold on")
        eventually(lambda: client.run("status")["input"] == "system")
        eventually(lambda: "jack_thru:output_2" in jack_ports())
        join(RIG_OUTPUTS, ["jack_thru:input_1", "jack_thru:input_2"])
        join(["jack_thru:output_1", "jack_thru:output_2"], RIG_INPUTS)
        told = subprocess.run(["jack_lsp", "-l", "system"], capture_output=True, text=True).stdout
        ways = ("capture", "playback")
        reported = sum(
            max(map(int, re.findall(rf"{way} latency = \[ (\d+)", told))) for way in ways
        )
        do(client, f"set input trim {(1024 - reported) / 48}; set channel L level 0; play")
        eventually(lambda: client.run("status")["beat"] > 1)
        client.run("set channel In level 0")
        record_a_bar(client, "L", "In")
        direct, round_trip = (exported(client, tmp_path / "l.wav", name) for name in ("L", "In"))
        assert reported > 1024
        assert abs(direct).max() > 0.05
        np.testing.assert_allclose(round_trip, direct, atol=1e-6)


def test_a_take_is_kept_when_the_input_goes(monkeypatch):
    with on_jack(monkeypatch) as (server, client):
        do(client, "set project bpm 300; channel add In audio; loop record")
        until(client, "get channel In state", "record")
        server.terminate()
        until(client, "get channel In state", "looping")
        eventually(lambda: takes.pool().exists() and list(takes.pool().glob("*.wav")))
        assert client.run("status")["playing"]


def test_with_no_input_it_says_so_and_plays_on(start_rig):
    rig = start_rig()
    do(rig, f"{KICKS}; channel add L audio; play")
    with pytest.raises(UserError, match="no audio input"):
        rig.run("loop record")
    rig.run("set channel L monitor on")
    eventually(lambda: any("No input" in text for text in rig.notices.since(0)[0]))
    beat = rig.run("status")["beat"]
    eventually(lambda: rig.run("status")["beat"] > beat)
    assert rig.run("get channel L state") == "idle"


def test_loops_are_recovered_after_a_crash(tmp_path, home):
    with served() as (process, client):
        do(client, f"{RESAMPLER}; channel add M midi; loop record; hit Kick")
        client.run("loop play")
        until(client, "get channel M state", "looping")
        record_a_bar(client, "L")
        before = exported(client, tmp_path / "before.wav")
        channels = client.run("get project")["channels"]
        name = next(takes.pool().iterdir()).name
        eventually(lambda: name in max(home.rglob("0*.stepdeck")).read_text())
        process.kill()
    with served() as (_, client):
        assert client.run("get project")["channels"] == channels
        same(exported(client, tmp_path / "after.wav"), before)
    assert abs(before).max() > 0.05


def test_takes_in_progress_are_recovered_after_a_crash(tmp_path, home):
    def drafted():
        sizes = [path.stat().st_size for path in home.rglob("drafts/*.raw")]
        return len(list(home.rglob("drafts/*.json"))) == 3 and min(sizes) >= BAR * 8

    with served() as (process, client):
        do(client, f"{RESAMPLER}; channel add O audio; set channel O source Drums; play")
        record_a_bar(client, "O")
        kicks = exported(client, tmp_path / "kicks.wav", "O")
        do(client, "channel add M midi; loop record O; loop record L; loop record M")
        until(client, "get channel M state", "record")
        client.run("hit Kick")
        eventually(drafted)
        process.kill()
    with served() as (_, client):
        loop, dubbed, notes = (c["scenes"][0] for c in client.run("get project")["channels"])
        assert (loop["beats"] % 4, dubbed["beats"], len(dubbed["takes"])) == (0, 4, 2)
        assert [played["sound"] for played in notes["takes"][0]["played"]] == ["kick"]
        first = exported(client, tmp_path / "first.wav")[: BAR // 2]
        assert first.std() == pytest.approx(kicks[: BAR // 2].std(), rel=0.2)
        assert abs(soundfile.read(dubbed["takes"][1]["path"])[0]).max() > 0.05
        assert not list(home.rglob("drafts"))


def test_a_loop_is_loaded_again_after_a_change_of_rate_and_straight_back(start_rig):
    rig = start_rig()
    do(rig, f"{RESAMPLER}; set channel L bars 1; loop record")
    until(rig, "get channel L state", "looping")
    do(rig, "set strip Drums mute on")
    for rates in ["32000"], ["48000", "32000"]:
        with rig.commanding() as session:
            for rate in rates:
                session.run(f"set audio rate {rate}")
        eventually(lambda: rig.play_state().peaks["l-loop"] > -40)


def test_a_take_in_progress_is_kept_through_a_change_of_rate_and_at_quit(start_rig, tmp_path):
    def a_while():
        later = rig.run("status")["beat"] + 1
        eventually(lambda: rig.run("status")["beat"] > later)

    rig = start_rig()
    do(rig, f"{RESAMPLER}; loop record")
    a_while()
    do(rig, "set audio rate 32000; set strip Drums mute on")
    until(rig, "get channel L state", "looping")
    eventually(lambda: rig.play_state().peaks["l-loop"] > -40)
    do(rig, "set strip Drums mute off; loop record")
    until(rig, "get channel L state", "record")
    a_while()
    rig.run("quit")
    rig.thread.join()
    first, second = start_rig().session.project.channels[0].current.takes
    assert [soundfile.info(take.path).samplerate for take in (first, second)] == [48000, 32000]
    assert abs(soundfile.read(second.path)[0]).max() > 0.05


@pytest.mark.parametrize("line", ["new", "open demo:house"])
def test_a_take_in_progress_is_set_aside_with_its_project(start_rig, line):
    rig = start_rig()
    do(rig, f"{RESAMPLER}; loop record")
    eventually(lambda: rig.run("status")["beat"] > 1)
    assert "Unsaved work" in rig.run(line)["message"]
    (take,) = projects.load(aside.listed(aside.UNSAVED)[0]).channels[0].current.takes
    eventually(Path(take.path).exists)
    assert abs(soundfile.read(take.path)[0][: BAR // 4]).max() > 0.05
    assert rig.run("status")["playing"]


def test_a_take_in_progress_is_kept_on_sigterm():
    with served() as (process, client):
        do(client, f"{RESAMPLER}; loop record")
        eventually(lambda: client.run("status")["beat"] > 1)
        process.terminate()
        assert process.wait(PATIENCE) == 0
    last, _ = recovery.Recovery(folders.rig("default")).latest()
    (take,) = last.work.project.channels[0].current.takes
    assert abs(soundfile.read(take.path)[0]).max() > 0.05


@pytest.mark.parametrize("project", [None, "demo:house"])
def test_a_take_outlasts_a_scheduler_that_has_stuck_by_the_end(start_rig, home, project):
    rig = start_rig()
    do(rig, f"{RESAMPLER}; loop record")
    eventually(lambda: list(home.rglob("drafts/*.json")))
    rig.engine.post = lambda *cues: None  # the scheduler never hears that the take must close
    rig.run("quit")
    rig.thread.join()
    rig = start_rig(project)
    (file,) = takes.pool().iterdir()
    if project:
        assert file.name in "".join(rig.notices.since(0)[0])
    else:
        assert rig.session.project.channels[0].current.takes[0].path == str(file)


def test_a_take_is_kept_at_quit_though_the_device_has_stuck(start_rig):
    rig = start_rig()
    do(rig, f"{RESAMPLER}; loop record")
    eventually(lambda: rig.run("status")["beat"] > 2)
    rig.engine.output.callback.detach()
    rig.run("quit")
    rig.thread.join()
    (take,) = start_rig().session.project.channels[0].current.takes
    assert abs(soundfile.read(take.path)[0]).max() > 0.05


def cut_off_midi_take(rig, home):
    do(rig, "channel add M midi; loop record")
    until(rig, "get channel M state", "record")
    rig.run("hit Kick")
    eventually(lambda: list(home.rglob("drafts/*.json")))
    rig.engine.post = lambda *cues: None  # the scheduler never hears that the take must close
    rig.run("quit")
    rig.thread.join()


@pytest.mark.parametrize("project", ["demo:house", "saved before the channel"])
def test_a_midi_take_with_no_loop_to_go_back_to_becomes_a_file(start_rig, home, project):
    rig, saved = start_rig(), home / "song.stepdeck"
    do(rig, f"{KICKS}; save {saved}")
    cut_off_midi_take(rig, home)
    for path in home.rglob("recovery/*.stepdeck"):
        path.unlink()
    rig = start_rig(project if project.startswith("demo") else str(saved))
    (file,) = takes.pool().iterdir()
    assert file.name in "".join(rig.notices.since(0)[0])
    tempo, kick = mido.MidiFile(file).tracks
    assert [m.tempo for m in tempo if m.type == "set_tempo"] == [mido.bpm2tempo(300)]
    struck = [(m.channel, m.note) for m in kick if m.type == "note_on"]
    assert (kick.name, struck) == ("Kick", [(9, 36)])


def test_a_take_that_cannot_be_written_waits_for_the_next_start(start_rig, home):
    rig = start_rig()
    do(rig, KICKS)
    cut_off_midi_take(rig, home)
    takes.pool().write_text("in the way")
    rig = start_rig("demo:house")
    assert "waits for the next start" in "".join(rig.notices.since(0)[0])
    rig.run("quit")
    rig.thread.join()
    takes.pool().unlink()
    start_rig()
    assert [file.suffix for file in takes.pool().iterdir()] == [".mid"]
