"""Finding, starting and restarting the app's rig."""

import os
import signal
import socket
import stat
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, fields

import pytest
import typer

from engine import UserError, connect
from engine.protocol import messages
from engine.rig import origin
from engine.rig.options import RigOptions
from engine.rig.rig import Rig
from tests.terminal import PATIENCE, eventually
from tui.cli import hangup, rigs, subcommands
from tui.cli.rigs import Rigs

SILENT = RigOptions(audio="none", midi_api="none")


@pytest.fixture(autouse=True)
def _no_rig_is_left():
    yield
    with suppress(UserError), connect(watch=True) as client:
        client.run("quit")
        eventually(lambda: client.closed)


def opened(options=SILENT, project=None):
    starter = Rigs(options)
    return starter, starter.open(project)


def test_two_starts_at_once_over_a_stale_socket_share_one_rig_that_is_its_owners_alone():
    path = messages.socket_path("default")
    rigs.log_path(SILENT)
    with socket.socket(socket.AF_UNIX) as stale:
        stale.bind(str(path))
    with ThreadPoolExecutor() as pool:
        (one, first), (other, second) = pool.map(opened, [SILENT, SILENT])
    assert first.pid == second.pid
    assert sorted((one.ours, other.ours)) == [False, True]
    assert not first.notices
    assert not second.notices
    modes = [stat.S_IMODE(each.stat().st_mode) for each in (path, path.parent)]
    assert modes == [0o600, 0o700]


def test_serve_takes_back_every_option_that_the_app_hands_on(monkeypatch):
    commands = typer.main.get_command(subcommands.cli).commands
    app, serve = ({p.name for p in commands[name].params} for name in ("app", "serve"))
    assert app & {field.name for field in fields(RigOptions)} <= serve

    given, got = RigOptions("live", "-odd name", 44100, 64, "none", "my pipe", "9000"), []
    monkeypatch.setattr("tui.cli.serve.serve", lambda options, *_, **__: got.append(options))
    subcommands.cli(["serve", *origin.arguments(given)], standalone_mode=False)
    assert got == [given]


def test_a_new_option_of_any_kind_is_handed_on():
    @dataclass(frozen=True)
    class More(RigOptions):
        loud: bool = False
        tidy: bool = True
        extra_ports: tuple = ()

    spelled = origin.arguments(More(loud=True, tidy=False, extra_ports=("a", "b")))
    assert spelled == ["--loud", "--no-tidy", "--extra-ports=a", "--extra-ports=b"]


@pytest.mark.parametrize("project", ["demo:House", "mine.stepdeck"])
def test_the_same_command_again_disturbs_nothing(start_rig, tmp_path, monkeypatch, project):
    monkeypatch.chdir(tmp_path)
    rig = start_rig(project, midi_api="none")
    rig.run("set project bpm 99")
    with origin.noted(SILENT, for_app=True):
        starter, client = opened(project=project)
    assert (starter.ours, client.project.bpm, list(client.notices)) == (False, 99, [])


def test_another_project_is_opened_and_other_options_are_said_to_be_ignored(start_rig):
    start_rig("demo:house", midi_api="none").run("set project bpm 99")
    with origin.noted(SILENT, for_app=True):
        _, client = opened(RigOptions(audio="none", rate=44100), "demo:song")
    assert client.info.title == "song"
    assert "Unsaved work on house is in" in client.notices[0]
    assert client.notices[1].endswith("settings: --rate had no effect")


def test_a_rig_of_another_version_is_left_playing_and_its_process_is_named(start_rig, monkeypatch):
    rig = start_rig()
    rig.run("play")
    monkeypatch.setattr(messages, "VERSION", messages.VERSION + 1)  # its greeting keeps the old
    with pytest.raises(UserError, match=f"another version.*`kill {os.getpid()}`"):
        opened()
    assert rig.run("status")["playing"]


def test_a_rig_that_was_quit_behind_a_frozen_apps_back_stays_quit(start_rig):
    rig = start_rig()
    with origin.noted(SILENT, for_app=True):
        starter, client = opened()
        rig.ending.set()
        rig.thread.join()
    assert starter.reconnect(client) is None


def test_a_rig_that_keeps_dying_is_given_up_on(monkeypatch):
    monkeypatch.setattr(rigs, "_MOST_RESTARTS", 1)
    starter, client = opened()
    os.kill(client.pid, signal.SIGKILL)
    eventually(lambda: client.closed)
    second = starter.reconnect(client)
    assert second.pid != client.pid
    with pytest.raises(UserError, match="died 2 times in a row"):
        starter.reconnect(second)


def test_an_idle_rig_ends_but_not_while_it_plays_or_is_watched():
    rig = Rig(SILENT)
    rig.run("play")
    thread = threading.Thread(target=rig.serve, args=(0,))
    thread.start()
    try:
        eventually(lambda: rig.run("status")["beat"] > 0.5)
        with connect() as client:
            frame = client.run("status")["frame"]
            client.run("stop")
            eventually(lambda: client.run("status")["frame"] > frame + 12000)
        thread.join(PATIENCE)
        assert not thread.is_alive()
    finally:
        rig.ending.set()


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_ssh_is_recognised_where_sudo_has_cleared_its_variables(tmp_path):
    (tmp_path / "sshd").symlink_to("/bin/sh")  # a process takes the name of its file
    code = f"from {hangup.__name__} import is_remote; print(is_remote())"
    command = tmp_path / "sshd", "-c", '"$@"; true', "sh", sys.executable, "-c", code
    assert subprocess.run(command, capture_output=True, text=True).stdout == "True\n"
