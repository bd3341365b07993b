"""A save never loses what was in its way."""

import os
import shutil
import threading
from pathlib import Path

import numpy as np
import pytest
import soundfile

from engine.model.errors import UserError
from engine.model.paths import paths_in
from engine.model.project import Project
from engine.storage import files, folders, projects
from engine.storage.keeping import aside
from tests.studio import Studio


@pytest.fixture
def s(studio, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    studio.add("S", "kick", "x...").do("save song\nset project bpm 90")
    return studio


def set_aside():
    return [projects.load(path) for path in aside.listed(aside.REPLACED)]


def sampled(studio, path):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, np.sin(np.arange(3000) / 9) / 4, 22050)
    studio.add("P", "sampler", "x").do(f"set sound P sample {path}")


@pytest.mark.parametrize("line", ["save", "save song", "save ./sub/../song", "save link", "gather"])
def test_a_file_that_changed_since_it_was_opened_is_refused(s, line):
    Path("link").symlink_to("song")
    Studio().do("open song\nset project swing 60\nsave")
    before = Path("song").read_bytes()
    with pytest.raises(UserError, match=r"has changed since it was opened.*save PATH force"):
        s.do(line)
    assert (Path("song").read_bytes(), s.do("status")["unsaved"]) == (before, True)


def test_force_replaces_it_and_sets_it_aside(s):
    Studio().do("open song\nset project swing 60\nsave")
    assert "replaced/" in s.do("save song force")["message"]
    assert projects.load("song") == s.project
    s.do("set project bpm 91\nsave")
    assert [(each.swing, each.bpm) for each in set_aside()] == [(60, 120)]


def test_force_keeps_a_file_that_will_not_open_byte_for_byte(s):
    conflict = b"<<<<<<< HEAD\n" + Path("song").read_bytes()
    Path("song").write_bytes(conflict)
    with pytest.raises(UserError, match=r"something comes before.*save PATH force"):
        s.do("save")
    s.do("save song force")
    assert [path.read_bytes() for path in aside.listed(aside.REPLACED)] == [conflict]


def test_a_second_word_must_be_force(s):
    with pytest.raises(UserError, match="'song' is one word too many"):
        s.do("save my song")


@pytest.mark.parametrize("change", ["touch", "line ends", "delete"])
def test_a_change_that_loses_nothing_is_no_obstacle(s, change):
    data = Path("song").read_bytes()
    Path("song").unlink()
    if change != "delete":
        Path("song").write_bytes(data.replace(b"\n", b"\r\n") if change == "line ends" else data)
    s.do("save")
    assert (projects.load("song").bpm, set_aside()) == (90, [])


def test_a_new_projects_file_that_something_else_made_is_refused(s):
    s.do("new fresh\nset project bpm 70")
    projects.save(Project(bpm=60), "fresh")
    with pytest.raises(UserError, match="was made by something else"):
        s.do("save")


def test_of_two_rigs_that_save_at_once_one_is_refused(s, monkeypatch):
    other, refusals, write = Studio(), [], files.write_bytes
    other.do("open song\nset project swing 60")

    def save_too():
        with pytest.raises(UserError) as refusal:
            other.do("save")
        refusals.append(str(refusal.value))

    def write_late(*arguments):
        monkeypatch.setattr(files, "write_bytes", write)
        rival.start()
        rival.join(0.2)
        write(*arguments)

    rival = threading.Thread(target=save_too)
    monkeypatch.setattr(files, "write_bytes", write_late)
    s.do("save")
    rival.join()
    assert "has changed since" in refusals[0]
    assert projects.load("song") == s.project


@pytest.mark.parametrize(
    "line", ["save other", "snapshot export Take other", "sound export S other", "export other"]
)
def test_a_different_project_is_set_aside_with_its_audio_before_it_is_replaced(s, line):
    sampled(theirs := Studio(), "samples/a.wav")
    theirs.do("save other\nsave other.mid")
    assert "replaced/" in s.do(f"snapshot save Take\n{line}")["message"]
    assert set_aside() == [theirs.project]


@pytest.mark.parametrize("output", ["out", "events"])
def test_a_render_sets_aside_a_project_that_it_writes_over(s, output):
    from engine import render

    done = render(s.project, **{"out": "a.wav", output: "song"}, bars=0.25)
    assert "replaced/" in done.warnings[0]
    assert render(s.project, **{"out": "a.wav", output: "song"}, bars=0.25).warnings == []
    assert [each.bpm for each in set_aside()] == [120]


def test_a_snapshot_exported_over_the_open_file_leaves_the_work_unsaved(s):
    s.do("snapshot save Take\nset project bpm 80\nsave")
    assert s.do("snapshot export Take song\nstatus")["unsaved"]


def test_the_newest_hundred_are_kept_whatever_the_clock_says(s):
    folder = folders.data() / aside.REPLACED
    folder.mkdir(parents=True)
    for number in range(100):
        shutil.copy("song", folder / f"9999-{number:03}.stepdeck")
    projects.save(Project(bpm=44), "other")
    s.do("save other")
    assert [each.bpm for each in set_aside()] == [120] * 99 + [44]


@pytest.mark.parametrize("reached", ["set/link", "set/folder/song"])
def test_a_project_reached_through_a_link_finds_its_audio_and_keeps_it(s, tmp_path, reached):
    sampled(s, "work/samples/a.wav")
    for folder in ("work/songs", "set/samples"):
        Path(folder).mkdir(parents=True)
    Path("samples").mkdir()
    for decoy in ("set/samples/a.wav", "samples/a.wav"):
        Path(decoy).write_bytes(b"another file of that name")
    s.do("save work/songs/song")
    Path("set/link").symlink_to("../work/songs/song")
    Path("set/folder").symlink_to("../work/songs")
    s.do(f"open {reached}")
    assert paths_in(s.project) == [str(tmp_path / "work/samples/a.wav")]
    s.do("set project bpm 70\nsave")
    assert Path("set/link").is_symlink()
    Path("work").rename("moved")
    moved = projects.load("moved/songs/song")
    assert (moved.bpm, paths_in(moved)) == (70, [str(tmp_path / "moved/samples/a.wav")])


def test_paths_that_the_first_release_saved_from_a_links_folder_are_found(s, tmp_path):
    sampled(s, "set/a.wav")
    s.do("save set/song")
    Path("set/song").rename("real")
    Path("set/song").symlink_to("../real")
    s.do("open set/song\nset project bpm 70\nsave")
    assert paths_in(s.project) == paths_in(projects.load("real")) == [str(tmp_path / "set/a.wav")]


def test_a_loop_saved_through_a_link_goes_beside_the_real_file(s, tmp_path):
    Path("set").mkdir()
    Path("set/link").symlink_to("../song")
    s.take("open set/link\nchannel add L audio\nset channel L source master\nloop record\n"
           "@4 loop play\n@5 save", bars=2)  # fmt: skip
    (take,) = paths_in(projects.load("song"))
    assert (Path(take).parent, os.listdir("set")) == (tmp_path / "song.loops", ["link"])  # noqa: PTH208
