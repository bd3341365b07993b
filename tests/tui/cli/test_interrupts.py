"""Ctrl+C during start-up, at exact moments: as a module is imported."""

import signal
import subprocess
import sys

import pytest

from tests.terminal import PATIENCE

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
