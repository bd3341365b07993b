"""The set list and the master's recording, by key."""

import soundfile

from engine.storage import folders, projects


async def test_a_key_records_the_master_and_a_badge_counts(opened):
    async with opened() as deck:
        await deck.press("space g R")
        await deck.shows("● WAV 0:01")
        await deck.press("g R")
        assert "● WAV" not in await deck.shows("Recorded 0:0")
    (path,) = (folders.data() / "captures").iterdir()
    assert abs(soundfile.read(path)[0]).max() > 0.1


async def test_the_set_list_is_built_and_played_by_keys(opened, tmp_path):
    projects.save(projects.load("demo:house"), tmp_path / "encore.stepdeck")
    async with opened() as deck:
        await deck.press("g L")
        await deck.shows("It is empty")
        await deck.press("t")
        await deck.shows("save it first")
        deck.run("save opener")
        await deck.press("a e n c enter t K")
        await deck.shows("1  opener", "2  encore")
        await deck.press("escape")
        await deck.shows("SET 1/2")
        for line in ("set project bpm 40", "locate 0.1", "play"):
            deck.run(line)
        await deck.press("g >")
        await deck.shows("SET▸2", "encore takes over on the bar")
        await deck.press("g x")
        await deck.shows("SET 1/2")
        await deck.press("space ] l g L enter")
        await deck.shows("SET 2/2")
        assert (deck.app.selection.pages, deck.app.selection.pad) == ({}, 0)
        assert deck.project.bpm == 124
        await deck.press("g < g L d")
        assert deck.run("get setlist")["titles"] == ["opener"]
