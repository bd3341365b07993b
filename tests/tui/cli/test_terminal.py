"""The app in a real terminal, with its rig in another process."""

import os
import re
import signal
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from engine import UserError, connect, load
from engine.protocol.messages import socket_path
from engine.storage import folders
from engine.storage.keeping.recovery import Recovery
from tests.processes import has_ended, noting_pid
from tests.services import require, served, when_running
from tests.terminal import PATIENCE, Terminal, eventually
from tui.cli.hangup import TerminalLock

INSTALLED = Path(sys.executable).with_name("stepdeck")


class App(Terminal):
    def __init__(self, folder, arguments, **options):
        quiet = "--midi-api=none"  # or a notice that there is none may cover the context line
        self._pid = folder / f"pid-{id(self)}"
        super().__init__(
            noting_pid(self._pid, INSTALLED, *arguments, quiet), folder=folder, **options
        )

    @property
    def pid(self):
        return int(eventually(lambda: self._pid.exists() and self._pid.read_text()))

    def close(self):
        """Returns once the app has done all that it does on a hang-up."""
        pid = self.pid
        super().close()
        eventually(lambda: has_ended(pid))


@pytest.fixture
def app(tmp_path):
    require("tmux", "ps")
    terminals = []

    def start(*arguments, **options):
        terminals.append(App(tmp_path, arguments, **options))
        return terminals[-1]

    yield start
    with suppress(UserError), connect() as client:
        client.run("quit")
        eventually(lambda: client.closed)
    for terminal in terminals:
        terminal.close()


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


def test_two_terminals_share_a_rig_and_one_can_leave_and_come_back_to_its_place(app):
    with served("demo:house", "--play", "--midi-api=none") as (rig, client):
        one, other = app(), app()
        one.shows("space Stop")
        other.shows("space Stop")
        one.type(">>")
        other.shows("126.0 BPM")
        other.type("u")
        one.shows("124.0 BPM")
        one.type("\tej\x04")
        one.shows("still running")
        assert client.run("status")["playing"]
        back = app()
        back.shows("Clap: ")
        back.press("C-q")
        assert "Traceback" not in other.shows("exit status 0")
        assert rig.wait(PATIENCE) == 0


def test_closing_a_local_terminal_saves_and_ends_the_rig_that_it_started(app):
    terminal = app("--audio", "none")
    terminal.shows("Kick, step 1")
    with when_running(watch=True) as client:
        terminal.type(">")
        eventually(lambda: client.project.bpm == 125)
        terminal.close()
        eventually(lambda: client.closed)
        assert client.dismissed
    assert Recovery(folders.rig("default")).latest()[0].work.project.bpm == 125


@pytest.mark.parametrize("asked", [True, False])
def test_it_plays_on_if_asked_to_or_if_another_terminal_is_attached(app, asked):
    terminal = app("--audio", "none", *["--keep-playing"] * asked)
    terminal.shows("Kick, step 1")
    other = None if asked else TerminalLock("default")
    with when_running() as client:
        client.run("play")
        terminal.close()
        assert client.run("status")["playing"]
    assert asked or other.is_last()


def test_a_rig_that_dies_is_restarted_with_its_work_its_options_and_its_beat(app):
    terminal = app("--audio", "none", "--rate", "44100", size=(200, 24))
    terminal.shows("Kick, step 1")
    terminal.type(" >")
    store = Recovery(folders.rig("default"))
    eventually(lambda: (last := store.latest()[0]) and last.work.project.bpm == 125)
    with connect() as client:
        dead = client.run("status")["pid"]
        os.kill(dead, signal.SIGKILL)
    terminal.shows("The rig died and has been restarted")
    terminal.type(">")
    terminal.shows("126.0 BPM")
    with connect() as client:
        status = client.run("status")
    assert (status["playing"], status["rate"], status["pid"] != dead) == (True, 44100, True)


def test_it_follows_a_resize_and_draws_in_ascii_where_it_must(app):
    terminal = app("--audio", "none", env={"LC_ALL": "C"})
    assert terminal.shows("Kick, step 1").isascii()
    terminal.tmux("resize-window", "-x", 50, "-y", 10)
    terminal.shows("This window is 50x10")
    terminal.tmux("resize-window", "-x", 160, "-y", 50)
    assert terminal.shows("Perc").isascii()
    terminal.press("e")
    terminal.shows("left/right Adjust")


def test_with_no_color_it_sends_no_colours_and_a_lists_highlight_still_shows(app):
    terminal = app("--audio", "none", env={"NO_COLOR": "1"})
    terminal.shows("Kick, step 1")
    terminal.press("?", "Down")
    eventually(
        lambda: re.search(r"\x1b\[[\d;]*7m(\x1b\[\d+m)*Toggle the", terminal.screen(colours=True))
    )
    codes = re.findall(r"\x1b\[([\d;]*)m", terminal.screen(colours=True))
    assert {part for code in codes for part in code.split(";")} <= {*"01247", "39", "49"}
