import socket
import stat
import struct
import threading
from contextlib import suppress
from io import BytesIO
from random import Random

import pytest

from engine import UserError, connect
from engine.protocol import messages, replica
from engine.protocol.client import NoRigError
from engine.rig.options import RigOptions
from engine.rig.rig import Rig
from engine.storage import projects
from tests.commands import drawing
from tests.terminal import eventually


def raw_connection():
    connection = socket.socket(socket.AF_UNIX)
    connection.connect(str(messages.socket_path("default")))
    return connection


def test_a_watcher_has_the_edit_by_the_time_it_has_the_answer(start_rig):
    rig = start_rig("demo:house")
    edits = [
        "toggle step Kick 2 active",
        "pattern add Bass Z",
        "strip remove Chords",
        "undo",
        "new",
    ]
    with connect(watch=True) as client:
        for line in edits:
            client.run(line)
            assert client.project == rig.session.project


def test_watchers_see_each_others_edits(start_rig):
    start_rig()
    with connect(watch=True) as one, connect(watch=True) as other:
        one.run("set project bpm 99")
        eventually(lambda: other.project.bpm == 99)


def test_an_edit_sends_only_the_track_that_it_touched(studio):
    before = projects.load("demo:house")
    studio.session.commit(before)
    studio.do("toggle step Kick 2 active")
    change, end = replica.changes(before, studio.project)
    assert (change.path, end) == (
        ("strips", 0, "patterns", 0, "tracks", "kick"),
        messages.Changed(),
    )


def test_a_replica_follows_any_commands_however_many_updates_it_misses(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    studio, rng, copy, sent = drawing.furnished(), Random(5), replica.Replica(), None
    for _ in range(1500):
        with suppress(UserError):
            studio.do(drawing.line(studio.project, rng, without=("get", "new", "open", "sound")))
        if rng.random() < 0.5:
            for message in replica.changes(sent, studio.project):
                copy.take(messages.receive(BytesIO(messages.packed(message)), messages.FromRig))
            sent = studio.project
            assert copy.project == sent


def test_commands_sent_without_waiting_all_count(start_rig):
    start_rig()
    with connect() as client:
        answers = [client.submit("nudge project bpm 1") for _ in range(100)]
        assert all(answer.result()["ok"] for answer in answers)
        assert client.run("get project bpm") == 220
        client.run("undo")
        assert client.run("get project bpm") == 120


def test_a_frozen_watcher_stops_nothing_and_catches_up_afterwards(start_rig):
    rig = start_rig("demo:house")
    thawed = threading.Event()
    with connect(watch=True) as frozen, connect() as other:
        frozen.on_change = thawed.wait  # its reading thread sticks, and its socket fills
        asked = [frozen.submit("get project") for _ in range(40)]
        other.run("play")
        for bpm in range(100, 140):
            other.run(f"set project bpm {bpm}")
        eventually(lambda: other.run("status")["beat"] > 1)
        assert not asked[-1].done()
        thawed.set()
        asked[-1].result()
        eventually(lambda: frozen.project == rig.session.project)


@pytest.mark.parametrize("noise", [b"GET / HTTP/1.0\r\n\r\n", struct.pack(">I", 3) + b"abc", b"\0"])
def test_a_client_that_talks_nonsense_is_dropped_alone(start_rig, noise):
    start_rig()
    with raw_connection() as stranger:
        stranger.sendall(noise)
        stranger.shutdown(socket.SHUT_WR)
        assert stranger.recv(100) == b""
    with connect() as client:
        assert client.run("get project bpm") == 120


def test_a_rig_of_another_version_is_named_as_such(home):
    path = messages.socket_path("default")
    path.parent.mkdir(parents=True)
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(path))
        listener.listen()

        def greet():
            with listener.accept()[0] as connection:
                connection.recv(100)
                connection.sendall(messages.packed(messages.Hello(version=999)))

        threading.Thread(target=greet).start()
        with pytest.raises(UserError, match="another version"):
            connect()


def test_a_refusal_reaches_the_client_and_the_connection_goes_on(start_rig):
    start_rig()
    with connect() as client:
        with pytest.raises(UserError, match="40 to 300"):
            client.run("set project bpm 1200")
        with pytest.raises(UserError, match="64 KB"):
            client.run("strip add " + "x" * 1_000_000)
        with pytest.raises(UserError, match="control character"):
            client.run("strip add caf\udce9")
        assert client.run("get project bpm") == 120


def test_paths_are_relative_to_the_client(start_rig, tmp_path, monkeypatch):
    start_rig()
    monkeypatch.chdir(tmp_path)
    with connect() as client:
        client.run("save here.json")
        assert client.run("status")["path"] == str(tmp_path / "here.json")


def test_a_fault_in_a_command_or_the_scheduler_is_reported_and_the_music_goes_on(
    start_rig, monkeypatch
):
    rig = start_rig("demo:house")
    with connect(watch=True) as client:
        client.run("play")
        with monkeypatch.context() as patch:
            patch.setattr("engine.model.sound.Sound.randomised", None)
            with pytest.raises(UserError, match="internal error"):
                client.run("random sound Kick")
            patch.setattr("engine.looper.looper.Looper.advance", None)
            eventually(lambda: any("scheduler missed a turn" in text for text in client.notices))
        frame = rig.run("status")["frame"]
        eventually(lambda: client.run("status")["frame"] > frame and client.pulse.peak[0] > -30)


def test_the_socket_is_its_owners_alone_and_goes_with_the_rig(start_rig):
    rig = start_rig()
    path = messages.socket_path("default")
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    with connect(watch=True) as client:
        client.run("quit")
        rig.thread.join()
        eventually(lambda: client.closed)
        assert client.dismissed
        with pytest.raises(NoRigError):
            client.run("play")
    assert not path.exists()


def test_rigs_of_one_name_exclude_each_other_and_others_do_not(start_rig):
    start_rig().run("set project bpm 90")
    with pytest.raises(UserError, match="running already"):
        Rig(RigOptions())
    start_rig(name="second")
    with connect("second") as client:
        assert client.run("get project bpm") == 120


def test_a_data_folder_too_deep_for_a_socket_still_works(start_rig, home, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(home / ("deep" * 30)))
    start_rig()
    with connect() as client:
        assert client.run("status")["playing"] is False


def test_a_rig_that_crashes_says_no_goodbye_so_that_an_app_restarts_it(monkeypatch):
    rig = Rig(RigOptions(audio="none"))
    with rig.attach() as client:
        monkeypatch.setattr(rig, "_tend", lambda: 1 / 0 if rig.info().ready else None)
        with pytest.raises(ZeroDivisionError):
            rig.serve()
        eventually(lambda: client.closed)
        assert not client.dismissed
