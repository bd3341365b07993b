"""`./run`, on a pretend Debian: small scripts stand in for apt, sudo and Python, and keep a log."""

import os
import pty
import shutil
import subprocess

import pytest

from tests.conftest import ROOT

FAKES = {
    "id": 'echo "$FAKE_UID"',
    "dpkg-query": "exit 1",
    "apt-get": 'echo "apt-get $*" >>"$LOG"',
    "sudo": 'echo "sudo" >>"$LOG"; exec "$@"',
    "python3": """
        case "$*" in
            "-m venv"*) mkdir -p "$4/bin" && cp "$0" "$4/bin/python" ;;
            "- "*) printf 'numba\\npython-rtmidi\\n' ;;
            *--only-binary*) exit "$NO_WHEEL" ;;
            "-m pip"* | "-P -m tui"*) echo "python $*" >>"$LOG" ;;
        esac""",
}


@pytest.fixture
def run(tmp_path):
    checkout, programs = tmp_path / "my checkout", tmp_path / "bin"
    shutil.copytree(ROOT / ".ci", checkout / ".ci")
    for name in ("run", "pyproject.toml"):
        shutil.copy(ROOT / name, checkout)
    programs.mkdir()
    for name, body in FAKES.items():
        (programs / name).write_text(f"#!/bin/sh\n{body}\n")
        (programs / name).chmod(0o755)

    def start(uid=0, answers="", no_wheel=0):
        log = tmp_path / "log"
        log.write_text("")
        env = {
            "PATH": f"{programs}:{os.defpath}",
            "LOG": log,
            "FAKE_UID": uid,
            "NO_WHEEL": no_wheel,
        }
        keyboard, terminal = pty.openpty()
        os.write(keyboard, answers.encode())
        done = subprocess.run(
            [checkout / "run", "a song"],
            env={name: str(value) for name, value in env.items()},
            stdin=terminal,
            capture_output=True,
            text=True,
            timeout=60,
        )
        os.close(keyboard)
        os.close(terminal)
        assert done.returncode == 0, done.stderr
        assert log.read_text().endswith("tui.cli.main a song\n")
        return log.read_text(), done.stderr

    start.checkout = checkout
    return start


def test_root_installs_at_once_and_a_second_run_does_nothing_but_start(run):
    log, _ = run()
    assert ("libportaudio2" in log, "sudo" in log, "g++" in log) == (True, False, False)
    assert run() == ("python -P -m tui.cli.main a song\n", "")


def test_a_changed_dependency_is_installed(run):
    run()
    with (run.checkout / "pyproject.toml").open("a") as file:
        file.write("\n")
    assert "-m pip install" in run()[0]


def test_others_are_asked_first(run):
    log, said = run(uid=1000, answers="\n")
    assert ("[Y/n]" in said, "sudo" in log, "libportaudio2" in log) == (True, True, True)


def test_if_declined_it_starts_all_the_same_with_the_hint(run):
    log, said = run(uid=1000, answers="n\nn\n", no_wheel=1)
    assert "apt-get" not in log
    assert "sudo apt install libportaudio2" in said
    assert "without MIDI" in said


def test_without_a_wheel_rtmidi_is_built(run):
    log, _ = run(no_wheel=1)
    assert log.index("libasound2-dev") < log.index("python-rtmidi")
