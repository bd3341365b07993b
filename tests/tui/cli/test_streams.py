"""Stdout and stderr that are full, closed, or a pipe with no reader."""

import os
import subprocess
from pathlib import Path

import pytest

from tests.services import STEPDECK
from tests.terminal import PATIENCE

pytestmark = pytest.mark.skipif(not Path("/dev/full").exists(), reason="no /dev/full")


def run(words, **options):
    """`words` are a shell's, with its redirections."""
    command = "sh", "-c", f'exec "$@" {words}', "sh", *STEPDECK
    done = subprocess.run(command, stderr=subprocess.PIPE, text=True, timeout=PATIENCE, **options)
    return done.returncode, done.stderr


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--version >/dev/full", "no space left on device"),
        ("--help >&-", "it is closed"),
        ("service --print >&-", "it is closed"),
    ],
)
def test_output_that_is_lost_is_a_failure_with_one_line(words, cause):
    assert run(words) == (1, f"stepdeck: cannot write to stdout: {cause}\n")


def test_letters_that_the_locale_lacks_do_not_end_it():
    code = "from tui.cli import streams; streams.guard(); print('B\\xe4ss \\udce9')"
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run([STEPDECK[0], "-c", code], capture_output=True, env=environment)
    assert (done.stdout, done.stderr) == (b"B?ss \xe9\n", b"")


def test_a_reader_that_has_gone_ends_it_quietly():
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as pipe:
        assert run("--help", stdout=pipe) == (141, "")


def test_ctl_says_how_far_it_came(start_rig):
    rig = start_rig()
    status, said = run("ctl - >/dev/full", input="set project bpm 99\nset project bpm 77\n")
    assert (status, rig.session.project.bpm) == (1, 99)
    assert said.endswith("no space left on device; no line after line 1 was run\n")
    assert run("ctl - <&-") == (1, "stepdeck: cannot read stdin: it is closed\n")


@pytest.mark.parametrize("redirection", ["2>/dev/full", "2>&-"])
def test_a_useless_stderr_changes_neither_the_status_nor_stdout(tmp_path, redirection):
    assert run(f"render --frobnicate {redirection} >out", cwd=tmp_path) == (2, "")
    assert (tmp_path / "out").read_text() == ""
