"""What a newcomer can find without the manual."""

import asyncio

import pytest
from msgspec.structs import replace

from tests.terminal import eventually
from tests.tui.conftest import BEAT
from tests.tui.test_settings import write
from tui.actions.menus import MENUS
from tui.actions.registry import ACTIONS
from tui.keymap import built_in_keymap, built_in_keymaps

VIEWS = {"S": "Song ·", "T": "Timeline ·", "L": "Looper ·", "D": "Devices ·"}


@pytest.mark.parametrize("name", built_in_keymaps())
def test_each_view_is_its_initial_and_each_menu_has_a_key(name):
    keymap = built_in_keymap(name, ACTIONS)
    for view in ("song", "timeline", "looper", "devices"):
        assert keymap.actions((view[0].upper(),)) == [view]
    assert [menu.prefix(keymap) for menu in MENUS.values()] == list("ngrRHdypX")


async def test_the_first_screen_leads_to_each_view_and_looking_changes_nothing(opened):
    async with opened() as deck:
        before = deck.project
        for key, title in VIEWS.items():
            await deck.click(await deck.find(title.removesuffix(" ·")))
            await deck.shows(title)
            await deck.press(key)
            await deck.shows("Kick, step 1", "Song Timeline Looper Devices")
        assert deck.project is before


async def test_the_links_spell_out_keys_that_are_not_initials(opened):
    write("keys.toml", '[keys]\nlooper = "f2"')
    async with opened(size=(90, 24)) as deck:
        await deck.shows("ctrl+b Grid V Notes Song Timeline f2 Looper")


@pytest.mark.parametrize(
    ("keys", "mode"),
    [("S B", "song"), ("S enter", "song"), ("T enter enter enter", "timeline")],
)
async def test_an_arrangement_takes_charge_only_when_its_key_is_pressed_in_it(opened, keys, mode):
    async with opened() as deck:
        await deck.press(keys)
        assert deck.project.mode == "pattern"
        await deck.press(keys[0])
        assert deck.project.mode == mode
        await deck.press(keys[0])
        assert (deck.project.mode, deck.app.view) == ("pattern", deck.app.rack)


async def test_help_starts_with_the_essentials_or_with_the_views_own_keys(opened):
    async with opened() as deck:
        await deck.press("?")
        await deck.shows("To begin with", "Looper", "Save")
        await deck.press("down down down enter")
        await deck.shows("s New sound", "x Export as a MIDI file")
        await deck.press("escape S ?")
        await deck.shows("Rename the slice")
        await deck.press("escape V ?")
        await deck.shows("Next lane", "Select the bar")


async def test_a_new_sound_may_be_found_by_its_presets_name(opened):
    async with opened() as deck:
        await deck.press("down right n s")
        place = await deck.find("New sound in")
        await deck.type("sub bassq")
        await deck.shows("Nothing matches")
        assert await deck.find("New sound in") == place
        await deck.press("backspace enter enter")
        assert (deck.sound("Sub Bass").engine, deck.sound("Sub Bass").preset) == (
            "juno",
            "Sub Bass",
        )
        assert deck.track("Sub Bass").triggers() == [1]


@pytest.mark.parametrize(("typed", "name"), [("samp", "Sampler"), ("old samp", "Old Sampler")])
async def test_a_new_sampler_asks_for_its_file(opened, typed, name):
    async with opened() as deck:
        await deck.type(f"ns{typed}")
        await deck.press("enter")
        await deck.shows(f"{name}: sample")


async def test_the_filters_keys_say_whether_it_springs_back(opened):
    async with opened() as deck:
        await deck.press("{")
        await deck.shows("Drums: the filter springs back; | changes that")
        await deck.press("| }")
        await deck.shows("Drums: the filter stays where it is put")


async def test_the_lack_of_midi_is_mentioned_and_then_makes_way(opened, monkeypatch):
    monkeypatch.setattr("tui.message_line._BRIEF_SECONDS", 0.01)
    async with opened() as deck:
        deck.app.client.notices.extend(["A fault", "No MIDI: none is running"])
        deck.app.draw()
        assert deck.app.message == "A fault\nNo MIDI: none is running"
        await asyncio.to_thread(eventually, lambda: deck.app.message == "A fault")


