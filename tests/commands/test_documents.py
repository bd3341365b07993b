"""Saving, opening and snapshots."""

import os
from datetime import datetime

import pytest

from engine.model.errors import UserError
from engine.model.project import Project
from engine.storage import library, projects


@pytest.fixture
def s(studio, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return studio.add("S", "kick", "x...x...x...x...")


def snapshots(studio):
    return [snapshot["name"] for snapshot in studio.do("snapshot list")["snapshots"]]


def test_save_needs_a_path_once_and_unsaved_follows_undo(s):
    with pytest.raises(UserError, match="use save PATH"):
        s.do("save")
    lines = ("save song.stepdeck", "set project bpm 90", "undo", "redo", "save")
    assert [s.do(f"{line}\nstatus")["unsaved"] for line in lines] == [
        False,
        True,
        False,
        True,
        False,
    ]
    assert projects.load("song.stepdeck") == s.project


def test_a_relative_path_starts_from_the_senders_folder(s, tmp_path):
    (tmp_path / "there").mkdir()
    s.session.run("save song", tmp_path / "there")
    assert projects.load(tmp_path / "there" / "song") == s.project


@pytest.mark.parametrize("line", ["open song", "new"])
def test_replacing_the_project_sets_the_old_one_aside_and_clears_undo(s, monkeypatch, line):
    kept = []
    monkeypatch.setattr(s.session.machine, "keep", lambda work: kept.append(work.project.bpm))
    s.do(f"save song\nset project bpm 90\n{line}")
    assert (kept, s.project.bpm) == ([90], 120)
    with pytest.raises(UserError, match="nothing to undo"):
        s.do("undo")


@pytest.mark.parametrize("line", ["open", "save", "new", "snapshot import", "snapshot export Take"])
def test_a_foreign_file_and_the_open_project_are_left_as_they_were(s, tmp_path, line):
    (tmp_path / "notes").write_text("shopping list")
    s.do("snapshot save Take")
    work = s.session.work
    with pytest.raises(UserError, match="notes"):
        s.do(f"{line} notes")
    assert s.session.work is work
    assert (tmp_path / "notes").read_text() == "shopping list"


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
@pytest.mark.parametrize("line", ["open", "save", "sound export S"])
def test_a_pipe_is_refused_rather_than_waited_on(s, line):
    os.mkfifo("pipe.wav")
    with pytest.raises(UserError, match="not an ordinary file"):
        s.do(f"{line} pipe.wav")


def test_a_demo_or_a_snapshots_file_is_never_saved_over(s):
    s.do("snapshot save Take")
    for source in ("demo:house", library.snapshots()[0][0].path):
        with pytest.raises(UserError, match="no file yet"):
            s.do(f"open {source}\nsave")


def test_snapshots_are_listed_newest_first_with_their_dates(s):
    s.do("snapshot save One\nsnapshot save Two\nsnapshot save one")
    assert sorted(snapshots(s)) == ["Two", "one"]
    for snapshot in library.snapshots()[0]:
        assert datetime.fromisoformat(snapshot.saved).tzinfo
        saved = (
            "2025-01-01T12:00:00+09:00" if snapshot.name == "one" else "2025-01-01T08:00:00+00:00"
        )
        snapshot.path.write_bytes(
            projects.encode(Project(), {"name": snapshot.name, "saved": saved})
        )
    assert snapshots(s) == ["Two", "one"]


def test_loading_replacing_and_removing_a_snapshot_can_be_undone(s):
    s.do("snapshot save Take\nset project bpm 90\nsnapshot save Take\nsnapshot remove Take")
    assert snapshots(s) == []
    assert s.do("undo\nundo\nsnapshot load Take\nget project bpm") == 120
    assert s.do("undo\nget project bpm") == 90


def test_an_exported_snapshot_is_a_project_and_imports_under_a_free_name(s):
    before = s.project
    s.do(
        "snapshot save Take\nsnapshot export Take Take.stepdeck\nnew\nsnapshot import Take.stepdeck"
    )
    assert projects.load("Take.stepdeck") == s.project == before
    assert sorted(snapshots(s)) == ["Take", "Take 2"]


def test_loading_a_snapshot_mid_play_does_not_break_the_beat(s):
    s.add("Hat", "hihat", "..x...x...x...x.", strip="Top").do("snapshot save Full")
    s.do("strip remove Top\npattern add Strip B\npattern switch Strip B")
    take = s.take("@1.3 snapshot load Full", bars=2)
    assert take.when("S") == list(range(0, 32, 4))
    assert take.when("Hat") == list(range(6, 32, 4))
    assert take.of("Hat", "step")[0] == 7
