"""Text gives the same result however it was saved or typed."""

import codecs
import io
import json
import sys
import unicodedata

import pytest

from engine.model.errors import UserError
from engine.render import script
from engine.storage import config, folders, projects
from tui.actions.registry import ACTIONS
from tui.cli.ctl import ctl
from tui.config import load_config
from tui.keymap import load_keymap
from tui.theme import load_themes

FORMS = {
    "plain": str.encode,
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "Notepad's UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "big-endian UTF-16": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-le"),
}
COMMANDS = f"""STRIP Add Bäss
# déjà
Sound ADD {unicodedata.normalize("NFD", "BÄSS")} Flûte JUNO
STEPS flûte X.x.
SET Project BPM 99
Set Strip bäss MUTE On
GET project Strips
"""


@pytest.fixture(params=FORMS.values(), ids=FORMS)
def saved(request):
    def save(path, text):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(request.param(text))
        return path

    return save


@pytest.fixture
def meant(studio):
    studio.add("Flûte", "juno", "x.x.", strip="Bäss")
    studio.do("set project bpm 99\nset strip Bäss mute on")
    return studio.project


def test_a_project(saved, meant, tmp_path):
    text = json.dumps(json.loads(projects.encode(meant)), indent=1, ensure_ascii=False)
    assert projects.load(saved(tmp_path / "É.STEPDECK", text)) == meant


def test_a_script(saved, meant, studio, tmp_path):
    studio.do("new")
    take = studio.take(script.read(saved(tmp_path / "moves.TXT", COMMANDS)), bars=1 / 16)
    assert (take.project, take.answers) == (meant, [["Bäss"]])


def test_scripts_that_were_joined_with_their_marks(tmp_path):
    (path := tmp_path / "both").write_bytes(b"\xef\xbb\xbf@1 play\n\xef\xbb\xbf@2 stop\n")
    assert list(script.read(path)) == [(1, 1, "play"), (2, 2, "stop")]


def test_the_apps_and_the_rigs_settings(saved):
    saved(config.path(), '# réglages\nKeymap = "AZERTY"\n[MIDI]\nClock_Out = "On"\n')
    saved(folders.config() / "keys.toml", '[KEYS]\nPlay = ["F5", "é"]\n')
    saved(folders.config() / "themes" / "Été.TOML", '[Colours]\nText = "RED"\n')
    settings, faults = load_config()
    keymap, keymap_faults = load_keymap(settings.keymap, ACTIONS)
    themes, theme_faults = load_themes()
    assert faults + keymap_faults + theme_faults == []
    assert (keymap.label("play", 2), keymap.pads[4:6]) == ("f5, é", "az")
    assert themes["été"].colours["text"] == "red"
    assert config.load().midi.clock_out


def piped(monkeypatch, data):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(data))))
    ctl("default", ["-"])


def test_lines_piped_to_ctl(meant, start_rig, monkeypatch, capsys):
    rig = start_rig()
    for form in FORMS.values():
        rig.run("new")
        piped(monkeypatch, form(COMMANDS))
        assert rig.session.project == meant
        assert json.loads(capsys.readouterr().out.splitlines()[-1]) == ["Bäss"]
    with pytest.raises(UserError, match="not text"):
        piped(monkeypatch, b"RIFF\0\0\0\0")
