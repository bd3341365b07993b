import os
import signal
import threading
from dataclasses import replace

import pytest

from engine import Project, UserError, load, save
from engine.rig.autosave import Autosave
from engine.rig.options import RigOptions
from engine.rig.resume import starting_work
from engine.rig.rig import Rig
from engine.storage import folders
from engine.storage.keeping import aside, saving
from engine.storage.keeping.recovery import Recovery
from engine.storage.work import Work
from tests.services import served
from tests.terminal import PATIENCE, eventually


@pytest.fixture
def store():
    return Recovery(folders.rig("default"))


@pytest.fixture
def song(tmp_path):
    save(Project(bpm=100), tmp_path / "song.stepdeck")
    os.utime(tmp_path / "song.stepdeck", (1, 1))
    return tmp_path / "song.stepdeck"


def edited(path, bpm=111):
    return Work(Project(bpm=bpm), "song", path, Project(bpm=100))


def newest_bpm():
    found = sorted((folders.rig("default") / "recovery").glob("*.stepdeck"))
    return found and load(found[-1]).bpm


def test_autosave_waits_for_a_pause_but_never_for_a_second(store):
    now = 0.0
    autosave = Autosave(store, pytest.fail, lambda: now)
    work = Work(Project(bpm=50))
    for now in (0, 0.1):  # noqa: B007
        autosave.poll(work)
    assert not newest_bpm()
    now = 0.16
    autosave.poll(work)
    assert newest_bpm() == 50
    for tenth in range(10, 100):
        now = tenth / 10
        autosave.poll(Work(Project(bpm=100 + tenth)))
        assert tenth < 20 or newest_bpm() > 100 + tenth - 10
    assert len(list((folders.rig("default") / "recovery").iterdir())) == 3


def test_a_failing_autosave_warns_once_and_tries_again(store):
    blocker = folders.rig("default") / "recovery"
    blocker.parent.mkdir(parents=True)
    blocker.touch()
    warnings, work, now = [], Work(Project(bpm=77)), 0
    autosave = Autosave(store, warnings.append, lambda: now)
    for now in range(20):  # noqa: B007
        autosave.poll(work)
    assert len(warnings) == 1
    assert "Autosave is failing" in warnings[0]
    blocker.unlink()
    now = 40
    autosave.poll(work)
    assert newest_bpm() == 77


@pytest.mark.parametrize("named", [False, True])
def test_a_killed_rig_comes_back_with_its_edits_and_the_file_is_untouched(song, named):
    before = song.read_bytes()
    with served(song) as (process, client):
        client.run("set project bpm 133")
        eventually(lambda: newest_bpm() == 133)
        process.send_signal(signal.SIGKILL)
    with served(*[song] * named) as (_, client):
        status = client.run("status")
    assert (status["bpm"], status["unsaved"], status["path"]) == (133, True, str(song))
    assert song.read_bytes() == before


def test_a_signal_ends_the_rig_with_its_last_edit_kept():
    with served() as (process, client):
        client.run("strip add Unnamed")
        process.terminate()
        assert process.wait(60) == 0
    with served() as (_, client):
        assert client.run("get project strips") == ["Unnamed"]


def test_only_a_rig_with_no_past_opens_the_demo(store):
    assert starting_work(store, None, "demo:house")[0].title == "house"
    store.write(Work.blank(), closed=True)
    work, news = starting_work(store, None, "demo:house")
    assert (work.project, work.unsaved, news) == (Project(), False, [])


def test_naming_a_file_after_a_clean_quit_opens_the_file_and_sets_the_edits_aside(store, song):
    store.write(edited(song), closed=True)
    work, news = starting_work(store, str(song))
    assert work.project.bpm == 100
    assert "Unsaved work on song is in" in news[0]
    assert load(aside.listed(aside.UNSAVED)[0]).bpm == 111


def test_a_file_changed_by_something_else_wins_over_older_edits(store, song):
    store.write(edited(song))
    save(Project(bpm=60), song)
    os.utime(song, (2**32, 2**32))
    assert starting_work(store, None)[0].project.bpm == 60
    assert load(aside.listed(aside.UNSAVED)[0]).bpm == 111


@pytest.mark.parametrize("fate", ["broken", "deleted"])
def test_work_outlives_its_file(store, song, fate):
    store.write(Work(Project(bpm=100), "song", song, Project(bpm=100)), closed=True)
    song.write_text("{") if fate == "broken" else song.unlink()
    work, _ = starting_work(store, None)
    assert (work.project.bpm, work.unsaved) == (100, True)


def test_a_damaged_recovery_file_gives_way_to_the_one_before_and_is_kept(store, song):
    store.write(edited(song, 111))
    store.write(edited(song, 112))
    newest = max((folders.rig("default") / "recovery").iterdir())
    newest.write_text(newest.read_text()[:30])
    work, news = starting_work(store, None)
    assert work.project.bpm == 111
    assert "cut short" in news[0]
    assert list(newest.parent.glob("*.unreadable"))


def test_a_broken_project_is_refused_before_anything_is_touched(store, song):
    store.write(edited(None))
    song.write_text('{"format": 1, "bpm": 9}')
    with pytest.raises(UserError, match="bpm must be"):
        starting_work(store, str(song))
    assert starting_work(store, None)[0].project.bpm == 111


def test_open_sets_unsaved_work_aside_and_it_can_be_opened_again(start_rig):
    rig = start_rig()
    rig.run("set project bpm 88")
    assert "Unsaved work" in rig.run("open demo:house")["message"]
    rig.run(f"open {aside.listed(aside.UNSAVED)[0]}")
    status = rig.run("status")
    assert (status["bpm"], status["path"], status["unsaved"]) == (88, None, True)


def test_a_change_to_the_file_is_noticed_though_an_autosave_came_after_it(store, song):
    opened = Work.open(str(song), song.parent)
    save(Project(bpm=60), song)
    os.utime(song, (1, 1))
    store.write(replace(opened, project=Project(bpm=111)))
    assert starting_work(store, None)[0].project.bpm == 60
    assert load(aside.listed(aside.UNSAVED)[0]).bpm == 111


def test_resumed_edits_are_saved_to_a_file_that_was_only_touched(store, song):
    store.write(replace(Work.open(str(song), song.parent), project=Project(bpm=111)))
    os.utime(song, (2**32, 2**32))
    assert saving.save(starting_work(store, None)[0], song, {})[1] == []
    assert load(song).bpm == 111


def test_a_rescue_is_resumed_until_something_newer_is_written(store, song):
    store.write(edited(song, 111))
    rescued = store.rescue(edited(song, 112), {})
    store = Recovery(folders.rig("default"))
    work, news = starting_work(store, str(song))
    assert (work.project.bpm, news) == (112, [f"Recovered unsaved work on song from {rescued}"])
    store.write(edited(song, 113))
    assert starting_work(Recovery(folders.rig("default")), None)[0].project.bpm == 113
    assert starting_work(Recovery(folders.rig("other")), None)[0].project == Project()


def test_a_rig_left_alone_stays_until_its_work_can_be_kept():
    rig = Rig(RigOptions(audio="none"))
    (blocker := folders.rig("default") / "recovery").touch()
    rig.run("set project bpm 88")
    with pytest.raises(UserError, match="not quitting"):
        rig.run("quit")
    thread = threading.Thread(target=rig.serve, args=(0,))
    thread.start()
    rig.wait_until_ready()
    thread.join(0.5)
    assert not rig.ending.is_set()
    blocker.unlink()
    thread.join(PATIENCE)
    assert (thread.is_alive(), newest_bpm()) == (False, 88)
