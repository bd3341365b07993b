from pathlib import Path

import pytest

from engine import Project, load, save
from engine.protocol.messages import Goodbye, Info
from engine.storage import folders
from engine.storage.keeping import aside
from tui import project_suffix
from tui.cli.farewell import Ending


async def test_a_changed_file_is_asked_about_and_can_be_replaced_or_avoided(opened):
    async with opened() as deck:
        deck.run("save song.stepdeck")
        for bpm, keys in ((60, "down enter"), (61, "enter n e w enter")):
            save(Project(bpm=bpm), "song.stepdeck")
            await deck.press("enter ctrl+s")
            await deck.shows("Not saved", "Save under another name")
            await deck.press(keys)
            assert load(deck.run("status")["path"]) == deck.project
        assert (load("song.stepdeck").bpm, deck.run("status")["project"]) == (61, "new")
        await deck.press("ctrl+o")
        await deck.shows("was replaced")
    assert [load(path).bpm for path in aside.listed(aside.REPLACED)] == [60]


async def test_the_warning_stays_until_autosave_works_again(opened):
    async with opened() as deck:
        deck.rig.ending.wait(0.3)
        folder = folders.rig("default") / "recovery"
        if folder.exists():
            folder.rename(folder.with_name("old"))
        folder.touch()
        await deck.press("enter")
        await deck.shows("Autosave is failing, so save")
        await deck.press("right enter")
        assert "Autosave is failing, so save" in await deck.screen()
        folder.unlink()
        assert "so save" not in await deck.shows("Autosave works again")


async def test_a_typed_save_and_open_add_the_suffix(opened):
    async with opened() as deck:
        for line in ("save x", "new", "open x"):
            await deck.type(f":{line}")
            await deck.press("enter")
        assert load("x.stepdeck") == deck.project != Project()


@pytest.mark.parametrize(
    ("typed", "run"),
    [
        ("save x force", "save x.stepdeck force"),
        ("SAVE 'my v1.2'", "SAVE 'my v1.2.stepdeck'"),
        ("snapshot export Take x", "snapshot export Take x.stepdeck"),
        ("snapshot import x Take", "snapshot import x.stepdeck Take"),
        *((same, same) for same in ("save", "save x.json", "save old", "save sub/", "save 'x")),
        *((same, same) for same in ("open demo:house", "open demo:x", "snapshot save x", "", "x")),
    ],
)
def test_the_suffix_goes_only_on_a_project_that_lacks_one(tmp_path, monkeypatch, typed, run):
    monkeypatch.chdir(tmp_path)
    Path("old").touch()
    assert project_suffix.added(typed) == run


@pytest.mark.parametrize(
    ("problem", "goodbye", "is_running", "said", "after_failure"),
    [
        (None, None, True, "still running", "music and your work are safe"),
        (None, Goodbye(), False, "Unsaved work is kept", "has stopped, and your work is safe"),
        ("full", None, True, "autosave is failing", "autosave is failing"),
        ("full", None, False, "edits are lost", "edits are lost"),
        ("full", Goodbye("It is in /x"), False, "It is in /x", "It is in /x"),
        (None, Goodbye("It is lost", lost=True), False, "It is lost", "It is lost"),
    ],
)
def test_the_last_words_call_work_safe_only_if_it_is(
    problem, goodbye, is_running, said, after_failure
):
    ending = Ending("stage", Info(unsaved=True, autosave_problem=problem), goodbye, is_running)
    first, second = ending.after_failure(KeyError(), Path("/log")).split("\n")
    assert said in ending.said()
    assert "/log" in first
    assert after_failure in second
    assert ("safe" in second) == ("safe" in after_failure)
