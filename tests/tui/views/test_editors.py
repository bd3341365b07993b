import soundfile

from engine.model.engines import ENGINES
from engine.model.fields import fields_of
from engine.model.pattern import Step, Track
from engine.model.project import Project, Strip
from engine.model.sound import Distortion, Route, Sound
from engine.model.step_sources.turing import Turing


def braille(screen):
    return [letter for letter in screen if "\u2800" < letter <= "\u28ff"]


async def test_every_declared_setting_has_a_control_somewhere(opened):
    async with opened() as deck:
        for line in (
            "distortion add Kick",
            "route add Kick decay",
            "set sound Kick sequencer turing",
        ):
            deck.run(line)
        await deck.press("g p")
        reached = {
            (row.control.scope, row.control.field)
            for row in deck.app.selection.tab(deck.sound("Kick")).rows(
                deck.sound("Kick"), deck.project
            )
        }
        for key in "eiIG":
            await deck.press(key)
            rows = deck.app.view.rows(deck.app.state)
            reached |= {(row.control.scope, row.control.field) for row in rows if row.control}
    scopes = {
        "project": [Project],
        "strip": [Strip],
        "sound": [Sound, Track],
        "step": [Step],
        "distortion": [Distortion],
        "route": [Route],
        "turing": [Turing],
    }
    declared = {(s, name) for s, kinds in scopes.items() for k in kinds for name in fields_of(k)}
    declared |= {(scope, name) for scope in ("param", "lock") for name in ENGINES["kick"].params}
    # A key, a list and a browser.
    assert declared - reached == {("sound", "mute"), ("sound", "port"), ("sound", "sample")}


async def test_the_sound_editor_edits_and_redraws_its_pictures(opened):
    async with opened() as deck:
        await deck.press("e")
        before = await deck.shows("Envelope, ")
        assert len(braille(before)) > 40
        await deck.press("j v 2 0 0 0 enter")
        assert deck.sound("Kick").param("decay") == 2000
        assert braille(await deck.shows("Envelope, 2.")) != braille(before)


async def test_random_sound_opens_the_editor_and_spares_what_is_pinned(opened):
    async with opened() as deck:
        await deck.press("e j Z escape r s")
        await deck.shows("Decay•")
        assert len(deck.sound("Kick").params) > 3
        assert "decay" not in deck.sound("Kick").params


async def test_distortion_stages_are_added_reordered_and_removed(opened):
    async with opened() as deck:
        await deck.press("n d enter n d f o l d enter l K")
        assert deck.sound("Kick").distortion == (Distortion("fold", 0.45), Distortion("soft"))
        await deck.press("d d")
        assert deck.sound("Kick").distortion == (Distortion("soft"),)


async def test_the_step_editor_locks_and_unlocks_a_parameter(opened):
    async with opened() as deck:
        await deck.press("i ] tab j v 9 0 enter")
        assert deck.track("Kick").step(2).locks == {"decay": 90}
        await deck.shows("Decay◆")
        await deck.press("x")
        assert deck.track("Kick").step(2).locks == {}


async def test_an_editor_gives_way_when_its_sound_is_removed_by_someone_else(opened):
    async with opened() as deck:
        await deck.press("J e")
        deck.run("sound remove Lead")
        await deck.shows("Enter adds a sound")


async def test_one_sound_is_exported(opened, tmp_path):
    async with opened() as deck:
        await deck.press("ctrl+e enter")
        await deck.shows("Exported Kick")
    assert abs(soundfile.read(tmp_path / "kick.wav")[0]).max() > 0.5
