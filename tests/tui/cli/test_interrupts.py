"""Ctrl+C during start-up, at exact moments: as a module is imported."""

import os
import select
import signal
import subprocess
import sys

import pytest

from tests.services import running
from tests.terminal import PATIENCE, eventually

PROGRAM = """
import signal, sys, time

def press():
    signal.raise_signal(signal.SIGINT)

def in_a_finaliser():
    type("Thing", (), {"__del__": lambda self: press()})()
    time.sleep(600)

def turned_into_another_error():
    try:
        press()
    except KeyboardInterrupt:
        pass
    raise ImportError

def twice():
    try:
        press()
    finally:
        press()
        print("cleaned up")

module, how = sys.argv.pop(1), sys.argv.pop(1)
waiting = [module]

def watch(event, facts):
    if event == "import" and facts[0] in waiting:
        waiting.clear()
        globals()[how]()

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(watch)
from tui.cli.main import main
sys.exit(main())
"""


@pytest.mark.parametrize(
    ("module", "how", "arguments"),
    [
        ("engine", "press", "--version"),
        ("typer", "press", "--version"),
        ("typer", "in_a_finaliser", "--version"),
        ("msgspec", "turned_into_another_error", "ctl status"),
        ("typer", "twice", "--version"),
        ("engine.rig.rig", "press", "serve --audio none"),
        ("numpy", "turned_into_another_error", "render -o out.wav"),
    ],
)
def test_it_ends_with_130_and_says_nothing(tmp_path, module, how, arguments):
    command = sys.executable, "-c", PROGRAM, module, how, *arguments.split()
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, timeout=PATIENCE)
    assert (done.returncode, done.stderr) == (130, "")
    assert done.stdout == ("cleaned up\n" if how == "twice" else "")
    assert list(tmp_path.iterdir()) == []


def test_one_that_was_held_back_while_python_started_is_not_lost():
    def press_while_blocked():
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        signal.raise_signal(signal.SIGINT)

    command = sys.executable, "-m", "tui.cli.main", "--version"
    done = subprocess.run(command, capture_output=True, preexec_fn=press_while_blocked)
    assert (done.returncode, done.stdout, done.stderr) == (130, b"", b"")


TAKING_THE_SCREEN = """
import signal, sys
from textual.drivers.linux_driver import LinuxDriver
from tui.cli.main import main

LinuxDriver._enable_mouse_support = lambda self: signal.raise_signal(signal.SIGINT)
sys.exit(main())
"""


def test_one_as_the_app_takes_the_screen_gives_the_screen_back(start_rig):
    def has_ended():
        ended = app.poll() is not None
        while select.select([ours], [], [], 0)[0]:
            drawn.extend(os.read(ours, 1 << 16))
        return ended

    start_rig()
    (ours, theirs), drawn = os.openpty(), bytearray()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    with running((sys.executable, "-c", TAKING_THE_SCREEN), **streams) as app:
        eventually(has_ended)
    os.close(ours)
    os.close(theirs)
    assert drawn.count(b"\x1b[?1049h") == drawn.count(b"\x1b[?1049l") == 1
    assert b"Traceback" not in drawn
