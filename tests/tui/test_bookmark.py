"""An app that attaches again is where the last one was."""

import msgspec
import pytest

from engine.storage import folders
from tests.tui.conftest import Deck
from tui.app import StepdeckApp


@pytest.fixture
def visit(start_rig, monkeypatch):
    """Attaches, presses keys and leaves. Returns the screens at arrival and at departure."""
    monkeypatch.setattr("locale.getencoding", lambda: "UTF-8")
    rig = start_rig()

    async def attach(keys="", before=""):
        rig.run(before)
        with rig.attach() as client:
            app = StepdeckApp(client, rig="default")
            async with app.run_test(size=(80, 24)):
                deck = Deck(app, rig)
                first = await deck.screen()
                await deck.press(keys)
                app.say("")
                last = await deck.screen()
                app.bookmark.write()
        return first, last

    return attach


@pytest.mark.parametrize(
    ("demo", "keys"),
    [
        ("house", "tab tab tab tab tab tab ] t j l"),
        ("house", "tab i j j"),
        ("house", "D j j"),
        ("song", "j j l"),
        ("timeline", "j l l"),
        ("timeline", "j j enter j"),
    ],
)
async def test_the_screen_is_as_it_was_left(visit, demo, keys):
    first, left = await visit(keys, before=f"open demo:{demo}")
    assert left != first
    assert (await visit())[0] == left


async def test_back_leads_where_it_would_have(visit):
    _, parent = await visit("j j", before="open demo:timeline")
    await visit("enter")
    assert (await visit("escape"))[1] == parent


async def test_a_place_in_another_project_or_one_that_has_gone_is_not_used(visit):
    await visit("tab e", before="open demo:house")
    assert "Clap" not in (await visit(before="sound remove Clap"))[0]
    assert "SONG" in (await visit(before="open demo:song"))[0]


@pytest.mark.parametrize("damage", [{"fader": 99}, {"pad": "x"}, None])
async def test_a_damaged_bookmark_is_passed_over(visit, damage):
    first, _ = await visit("l", before="open demo:house")
    path = folders.rig("default") / "place"
    place = msgspec.json.decode(path.read_bytes())
    place["selection"] |= damage or {}
    path.write_bytes(msgspec.json.encode(place) if damage else b"\xff{")
    assert (await visit())[0] == first


# As version 0.1.0 wrote it, when the views were in another package.
OLD_BOOKMARK = """{
"project": ["house", null],
"selection": {"strip_id": "chords", "sound_id": "stab", "pad": 5, "fader": null, "panel": null,
  "row": 0, "grid_tabs": {"stab": "Len"}, "pages": {"stab": 2}, "folded": [], "_places": [2, 0]},
"trail": [{"kind": "tui.screens.editors.StepEditor", "built": 1798154612.2,
  "values": {"row": 2, "_first_column": 0}, "others": {}}],
"resting": [{"kind": "tui.screens.rack.Rack", "built": 1798154612.2,
  "values": {"_pictures": {"_first_line": 0, "_first_open": 1}}, "others": {}}]
}"""


async def test_an_older_versions_bookmark_gives_its_selection_in_the_rack(visit):
    await visit(before="open demo:house")
    (folders.rig("default") / "place").write_text(OLD_BOOKMARK)
    screen, _ = await visit()
    assert "Stab, step 22" in screen
