"""Where a project's audio files are: stored relative, missing, relinked and gathered."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from engine.model.errors import UserError
from engine.model.paths import paths_in
from engine.render.bounce import render
from engine.storage import files, projects
from tests import measure as m
from tests.recorded import sampler, written
from tests.studio import Studio

FILES = ("kit/soft.wav", "kit/hard.wav", "other/hard.wav", "other/voice.flac")


@pytest.fixture
def studio(tmp_path, monkeypatch):
    """Its files are a layer, a sample, a snapshot's sample and a clip."""
    for index, name in enumerate(FILES, 1):
        written(tmp_path / "work" / name, m.sine(300 * index, 0.1))
    monkeypatch.chdir(tmp_path / "work")
    studio = sampler("other/hard.wav", start=0.1).add("K", "kick", "....x")
    studio.do(
        """sound snapshot A Old
        set sound A sample none
        layer add A kit/soft.wav
        layer add A kit/hard.wav
        clip add Voice audio Strip other/voice.flac 0 auto
        save song.stepdeck"""
    )
    return studio


def stored(path):
    return sorted(re.findall(r'"(?:sample|path)": "(.*?)"', Path(path).read_text()))


def within(project, folder):
    return sorted(Path(path).relative_to(folder).as_posix() for path in paths_in(project))


def test_a_folder_moves_with_its_project(studio, tmp_path):
    assert stored("song.stepdeck") == sorted(FILES)
    before = studio.take(bars=0.5).audio
    moved = (tmp_path / "work").rename(tmp_path / "moved")
    take = Studio(projects.load(moved / "song.stepdeck")).take(bars=0.5)
    assert take.warnings == []
    assert np.array_equal(take.audio, before)


def test_saving_elsewhere_keeps_the_way_to_the_files(studio, tmp_path):
    studio.do("save ../song.stepdeck")
    assert stored("../song.stepdeck") == sorted(f"work/{name}" for name in FILES)
    studio.do("save kit/song.stepdeck")
    assert "../other/voice.flac" in stored("kit/song.stepdeck")
    assert projects.load("kit/song.stepdeck") == studio.project


def test_a_missing_file_is_named_and_kept_while_the_rest_plays(studio):
    Path("kit/hard.wav").unlink()
    again = Studio(projects.load("song.stepdeck"))
    assert again.project == studio.project
    assert again.do("sample missing")["missing"] == [
        {"path": str(Path("kit/hard.wav").absolute()), "sounds": ["A"]}
    ]
    take = again.take(bars=0.5)
    assert len(take.warnings) == 1
    assert "kit/hard.wav: no such file" in take.warnings[0]
    assert m.peak(m.part(take.left, 0, 0.4)) == 0 < m.peak(m.part(take.left, 0.5))


def test_relinking_one_file_finds_its_neighbours_and_is_undone(studio):
    start, before = studio.project, studio.take(bars=0.5).audio
    Path("kit").rename("new")
    assert studio.do("sample relink SOFT.wav new/soft.wav")["missing"] == []
    assert np.array_equal(studio.take(bars=0.5).audio, before)
    studio.do("undo")
    assert studio.project == start


def test_a_search_tells_namesakes_by_their_folders_and_takes_other_formats(studio, tmp_path):
    deep = tmp_path / "disk" / "deep"
    for name in ("kit", "other"):
        shutil.move(name, deep / name.upper())
    (deep / "OTHER/voice.flac").rename(deep / "Voice.WAV")
    assert studio.do("sample find ../disk")["message"] == "Relinked 4 files"
    found = ["KIT/hard.wav", "KIT/soft.wav", "OTHER/hard.wav", "Voice.WAV"]
    assert within(studio.project, deep) == found
    assert studio.project.sound_named("A").sample.endswith("KIT/hard.wav")


def test_a_search_does_not_guess_between_different_files(studio):
    Path("kit").rename("a")
    Path("other").rename("b")
    answer = studio.do("sample find .")
    assert "share the name of hard.wav" in answer["message"]
    assert [Path(path).name for path in answer["missing"]] == ["hard.wav"] * 2
    with pytest.raises(UserError, match="2 files are named"):
        studio.do("sample relink hard.wav a/hard.wav")


def test_a_gathered_folder_needs_nothing_else(studio, tmp_path, monkeypatch):
    before = studio.take(bars=0.5).audio
    studio.do("gather ../set")
    names = ["hard 2.wav", "hard.wav", "soft.wav", "voice.flac"]
    assert stored("../set/song.stepdeck") == [f"samples/{name}" for name in names]
    assert (studio.session.work.path, studio.session.work.unsaved) == (
        tmp_path / "set/song.stepdeck",
        False,
    )
    monkeypatch.chdir(tmp_path)
    shutil.rmtree(tmp_path / "work")
    project = projects.load((tmp_path / "set").rename(tmp_path / "sent") / "song.stepdeck")
    assert all(Path(path).is_file() for path in paths_in(project))
    assert np.array_equal(Studio(project).take(bars=0.5).audio, before)


def test_gathering_in_place_copies_only_what_is_outside_and_names_the_missing(studio, tmp_path):
    studio.do(f"layer add A {written(tmp_path / 'far.wav')}")
    Path("kit/soft.wav").unlink()
    for _ in range(2):
        assert studio.do("gather")["message"].endswith("Still missing: soft.wav")
        assert within(studio.project, tmp_path / "work") == sorted((*FILES, "samples/far.wav"))
    assert [path.name for path in Path("samples").iterdir()] == ["far.wav"]


@pytest.mark.parametrize(("out", "script"), [("kit/soft.wav", ""), ("kit", "strip add soft")])
def test_a_render_does_not_write_over_a_file_that_the_project_plays(studio, out, script):
    before = {path: path.read_bytes() for path in Path("kit").iterdir()}
    with pytest.raises(UserError, match=r"plays .*soft\.wav"):
        render(studio.project, out, bars=0.1, commands=script, stems=bool(script))
    with pytest.raises(UserError, match=r"plays .*soft\.wav"):
        studio.add("Other", "kick").do("sound export Other kit/soft.wav")
    assert {path: path.read_bytes() for path in Path("kit").iterdir()} == before


def test_a_gather_that_fails_leaves_nothing(studio, tmp_path, monkeypatch):
    def full(*arguments):
        raise UserError("no space left on device")

    before = studio.session.work
    monkeypatch.setattr(files, "write_bytes", full)
    with pytest.raises(UserError, match="no space"):
        studio.do("gather ../a/b")
    assert studio.session.work is before
    assert not (tmp_path / "a").exists()


def test_a_gather_does_not_replace_another_project(studio):
    Path("kit/song.stepdeck").write_text("another")
    with pytest.raises(UserError, match="exists already"):
        studio.do("gather kit")
