"""The sample browser and a sampler's editor, by key."""

import re
from pathlib import Path

import pytest

from engine.model.engines import SAMPLER
from tests import measure as m
from tests.recorded import hits, written
from tests.terminal import eventually
from tui.dialogs.sample_browser import SampleBrowser

LOADED = "strip add Drums\nsound add Drums S sampler\nset sound S sample {}"
BRAILLE = re.compile("[\u2801-\u28ff]{20}")


@pytest.fixture
def loop(tmp_path, monkeypatch):
    monkeypatch.setattr(SampleBrowser, "quiet", False)
    (tmp_path / "kit").mkdir()
    (tmp_path / "kit/bad.wav").write_text("words")
    written(tmp_path / "kit/long tone.flac", m.sine(440, 20, rate=8000), 8000)
    return written(tmp_path / "kit/loop.wav", hits([0, 0.5, 0.9, 1.5], 2))


def level(deck):
    return deck.rig.engine.play_state().peak[0]


async def test_a_new_sampler_opens_a_browser_that_draws_and_plays(opened, loop):
    async with opened() as deck:
        await deck.press("n s s a m enter k i t enter")
        await deck.shows("bad.wav: it is not an audio file")
        await deck.press("down")
        assert BRAILLE.search(await deck.shows("long tone.flac, 20.00 s, 8 kHz mono"))
        eventually(lambda: level(deck) > -20)
        await deck.press("ctrl+t")
        eventually(lambda: level(deck) < -50)
        await deck.press("t o n e ctrl+p")
        eventually(lambda: level(deck) > -20)
        await deck.press("enter")
        eventually(lambda: level(deck) < -50)
        assert deck.sound("Sampler").sample == str(loop.with_name("long tone.flac"))


async def test_the_browser_starts_on_the_sample_and_keeps_a_bad_file_out(opened, loop):
    async with opened(commands=LOADED.format(loop), size=(64, 16)) as deck:
        await deck.press("g f")
        await deck.shows("loop.wav, 2.00 s", "esc Cancel")
        await deck.press("up up enter")
        await deck.shows("Cannot play")
        await deck.press("escape")
        assert deck.sound("S").sample == str(loop)


async def test_a_folder_of_many_files_can_still_be_left(opened, loop):
    for number in range(600):
        loop.with_name(f"{number}.wav").touch()
    async with opened(commands=LOADED.format(loop)) as deck:
        await deck.press("g f")
        await deck.shows("500 of 604")
        assert deck.app.screen.items[-1].label == "../"


async def test_the_editor_marks_the_waveform_and_moves_a_cut(opened, loop):
    async with opened(commands=LOADED.format(loop)) as deck:
        await deck.press("e")
        assert BRAILLE.search(await deck.shows("loop.wav, 2.00 s, 48 kHz mono"))
        rows = deck.app.view.rows(deck.app.state)
        shown = {row.control.field for row in rows if row.control and row.control.scope == "param"}
        assert shown == set(SAMPLER.params)
        left, right = (await deck.find("[──"))[0], (await deck.find("──]"))[0] + 2
        deck.run("set param S start 0.5")
        await deck.shows("─[─")
        assert (await deck.find("[──"))[0] == pytest.approx((left + right) / 2, abs=1)
        await deck.press("down " * 5 + "x r x down enter")
        assert (await deck.shows("1 of 5")).count("▲") == 3
        cuts = deck.sound("S").cuts
        await deck.press("tab tab down down right down right")
        assert deck.sound("S").cuts == pytest.approx((0, cuts[1] + 0.0005, *cuts[2:]), abs=3e-4)
        assert deck.sound("S").cuts[1] > cuts[1]
        await deck.press("down enter")
        assert deck.sound("S").cuts == ()


async def test_layers_are_added_edited_spread_and_removed(opened, loop):
    async with opened(commands=LOADED.format(loop)) as deck:
        await deck.press("n v up enter")
        await deck.shows("2 layers, soft to hard", "2 long tone", "2 of 2")
        await deck.press("left down down down down left")
        assert [layer.gain for layer in deck.sound("S").layers] == [-0.5, 0]
        await deck.press("up up up up up enter down enter")
        assert [layer.turn for layer in deck.sound("S").layers] == [1, 2]
        await deck.press("d v")
        assert [Path(each.sample).stem for each in deck.sound("S").all_layers()] == ["long tone"]
        await deck.press("u")
        assert len(deck.sound("S").layers) == 2


@pytest.mark.parametrize("keys", ["enter enter", "down enter n e w enter l o o enter"])
async def test_a_missing_file_is_shown_and_relinked(opened, loop, keys):
    async with opened(commands=LOADED.format(loop)) as deck:
        await deck.press("R f")
        assert deck.app.message == "No audio file is missing"
        moved = loop.parent.rename(loop.parent.with_name("new")) / loop.name
        await deck.press("e")
        await deck.shows("no such file", "R f Relink")
        await deck.press(f"R f {keys}")
        assert deck.sound("S").sample == str(moved)
        await deck.shows("loop.wav, 2.00 s")


async def test_a_key_gathers_into_a_new_folder(opened, loop, tmp_path):
    async with opened(commands=LOADED.format(loop)) as deck:
        await deck.press("ctrl+g k i enter")
        assert deck.sound("S").sample == str(tmp_path / "ki/samples/loop.wav")
        assert len(list(tmp_path.glob("ki/*.stepdeck"))) == 1


async def test_a_project_that_lacks_files_says_once_how_to_relink_them(opened, loop):
    async with opened(commands=LOADED.format(loop), size=(200, 24)) as deck:
        await deck.press("n v up enter")
        deck.run("save kit.stepdeck")
        deck.run("new")
        loop.parent.rename(loop.parent.with_name("new"))
        deck.run("open kit.stepdeck")
        screen = await deck.shows("loop.wav: no such file", "tone.flac: no such file")
        assert screen.count("R f relinks") == 1


async def test_the_lists_of_layers_and_cuts_say_what_their_numbers_are(opened, loop):
    async with opened(commands=LOADED.format(loop)) as deck:
        await deck.press("n v up enter enter")
        await deck.shows("velocity 50% to 100%")
        await deck.press("escape r x down down enter shift+tab shift+tab down down enter")
        await deck.shows("2   25.00% of the way in")


async def test_one_key_chooses_a_steps_slice_and_the_pad_shows_its_number(opened, loop):
    async with opened(commands=LOADED.format(loop) + "\nsample slice S 16") as deck:
        await deck.press("ctrl+k ctrl+k")
        assert "◆" not in await deck.shows("[█15██]", "slice 15", "ctrl+n Slice")
        await deck.press("f2 ctrl+n")
        await deck.shows("[16]")
        assert deck.track("S").step(1).locks == {"slice": 16}
