"""Paths as terminals write them when a file is dragged in."""

import re
import shlex
from urllib.parse import quote

import numpy as np
import pytest
import soundfile

from engine.commands import words
from engine.commands.registry import COMMANDS
from engine.model.errors import UserError
from engine.storage import dragged, files

NAME = "My Loops/it's 100% (é) #1"


def _windows(path):
    """The test's folder stands for drive C:, as /mnt/c does under WSL."""
    return "C:\\" + str(path).partition("/c/")[2].replace("/", "\\")


FORMS = {
    "single quotes": lambda path: shlex.quote(str(path)) + " ",
    "double quotes": lambda path: f'"{path}"',
    "backslashes": lambda path: re.sub(r"([ '()#])", r"\\\1", str(path)) + " ",
    "address": lambda path: path.as_uri() + "\r\n",
    "address with a host": lambda path: "file://localhost" + quote(str(path), safe="/'()"),
    "quoted address": lambda path: f"'{path.as_uri()}'",
    "Windows": lambda path: f'"{_windows(path)}" ',
    "Windows address": lambda path: "file:///" + quote(_windows(path).replace("\\", "/")),
}


@pytest.fixture
def stem(tmp_path, monkeypatch):
    monkeypatch.setattr(dragged, "WSL_DRIVES", tmp_path)
    (tmp_path / "c" / NAME).parent.mkdir(parents=True)
    return tmp_path / "c" / NAME


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_a_dragged_path_is_read_whether_or_not_it_exists(stem, form, tmp_path):
    for _ in ("new", "there"):
        (word,) = words.split(form(stem))
        assert files.resolved(form(stem), tmp_path) == files.resolved(word, tmp_path) == stem
        assert dragged.paths(form(stem)) == [str(stem)]
        assert dragged.paths(f"{form(stem)} {form(stem)}") == [str(stem)] * 2
        stem.touch()


# Each with the suffix of its file.
USES = """
save {} .stepdeck, open {} .stepdeck, new {} .new, snapshot export One {} .json
snapshot import {} .json, sound export Kick {} .flac, export {} .mid, import {} .mid
set sound Loop sample {} .wav, layer add Loop {} .wav, sample preview {} .wav, sample shape {} .wav
clip add Tape audio Strip {} 0 auto .wav, sample relink {} {} .wav, gather {} .folder
sample find {} .folder, loop export {} .mid, capture to {} .ogg, setlist add {} .stepdeck
set capture folder {} .folder
"""


def test_every_command_that_takes_a_path_takes_a_dragged_one(stem, start_rig, monkeypatch):
    uses = [use.strip().rpartition(" ")[::2] for use in re.split("[,\n]", USES.strip())]
    takers = {n for n, c in COMMANDS.items() if re.search("PATH|FILE|FOLDER", " ".join(c.usages()))}
    assert all(any(line.startswith(" ".join(name)) for line, _ in uses) for name in takers)

    class ReadError(Exception):
        pass

    def stop_at(word, folder):
        raise ReadError(absolute(word, folder))

    rig = start_rig()
    soundfile.write(f"{stem}.wav", np.zeros(99), 8000)
    for line in ("strip add Strip", "sound add Strip Kick kick", "sound add Strip Loop sampler"):
        rig.run(line)
    rig.run("snapshot save One")
    rig.run("channel add Keys midi")
    absolute = files.folders._absolute
    monkeypatch.setattr(files.folders, "_absolute", stop_at)
    for line, suffix in uses:
        path = stem.with_name(stem.name + suffix)
        for form in FORMS.values():
            with pytest.raises(ReadError) as read:
                rig.run(line.replace("{}", form(path)))
            assert read.value.args == (path,)
    monkeypatch.undo()


@pytest.mark.parametrize(
    "name", ["'quoted'", "back\\ slash", "space ", "C:\\x", "a%20b", "file:/x"]
)
def test_a_files_own_name_wins(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).touch()
    assert files.resolved(name, tmp_path) == files.resolved(f"{tmp_path}/{name}", tmp_path)
    assert files.resolved(name, tmp_path) == tmp_path / name


def test_a_new_name_is_as_it_was_typed(tmp_path):
    (tmp_path / "a\\b").mkdir()
    for name in ("'97 mix'", "rock 'n' roll", "50%25", f"{tmp_path}/a\\b/new"):
        assert files.resolved(name, tmp_path) == tmp_path / name
    assert dragged.path("'/my music'/new song", tmp_path) == "/my music/new song"


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("D:\\Loops\\a.wav", "on Windows's drive D:; copy it to this machine"),
        ("\\\\nas\\loops\\a.wav", "on the machine nas"),
        ("file://another-laptop/home/a.wav", "on the machine another-laptop"),
        ("file:///a%00b", "not a file name"),
    ],
)
def test_a_path_that_is_not_on_this_machine_says_so(stem, studio, text, why):
    with pytest.raises(UserError, match=why):
        studio.do(f"import {text}")


def test_windows_and_wsl_keep_their_own_paths(tmp_path, monkeypatch):
    assert dragged.paths('"\\\\wsl.localhost\\Debian\\home\\a b.wav"') == ["/home/a b.wav"]
    monkeypatch.setattr("sys.platform", "win32")
    found = dragged.paths('C:\\a.wav "\\\\nas\\b c.wav" file:///C:/d%20e.wav')
    assert found == ["C:\\a.wav", "\\\\nas\\b c.wav", "C:/d e.wav"]
    assert words.split("open C:\\\\a\\\\b A:\\ B") == ["open", "C:\\a\\b", "A: B"]


def test_typing_is_a_drop_only_if_it_names_files(stem):
    stem.touch()
    assert dragged.is_drop(f'"{stem}" ')
    assert not any(
        map(dragged.is_drop, ("/", "/tmp", "/a/tempo", f"o{stem}", f"{stem}\r", "C:\\x"))
    )
