"""What the screen says: whole, alike from view to view, and true of the keys."""

import pytest

from engine.model.midi import MODES
from tui import value_names
from tui.actions.editing import value_dialog
from tui.control import SettingControl
from tui.wording import sentence


@pytest.mark.parametrize(
    ("said", "shown"),
    [
        ("there is no strip", "There is no strip"),
        ("bpm must be a number", "BPM must be a number"),
        ("song.wav is a folder", "song.wav is a folder"),
        ("loops/a: no such file", "loops/a: no such file"),
    ],
)
def test_a_refusal_is_a_sentence_but_a_path_keeps_its_case(said, shown):
    assert sentence(said) == shown


async def test_the_rack_says_what_the_keys_would_change(opened):
    async with opened() as deck:
        await deck.press("g c")
        await deck.shows("step 1: velocity 85%  chance 100%")
        await deck.press("g u")
        assert "Adjust" not in await deck.shows("Route: sends the steps' mod", "enter Choose")
        await deck.press("g p")
        await deck.shows("auto ends with the bar")
        await deck.press("escape z")
        await deck.shows("Drums is folded", "enter Unfold")
        await deck.press("enter i z")
        assert deck.app.message == '"Fold or unfold the strip" does not apply here'
        await deck.press("escape n")
        assert "e Edit" not in await deck.shows("esc Cancel")


async def test_a_card_names_its_source_in_whole_words(opened):
    async with opened() as deck:
        assert "Kick ·" not in await deck.shows("Hat · hihat")
        deck.run("preset load Hat 'House Closed'")
        deck.run("sound add Drums Snare snare")
        assert "…" not in await deck.shows("Hat · House ─")


async def test_a_sheet_names_what_is_out_of_sight_and_a_click_goes_there(opened):
    async with opened() as deck:
        await deck.press("J e tab")
        await deck.shows("Lead: cutoff")
        await deck.click("LFO, Output")
        await deck.shows("Lead: LFO rate", "‹ Oscillators")


async def test_the_step_editor_shows_the_page_and_a_click_picks_a_step(opened):
    async with opened() as deck:
        await deck.press("i")
        x, y = await deck.find("13")
        await deck.click((x, y - 1))
        await deck.shows("step 13 of Pattern 1")


async def test_an_empty_song_captures_and_the_cursor_goes_to_the_new_slice(opened):
    async with opened() as deck:
        await deck.press("S enter B")
        assert deck.project.song.slices[0].patterns
        deck.app.say("")
        await deck.shows("Slice 2: bars 5 to 8")


async def test_one_mode_gives_way_to_another(opened):
    async with opened() as deck:
        await deck.press("q Q")
        await deck.shows("DRUMS")
        await deck.press("A")
        await deck.shows("asdf… White", "wety… Black")


async def test_a_strips_filter_reads_alike_on_its_fader_and_everywhere_else(opened):
    async with opened() as deck:
        deck.run("set strip Drums latch on")
        await deck.press("0 right right")
        await deck.shows("Off  Off  Flat", "Drums: filter flat")
        await deck.press("v 3 0 enter")
        await deck.shows("Off  Off  30%", "Drums: filter 30%")
        await deck.press("v F l a t enter I")
        assert deck.run("get strip Drums filter") == 0.5
        assert "50%" not in await deck.shows("flat")


@pytest.mark.parametrize(
    ("words", "given", "shown"),
    [
        ("strip Drums saturation", 0, "off"),
        ("strip Drums compressor", 0, "off"),
        ("sound Kick choke", 0, "none"),
        ("param Lead highpass", "339", "339 Hz"),
        ("lock Lead 1 highpass", "720", "720 Hz"),
    ],
)
async def test_a_value_with_a_name_is_taken_back_by_that_name(opened, words, given, shown):
    async with opened() as deck:
        control = SettingControl(words.split())
        deck.run(f"nudge {words} 1")
        await deck.app.open_dialog(value_dialog(deck.app, control))
        await deck.type(shown)
        await deck.press("enter")
        reading = control.read(deck.project)
        assert (reading.value, reading.text) == (given, shown)


def test_every_mapping_mode_is_explained():
    assert tuple(value_names.meanings("mapping", "mode")) == MODES


async def test_a_dialog_that_writes_says_what_kind_of_file(opened):
    async with opened() as deck:
        await deck.press("ctrl+r right right right enter")
        await deck.shows("Render to", "As .flac, in ")
        await deck.type("mix.ogg")
        assert ".flac" not in await deck.shows("mix.ogg", "In ")


async def test_a_nested_timeline_says_where_it_is_and_how_to_leave(opened):
    async with opened() as deck:
        await deck.press("T enter g r o enter")
        await deck.shows("Group · in Timeline", "esc Back")
        await deck.press("enter g r o enter")
        await deck.shows("Group 2 · in Group")
