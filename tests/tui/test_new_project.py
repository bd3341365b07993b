"""Nothing of the old project's cursors is left in one that replaces it."""

import pytest

from tui.bookmark import Bookmark
from tui.views.song import SongTable
from tui.views.step_grid.view import StepGrid
from tui.views.timeline.clips import TimelineView

_SAME_NAMES = "strip add Drums", "sound add Drums Kick kick", "sound add Drums Hat hihat"


async def test_the_first_enter_in_a_new_project_writes_step_1(opened):
    async with opened() as deck:
        await deck.press("] ] l g c T l l l escape n n enter enter enter enter enter")
        assert deck.track("Kick").triggers() == [1]
        await deck.shows("‹ Trig ›")
        await deck.press("T")
        assert deck.app.view.beat == 0


@pytest.mark.parametrize("way", [("new", *_SAME_NAMES), ("open same.stepdeck",)])
async def test_another_clients_project_resets_the_cursor_and_the_selection(opened, way):
    async with opened() as deck:
        deck.run("steps Kick .")
        deck.run("save same.stepdeck")
        await deck.press("f2 j ] ] y v l l i")
        await deck.screen()
        for line in way:
            deck.rig.run(line)
        await deck.shows("Kick, step 1 ")
        assert isinstance(deck.app.view, StepGrid)
        await deck.press("enter")
        assert deck.track("Kick").triggers() == [1]
        assert deck.rig.session.performance.cursor.step == 1


@pytest.mark.parametrize(("key", "kind"), [("T", TimelineView), ("S", SongTable)])
async def test_a_view_stays_open_with_a_new_cursor(opened, key, kind):
    async with opened("demo:song") as deck:
        await deck.press(f"escape {key}")
        before = (await deck.screen()).split("\n")[-2]
        await deck.press("l l j")
        assert (await deck.screen()).split("\n")[-2] != before
        deck.run("open demo:song")
        await deck.shows(before)
        assert type(deck.app.view) is kind


async def test_a_bookmark_keeps_the_grid_but_not_into_a_new_project_of_the_same_title(opened):
    async with opened() as deck:
        await deck.press("f2 ] e")
        Bookmark(deck.app, "default").write()
    async with opened() as deck:
        assert Bookmark(deck.app, "default").restore()
        await deck.press("escape")
        await deck.shows("Kick, step 17", " Grid ")
        for line in ("new", *_SAME_NAMES):
            deck.run(line)
        assert not Bookmark(deck.app, "default").restore()
