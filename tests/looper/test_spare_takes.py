"""Clearing a project's folder of the takes that nothing needs."""

import os
import shutil

import pytest

from engine.model.errors import UserError
from engine.storage import folders, projects, spare_takes, takes
from engine.storage.keeping import aside
from engine.storage.work import Work
from tests.looper.takes import noise, played
from tests.studio import Studio


@pytest.fixture
def song(tmp_path):
    """It is saved with a take and an overdub. The studio has it open, less the overdub."""
    path, studio = tmp_path / "song.stepdeck", Studio()
    cycle = "; ".join(f"@{beat} loop cycle" for beat in (0, 3, 4, 7))
    played(f"channel add Läs audio; {cycle}; @9 save {path}", noise(2), bars=3)
    shutil.rmtree(takes.pool())
    studio.do(f"open {path}")
    return studio, path, studio.project


def drop_the_overdub(studio, path):
    studio.do(f"loop undo\nsave\nopen {path}")


def test_only_an_unused_take_goes_only_when_asked_and_it_can_be_had_back(song):
    studio, path, before = song
    kept, spare = (take.path for take in before.channels[0].current.takes)
    (own := takes.folder_of(path) / "my bounce.wav").write_bytes(b"mine")
    drop_the_overdub(studio, path)
    assert studio.do("loop unused")["unused"] == [spare]
    assert len(list(own.parent.iterdir())) == 3
    assert "Moved 1 unused take, 0.7 MB" in studio.do("loop prune")["message"]
    assert set(map(str, own.parent.iterdir())) == {kept, str(own)}
    assert studio.do("loop prune")["message"] == "No take is unused"
    projects.save(before, path)
    assert studio.do(f"open {path}\nsample find {folders.pruned()}")["missing"] == []


def long_afterwards():
    takes.make_pool()
    for each in folders.data().rglob("*.wav"):
        os.utime(each, (0, 0))
    spare_takes.expire()


def test_a_project_that_prune_could_not_see_is_told_where_its_take_is_however_late(song):
    studio, path, before = song
    (far := path.parent / "far" / "away.stepdeck").parent.mkdir()
    projects.save(before, far)
    drop_the_overdub(studio, path)
    studio.do(f"loop prune\nopen {far}")
    long_afterwards()
    [warning] = studio.take(bars=1 / 16).warnings
    assert "loop prune has moved it; `sample find" in warning
    studio.do(f"sample find {folders.pruned()}\nsave")
    shutil.rmtree(folders.pruned())
    assert studio.do(f"open {far}\nsample missing") == {"missing": []}


@pytest.mark.parametrize("use", ["set sound S sample {}", "clip add C audio Strip {} 0 4"])
def test_a_save_keeps_a_take_from_the_data_folder_whatever_plays_it(studio, tmp_path, use):
    takes.write(take := takes.new_path("Voice"), noise(1), 48000)
    studio.add("S", "sampler").do(f"{use.format(take)}\nsave {tmp_path}/song.stepdeck")
    long_afterwards()
    assert not list(takes.pool().iterdir())
    assert studio.do(f"open {tmp_path}/song.stepdeck\nsample missing") == {"missing": []}
    assert studio.do("loop unused")["unused"] == []


@pytest.mark.parametrize(
    "lines",
    [
        "loop undo",
        "loop undo\nsave\nrestore set",
        "snapshot save Old\nloop undo\nsave\nopen {path}",
        "save {path.parent}/far/away.sd\nopen {path}\nloop undo\nsave\nopen {path}\n"
        "setlist add {path.parent}/far/away.sd",
        "snapshot save Old\nloop undo\nsave\nopen {path}\nsnapshot remove Old",
    ],
    ids=["the file", "undo", "a snapshot", "the set list", "a snapshot that undo holds"],
)
def test_a_take_stays_for(song, lines):
    studio, path, _ = song
    (path.parent / "far").mkdir()
    assert studio.do(f"{lines.format(path=path)}\nloop unused")["unused"] == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_take_stays_for_a_copy_of_the_project(song, encoding):
    studio, path, _ = song
    path.with_name("song.stepdeck.bak").write_text(path.read_text(), encoding)
    drop_the_overdub(studio, path)
    assert studio.do("loop unused")["unused"] == []


def test_a_take_stays_for_work_that_was_set_aside(song):
    studio, path, before = song
    aside.unsaved_work(Work(before))
    drop_the_overdub(studio, path)
    assert studio.do("loop unused")["unused"] == []


def test_nothing_goes_while_a_file_that_might_need_it_cannot_be_read(song):
    studio, path, _ = song
    drop_the_overdub(studio, path)
    with path.with_name("huge.stepdeck").open("wb") as file:
        file.truncate(projects.MAX_SIZE + 1)
    with pytest.raises(UserError, match=r"cannot tell which takes are needed by .*huge"):
        studio.do("loop prune")
    assert len(list(takes.folder_of(path).iterdir())) == 2