async def test_every_badge_and_the_way_to_help_fit_in_80_columns(opened, monkeypatch):
    async with opened("demo:timeline") as deck:
        await deck.press("escape f ~ O A")
        await deck.shows("FILL", "CLICK")
        client = deck.app.client
        midi = replace(client.info.midi, entry=True, learning="x", clock="lost")
        crowded = replace(client.info, midi=midi, link_peers=2)
        monkeypatch.setattr(client, "info", crowded)
        footer = (await deck.shows("LINK")).split("\n")[-1]
        assert footer.split()[:9] == [
            "TL",
            "PIANO",
            "●REC",
            "ENT",
            "LRN",
            "LOST",
            "LINK",
            "CLK",
            "FILL",
        ]
        assert "esc Leave" in footer
        assert "? Help" in footer


async def test_a_wide_window_shows_a_whole_melody_and_a_click_goes_to_its_step(opened):
    notes = "set sound Lead length 32\nstep notes Lead 1 C3\nstep notes Lead 21 G4"
    async with opened(commands=f"{BEAT}\n{notes}", size=(160, 50)) as deck:
        x, y = await deck.find("G4")
        row = (await deck.screen()).split("\n")[y]
        column = next(n for n in range(x, len(row)) if row[n] in "▀▄")
        await deck.click((column, y))
        await deck.shows("Lead, step 21: G4")


async def test_a_narrow_window_shows_the_pages_of_a_melody_that_are_near_the_cursor(opened):
    notes = "set sound Lead length 64\nstep notes Lead 18 G4\nstep notes Lead 50 F5"
    async with opened(commands=f"{BEAT}\n{notes}") as deck:
        for keys, counts in (("J ]", (2, 0)), ("] ]", (0, 2))):  # on its pad, and by the roll
            await deck.press(keys)
            screen = await deck.screen()
            assert (screen.count("G4"), screen.count("F5")) == counts


async def test_the_songs_outline_is_to_scale_and_a_click_selects_a_slice(opened):
    slices = "slice add Short\nslice add Long\nset slice Short bars 4\nset slice Long bars 12"
    async with opened(commands=f"{BEAT}\n{slices}") as deck:
        await deck.press("S")
        x, y = await deck.find("▏Long")
        assert x == 2 + 76 // 4
        await deck.click((x + 30, y))
        await deck.shows("Long: bars 5 to 16")


async def test_the_timeline_follows_the_playhead_until_the_cursor_is_used(opened):
    async with opened("demo:timeline") as deck:
        await deck.press("z z space ? escape")
        deck.run("locate 100")
        await deck.shows("Bar 26.")
        page = deck.app.view.beat
        assert page in (96, 100)  # what is heard lags a little behind
        await deck.press("right")
        deck.run("locate 0")
        await deck.shows("Bar 1.")
        assert deck.app.view.beat == page + deck.app.view.grid


@pytest.mark.parametrize(
    ("typed", "keys", "asked", "value"),
    [
        ("swing", "l", "project swing", 51),
        ("swing (kick", "v 6 0 enter", "sound Kick swing", 60),
        ("decay (kick)", "v 9 9 enter", "param Kick decay", 99),
        ("compressor (dr", "l", "strip Drums compressor", 0.05),
        ("ratchet", "l", "step Kick 1 ratchet", 2),
        ("mute (kick", "o n enter", "sound Kick mute", True),
    ],
)
async def test_the_palette_goes_to_a_setting_or_asks_for_it(opened, typed, keys, asked, value):
    async with opened() as deck:
        await deck.press("/")
        await deck.type(typed)
        await deck.press(f"enter {keys}")
        assert deck.run(f"get {asked}") == value


async def test_the_palette_finds_the_rigs_settings_in_an_empty_project(opened):
    async with opened(commands="") as deck:
        await deck.press("/ c o u n t space i n enter")
        await deck.shows("Devices ·", "▸Count in")
