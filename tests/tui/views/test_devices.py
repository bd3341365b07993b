"""The Devices view, MIDI learn and step entry, with real ports."""

import asyncio

import pytest

from tests.midi.gear import gear
from tests.services import jack_server
from tests.terminal import eventually


async def until(check):
    await asyncio.to_thread(eventually, check)


async def go_to(deck, label):
    await deck.shows("Devices")
    view, scene = deck.app.view, deck.app.state
    wanted = next(n for n, row in enumerate(view.rows(scene)) if label in row.label)
    await deck.press("down " * ((wanted - view.row) % len(view.rows(scene))))


@pytest.fixture
def other(monkeypatch):
    monkeypatch.setenv("STEPDECK_MIDI_API", "jack")
    with jack_server(monkeypatch), gear() as other:
        other.plug("Keys", "in out")
        yield other


async def test_ports_are_connected_and_a_control_learned_by_key(other, opened):
    async with opened(size=(120, 40)) as deck:
        await deck.press("0 n m")
        await deck.shows("LEARN")
        other.send("Keys", *(f"control_change control=21 value={v}" for v in (1, 2, 3, 127)))
        await deck.shows("Learned cc 21")
        await until(lambda: deck.project.strips[0].saturation == 1)
        await deck.press("D")
        await deck.shows("cc 21 = 127", "● Gear:Keys", "cc 21 ch 1 → strip Drums sat")
        await go_to(deck, "Device")
        await deck.press("enter down")
        await deck.shows("Audio input", "2 channels")
        await deck.press("enter")
        assert deck.run("get input device") == "system"
        await go_to(deck, "cc 21")
        await deck.press("enter right escape")
        assert deck.run("get mapping 1 mode") == "jump"
        await deck.press("x")
        assert deck.run("midi mappings") == []
        await go_to(deck, "○ Gear:Keys")
        await deck.press("enter i left left escape")
        assert deck.run("midi status")["outputs"]["Gear:Keys"] == "on"
        assert deck.run("get midi-output Keys offset") == -2

        await deck.press("escape escape J g i")
        await deck.shows("ENTRY")
        other.send("Keys", "note_on note=60", "note_off note=60", "note_on note=63")
        await deck.shows("Lead, step 2")
        await until(lambda: deck.track("Lead").triggers() == [1, 2])
        assert "Eb5 (63)" in deck.run("midi monitor")[-1]
        deck.rig.ending.set()
        await asyncio.to_thread(deck.rig.thread.join)  # while there is still a server to leave


async def test_routes_and_settings_are_made_by_key_and_the_lack_of_midi_is_explained(opened):
    async with opened() as deck:
        await deck.press("n m")
        await deck.shows("no MIDI to learn from: it is switched off")
        await deck.press("n o down down enter H a t enter enter D")
        assert deck.run("midi routes") == [{"channel": 2, "note": None, "sound": "Hat"}]
        await go_to(deck, "Count in")
        await deck.press("right right")
        assert deck.run("get record count_in") == 2
        await go_to(deck, "Trim")
        await deck.press("v 1 2 enter")
        assert deck.run("get input trim") == 12
        await go_to(deck, "Channel 2 → Hat")
        await deck.press("x")
        assert deck.run("midi routes") == []


async def test_the_rig_knows_the_cursor_and_the_cursor_follows_select(opened):
    async with opened() as deck:
        await deck.press("tab right ]")
        assert deck.run("get selection") == {"sound": "Hat", "step": 18, "entry": False}
        deck.rig.run("select Lead 35")
        await deck.shows("Lead, step 35")
        await deck.press("g i A a s")
        assert deck.track("Lead").triggers() == [35, 36]


async def test_the_pickers_explain_their_choices(opened):
    async with opened() as deck:
        deck.run("midi map cc 21 strip Drums filter")
        await deck.press("n o enter")
        await deck.shows("General MIDI drums")
        await deck.press("escape D")
        await go_to(deck, "Block")
        await deck.press("enter")
        await deck.shows("5.3 ms", "If the sound crackles")
        await deck.press("escape")
        await go_to(deck, "Device")
        await deck.press("enter")
        await deck.shows("Automatic  the one that goes with the output")
        await deck.press("escape")
        await go_to(deck, "cc 21")
        await deck.press("enter enter")
        await deck.shows("An encoder: 65 is up")
        await deck.press("r e l a t i v e - s enter")
        assert deck.run("get mapping 1 mode") == "relative-sign"
        assert "Section" not in await deck.shows("x Reset")


async def test_step_entry_says_how_it_is_played_and_ended(opened):
    async with opened() as deck:
        await deck.press("g i")
        await deck.shows("ENTRY", "g i End entry", "A Piano")
        await deck.press("g i")
        assert not deck.run("get selection")["entry"]
        assert "End entry" not in await deck.shows("space Play  enter Toggle")


async def test_recording_says_how_it_is_ended_except_where_the_key_is_the_loopers(opened):
    async with opened() as deck:
        await deck.press("O")
        await deck.shows("● REC", "O End recording")
        await deck.press("n h enter")
        assert "End recording" not in await deck.shows("Looper", "● REC")
