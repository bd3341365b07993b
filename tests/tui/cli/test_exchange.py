"""`import`, `export` and `render`, as a user runs them."""

import json
import os
import pty
import signal
import subprocess

import pytest
import soundfile

from engine.storage import projects
from tests.services import STEPDECK, running, stepdeck
from tests.storage.midi.midi_files import BEAT, hits, in_file, midi, tempo, times
from tests.terminal import eventually
from tests.tui.cli.test_cli import refused

LOOP = midi([tempo(0, 100), tempo(2 * BEAT, 150), *hits(36, 0, 500, 3 * BEAT, channel=2)])


@pytest.fixture(autouse=True)
def _in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "Loop.MID").write_bytes(LOOP)


def test_a_file_goes_in_is_rendered_and_comes_out_again(tmp_path):
    plain = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = stepdeck("import", "Loop.MID", "-o", "é", "--drums", 2, env=plain)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith("Imported 3 notes for 1 sound")
    assert stepdeck("render", "é", "-o", "a.FLAC", "--depth", 16, "--events", "log").returncode == 0
    assert stepdeck("export", "é", "-o", "out.Mid").returncode == 0
    logged = [json.loads(line)["frame"] for line in (tmp_path / "log").read_text().splitlines()]
    assert logged == [0, 30000, 76800]
    assert soundfile.info("a.FLAC").frames == 96000
    assert times(in_file("out.Mid")) == pytest.approx(times(in_file("Loop.MID")), abs=1e-4)
    assert "Added to" in stepdeck("import", "Loop.MID", "-o", "é").stdout
    assert [sound.engine for sound in projects.load("é").sounds()] == ["kick", "juno"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("import missing.mid -o new", "no such file"),
        ("import cut.mid -o new", "cut short in track 1"),
        ("import Loop.MID -o cut.mid", "cannot open"),
        ("import Loop.MID -o demo:house", "name a project file"),
        ("export Loop.MID -o out.mid", "not a text file"),
        ("export demo:house -o out.wav", "must end in .mid"),
    ],
)
def test_a_refusal_is_a_plain_line_and_changes_nothing(tmp_path, arguments, cause):
    (tmp_path / "cut.mid").write_bytes(LOOP[:-9])
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert refused(stepdeck(*arguments.split()), cause)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_render_streams_behind_a_bar_and_leaves_nothing_if_it_is_ended(tmp_path):
    ours, theirs = pty.openpty()
    words = *STEPDECK, "render", "demo:house", "-o", "long.wav", "--bars", 5000
    terminal = os.environ | {"TERM": "xterm"}
    with running(words, stdin=subprocess.DEVNULL, stderr=theirs, env=terminal) as process:
        eventually(lambda: any(path.stat().st_size > 1e6 for path in tmp_path.glob(".long.*")))
        eventually(lambda: b"Rendering" in os.read(ours, 4096))
        process.send_signal(signal.SIGTERM)
        assert process.wait(60) == 130
    os.close(ours)
    os.close(theirs)
    assert [path.name for path in tmp_path.iterdir()] == ["Loop.MID"]
