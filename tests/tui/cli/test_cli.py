import json
import subprocess
import sys

import pytest
import soundfile

import engine
from tests.services import served, stepdeck


def refused(done, cause):
    assert done.returncode != 0
    assert cause in done.stderr
    assert 1 <= len(done.stderr.splitlines()) <= 2, done.stderr
    return True


def test_version_and_help():
    assert stepdeck("--version").stdout.startswith("stepdeck 0.")
    assert all(name in stepdeck("--help").stdout for name in ("serve", "ctl", "render", "devices"))


def test_devices_lists_or_explains_without_library_chatter():
    done = stepdeck("devices")
    assert (done.returncode, done.stderr) == (0, "")
    assert "Audio outputs\n  " in done.stdout
    assert "MIDI ports\n  " in done.stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("ctl status", "is not running"),
        ("ctl --rig ../x status", "a rig's name"),
        ("ctl", "Missing argument"),
        ("render", "--out"),
        ("render -o x.wav --bars 0", "--bars must be"),
        ("render -o x.wav --bars nan", "--bars must be"),
        ("render -o x.wav --rate 10", "8000 to 192000"),
        ("render -o x.wav --block many", "--block"),
        ("render -o x.wav --script nowhere", "cannot read nowhere"),
        ("render missing.json -o x.wav", "cannot open missing.json"),
        ("render demo:polka -o x.wav", "no demo named"),
        ("render broken.json -o x.wav", "line 2"),
        ("render -o no/folder.wav", "cannot write"),
        ("render demo:house -o x.wav --script broken.json --events broken.json", "named twice"),
        ("serve broken.json --audio none", "line 2"),
        ("serve --block 0", "--block must be"),
        ("--frobnicate", "--frobnicate"),
        ("", "needs a terminal"),
    ],
)
def test_a_user_error_is_a_plain_line_and_changes_nothing(tmp_path, arguments, cause):
    (tmp_path / "broken.json").write_text('{"format": 1,\n "bpm": oops}')
    assert refused(stepdeck(*arguments.split(), cwd=tmp_path, stdin=subprocess.DEVNULL), cause)
    assert [path.name for path in tmp_path.iterdir()] == ["broken.json"]


def test_ctl_prints_json_and_what_it_builds_renders(tmp_path):
    with served(tmp_path / "new.json") as (process, _):
        lines = "strip add 'My drums'\n# a comment\n\nsound add 'My drums' Kick kick\r\n"
        piped = stepdeck("ctl", "-", input=lines + "steps Kick x...x...\nget project strips")
        answers = [json.loads(line) for line in piped.stdout.splitlines()]
        assert answers == [{"ok": True}] * 3 + [["My drums"]]
        assert stepdeck("ctl", "nudge", "project", "bpm", "-20").returncode == 0
        assert stepdeck("ctl", "get project bpm").stdout == "100.0\n"
        assert stepdeck("ctl", "get", "strip", "My drums", "mute").stdout == "false\n"
        assert json.loads(stepdeck("ctl", "status").stdout)["pid"] == process.pid
        wrong = stepdeck("ctl", "set", "project", "bpm", "1200")
        assert (wrong.returncode, wrong.stdout) == (1, "")
        assert refused(wrong, "40 to 300")
        mixed = stepdeck("ctl", "-", input="frobnicate\nsave\n")
        assert refused(mixed, "line 1: no command named")
        assert refused(stepdeck("serve", "--audio", "none"), "running already")
        assert stepdeck("ctl", "quit").returncode == 0
        assert process.wait(60) == 0

    arguments = "render", "new.json", "-o", "out.wav", "--bars", 1, "--events", "notes.jsonl"
    assert stepdeck(*arguments, cwd=tmp_path).returncode == 0
    info = soundfile.info(tmp_path / "out.wav")
    assert (info.frames, info.channels, info.samplerate, info.subtype) == (
        115200,
        2,
        48000,
        "PCM_24",
    )
    notes = [json.loads(line) for line in (tmp_path / "notes.jsonl").read_text().splitlines()]
    assert [note["frame"] for note in notes] == [0, 28800]


def test_serve_can_start_playing():
    with served("demo:house", "--play") as (_, client):
        assert client.run("status")["playing"]


def test_the_app_and_ctl_load_neither_numba_nor_numpy():
    code = "import sys, tui.app, tui.cli.dispatch, tui.cli.ctl, tui.cli.launch"
    code += "; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "textual" in loaded.split()
    assert not {"numba", "numpy", "llvmlite"} & set(loaded.split())


def test_the_public_names_load_save_and_render(tmp_path):
    assert all(getattr(engine, name) for name in engine.__all__)
    engine.save(engine.load("demo:house").but(bpm=240), tmp_path / "fast.json")
    done = engine.render(engine.load(tmp_path / "fast.json"), tmp_path / "fast.wav", bars=1)
    assert done.frames == soundfile.info(tmp_path / "fast.wav").frames == 48000
