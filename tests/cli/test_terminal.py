"""The app in a real terminal, with its rig in another process."""

import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from engine import UserError, connect, load
from engine.rig.protocol import socket_path
from tests.services import require, served, when_running
from tests.terminal import Terminal, eventually

INSTALLED = Path(sys.executable).with_name("stepdeck")


@pytest.fixture
def app(tmp_path):
    require("tmux")
    terminals = []

    def start(*arguments, **options):
        terminals.append(Terminal([INSTALLED, *arguments], folder=tmp_path, **options))
        return terminals[-1]

    yield start
    with suppress(UserError), connect() as client:
        client.run("quit")
    for terminal in terminals:
        terminal.close()
    eventually(lambda: not socket_path("default").exists() or not _answers())


def _answers():
    with suppress(UserError), connect():
        return True


@pytest.mark.parametrize("process", [(), ("--in-process",)])
def test_a_first_session_plays_edits_switches_saves_and_quits(app, tmp_path, process):
    terminal = app("--audio", "none", *process)
    screen = terminal.shows("Kick, step 1")
    assert all(text in screen for text in ("124.0 BPM", "house", "[Main]", "space Play"))
    terminal.press("Space")
    terminal.shows("Bar 1.2")
    terminal.type("ll\r" + ">" * 10 + "2\x13mine\r")  # typed ahead, through a dialog
    terminal.shows("Saved")
    terminal.shows("[Lift]")
    saved = load(tmp_path / "mine.stepdeck")
    drums = saved.strip_named("Drums")
    assert (saved.bpm, drums.current.name) == (134, "Lift")
    assert drums.pattern_named("Main").track("kick").step(3).active
    terminal.press("C-q")
    assert "Traceback" not in terminal.shows("exit status 0")
    eventually(lambda: not socket_path("default").exists())
    assert "mine" in app("--audio", "none", *process).shows("134.0 BPM")


def test_the_screen_says_why_there_is_no_sound_and_stays_clear_of_library_chatter(app):
    screen = app("--audio", "no such device", "--in-process").shows("No sound: ")
    assert "ALSA" not in screen
    assert "jack" not in screen


def test_a_broken_project_is_refused_before_the_app_opens(app, tmp_path):
    (tmp_path / "new.json").write_text('{"format": 99}')
    screen = app("new.json", "--audio", "none", size=(200, 24)).shows("exit status 1")
    assert "stepdeck: cannot open" in screen
    assert "newer Stepdeck" in screen


def test_the_app_attaches_to_a_running_rig_and_can_leave_it_playing(app):
    with served("demo:house", "--play") as (_, client):
        terminal = app()
        terminal.shows("space Stop")
        client.run("strip rename Drums Elsewhere")
        terminal.shows("Elsewhere")
        terminal.press("C-d")
        terminal.shows("still running")
        assert client.run("status")["playing"]


def test_closing_a_local_terminal_ends_the_rig_that_it_started(app):
    terminal = app("--audio", "none")
    terminal.shows("Kick, step 1")
    with when_running(watch=True) as client:
        terminal.close()
        eventually(lambda: client.closed)
        assert client.dismissed


def test_a_dropped_ssh_connection_leaves_it_playing(app):
    terminal = app("--audio", "none", env={"SSH_CONNECTION": "::1 1 ::1 22"})
    terminal.shows("Kick, step 1")
    terminal.press("Space")
    terminal.shows("Bar 1.2")
    terminal.close()
    with connect() as client:
        beat = client.run("status")["beat"]
        eventually(lambda: client.run("status")["beat"] > beat + 3)


def test_the_app_says_so_when_its_rig_dies(app):
    terminal = app("--audio", "none", size=(200, 24))
    terminal.shows("Kick, step 1")
    with connect() as client:
        os.kill(client.run("status")["pid"], signal.SIGKILL)
    terminal.shows("has been restarted")


def test_it_follows_a_resize_and_draws_in_ascii_where_it_must(app):
    terminal = app("--audio", "none", env={"LC_ALL": "C"})
    assert terminal.shows("Kick, step 1").isascii()
    terminal.tmux("resize-window", "-x", 50, "-y", 10)
    terminal.shows("This window is 50x10")
    terminal.tmux("resize-window", "-x", 160, "-y", 50)
    assert terminal.shows("Perc").isascii()
