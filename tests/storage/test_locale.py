"""Names that the system's locale cannot spell, and files' names that spell nothing."""

import os
import subprocess
import sys

import numpy as np
import pytest
import soundfile

from engine.model.errors import UserError
from engine.storage import folders, projects
from tests.services import served, stepdeck
from tests.terminal import eventually

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="elsewhere names are Unicode")
ASCII = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
SCRIPT = """
preset save Flûte Doux-é
snapshot save Été
channel add Vóz audio
set channel Vóz source master
loop record
@4 loop play
@4.2 save 日本.stepdeck
"""


def test_a_render_writes_all_its_files_and_names_the_sample_that_it_cannot_read(studio, tmp_path):
    soundfile.write(sample := tmp_path / "é.wav", np.ones(99) / 4, 8000)
    studio.add("Flûte", "sampler", "x", strip="Bäss").do(f"set sound Flûte sample {sample}")
    projects.save(studio.project, tmp_path / "song.stepdeck")
    (tmp_path / "script").write_text(SCRIPT, "utf-8")
    (tmp_path / "out.wav").touch()
    words = "render song.stepdeck -o out.wav --script script --bars 1.25 --rate 8000 --stems"
    done = subprocess.run(
        [sys.executable, "-m", "tui.cli.main", *words.split()],
        cwd=tmp_path,
        env=os.environ | ASCII,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "locale cannot spell its name" in done.stderr
    assert (tmp_path / "out-B_ss.wav").exists()
    assert projects.load(tmp_path / "日本.stepdeck").channels[0].current.takes
    assert len(list(folders.data().glob("presets/sampler/doux-_-*.json"))) == 1


def test_a_project_whose_samples_could_not_be_autosaved_is_not_opened(studio, tmp_path):
    (plain := tmp_path / "plain").mkdir()
    soundfile.write(plain / "a.wav", np.ones(99) / 4, 8000)
    studio.do(f"save {plain}/empty")
    studio.add("S", "sampler").do(f"set sound S sample {plain}/a.wav\nsave {plain}/song")
    old = plain.rename(tmp_path / os.fsdecode(b"caf\xe9"))
    studio.do(f"open {old}/empty")
    with pytest.raises(UserError, match="the name of its folder is not plain text"):
        studio.do(f"open {old}/song")
    assert not studio.project.strips


def test_a_rig_takes_utf8_from_its_fifo_and_finds_a_file_by_that(tmp_path, monkeypatch):
    projects.save(projects.load("demo:house").but(bpm=99.0), tmp_path / "é")
    for name, value in ASCII.items():
        monkeypatch.setenv(name, value)
    with served("--fifo", "pipe", cwd=tmp_path) as (_, client):
        (tmp_path / "pipe").write_bytes("open é\nstrip add Çà\n".encode())
        eventually(lambda: "Çà" in client.run("get project strips"))
        assert client.run("get project bpm") == 99


def test_a_client_sends_a_name_that_its_own_locale_lacks(start_rig):
    rig = start_rig()
    done = stepdeck("ctl", "-", input="strip add Çà\n", encoding="utf-8", env=os.environ | ASCII)
    assert done.returncode == 0, done.stderr
    assert rig.run("get project strips") == ["Çà"]
