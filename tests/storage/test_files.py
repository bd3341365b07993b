"""Writing so that a failure never leaves half a file."""

import errno
import os
from pathlib import Path

import pytest

from engine.model.errors import UserError
from engine.model.project import Project
from engine.storage import files, folders, projects

OLD, NEW = Project(bpm=90), Project(bpm=140)


@pytest.fixture
def path(tmp_path):
    projects.save(OLD, tmp_path / "song")
    return tmp_path / "song"


@pytest.mark.parametrize(
    ("owner", "name"), [(Path, "write_bytes"), (os, "fsync"), (Path, "replace")]
)
def test_a_failing_save_leaves_the_old_file_and_nothing_else(path, monkeypatch, owner, name):
    def fail(first, *rest):
        if name == "write_bytes":
            first.write_text("{half")
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(owner, name, fail)
        with pytest.raises(UserError, match=r"cannot write .*song: no space left on device"):
            projects.save(NEW, path)
    assert list(path.parent.iterdir()) == [path]
    assert projects.load(path) == OLD


def test_the_new_file_is_synced_before_it_replaces_the_old(path, monkeypatch):
    seen = []
    monkeypatch.setattr(os, "fsync", lambda descriptor: seen.append(projects.load(path)))
    projects.save(NEW, path)
    assert seen == [OLD, NEW]  # the file, then its folder


def test_saving_goes_through_a_link_and_keeps_permissions(path):
    path.chmod(0o640)
    link = path.with_name("link")
    link.symlink_to(path)
    projects.save(NEW, link)
    assert (link.is_symlink(), projects.load(path), path.stat().st_mode & 0o777) == (
        True,
        NEW,
        0o640,
    )


def test_the_longest_name_can_be_saved(tmp_path):
    path = tmp_path / ("😀" * 63)
    projects.save(NEW, path)
    assert projects.load(path) == NEW


@pytest.mark.parametrize(
    ("name", "why"),
    [
        (".", "folder"),
        ("gone/song", "no such file"),
        ("song/x", "not a directory"),
        ("x" * 300, "too long"),
    ],
    ids=["folder", "missing", "file", "long"],
)
def test_a_path_that_cannot_be_written_is_refused_with_the_cause(path, name, why):
    with pytest.raises(UserError, match=why):
        projects.save(NEW, path.parent / name)


@pytest.mark.parametrize("name", ["", "..", "a/b", "x" * 41, "a\n"])
def test_a_rigs_name_is_never_a_path(name):
    with pytest.raises(UserError, match="a rig's name"):
        folders.rig(name)


def test_a_write_clears_away_what_a_killed_one_left_long_ago(tmp_path):
    old, fresh = (tmp_path / f".a[1].{tag}.tmp" for tag in ("0123abcd", "4567abcd"))
    others = tmp_path / ".a[1].notes.tmp"
    for path in (old, fresh, others):
        path.touch()
    for path in (old, others):
        os.utime(path, (0, 0))
    files.write_bytes(tmp_path / "a[1]", b"")
    assert set(tmp_path.iterdir()) == {tmp_path / "a[1]", fresh, others}
