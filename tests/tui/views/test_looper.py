"""The Looper view, by key and by mouse."""

from random import Random

import pytest
import soundfile
from textual import events

from tests.tui.conftest import BEAT

FAST = f"{BEAT}\nset project bpm 300"
TWO = f"{FAST}\nchannel add Keys midi\nchannel add Beat audio\nset channel Beat source Drums"


def scenes(deck):
    return [(c.number_of(c.scene), len(c.scenes)) for c in deck.project.channels]


def has_dots(screen):
    return any(0x2800 < ord(letter) < 0x2900 for letter in screen)


async def test_a_phrase_is_looped_from_the_keyboard_alone(opened):
    async with opened(commands=FAST) as deck:
        await deck.press("tab tab `")
        await deck.shows("No channels yet")
        await deck.press("enter enter enter A a d escape")
        await deck.shows("● REC")
        await deck.press("enter")
        assert has_dots(await deck.shows("▶ loop", "scene 1: looping", "1 take"))
        (take,) = deck.project.channels[0].current.takes
        assert take.played[1].number - take.played[0].number == 4
        await deck.press("c right")
        await deck.shows("scene 2: empty")
        await deck.press("1 m")
        await deck.shows("■ pause")
        await deck.press("x")
        await deck.shows("scene 1: empty")
        await deck.press("u d e `")
        assert scenes(deck) == [(1, 1)]
        assert deck.app.view is deck.app.rack


async def test_a_strip_is_looped_without_a_visit_to_the_settings(opened):
    async with opened(commands=FAST) as deck:
        await deck.press("L enter d r u enter enter")
        await deck.shows("Audio: Drums", "● REC")
        await deck.press("n h m a s enter")
        await deck.shows("Audio: master")


async def test_the_wait_is_shown(opened):
    async with opened(commands=f"{TWO}\nset project bpm 40\nset project speed 0.25") as deck:
        deck.run("locate 1")
        await deck.press("` O")
        await deck.shows("rec in 3")
        await deck.press("c .")
        await deck.shows("go in 3")


async def test_the_mouse_records_exports_and_chooses(opened, tmp_path):
    async with opened(commands=f"{TWO}\nset channel Beat bars 1", size=(160, 50)) as deck:
        await deck.press("`")
        await deck.click("● Record")
        await deck.shows("▶ loop", "⣿")
        await deck.click("Export")
        await deck.press("enter space")
        assert soundfile.info(tmp_path / "beat-1.wav").frames == 38400
        await deck.click(" + ")
        x, y = await deck.find(" 2 ─")
        await deck.click((x + 3, y + 2))
        assert scenes(deck) == [(2, 2), (1, 1)]
        assert deck.run("get channel Keys selected")
        await deck.mouse(events.MouseScrollDown, at=await deck.find("100%"))
        assert deck.project.channels[0].level == 0.95


async def test_it_follows_the_rigs_selection_and_edits_a_channel(opened):
    async with opened(commands=TWO) as deck:
        await deck.press("`")
        deck.run("channel select Keys")
        await deck.shows("Keys, scene 1")
        await deck.press("down i down down down down down right")
        await deck.shows("a looper channel for audio", "Trim")
        assert deck.project.channels[1].quantize == "beat"
        await deck.press("escape d h down enter")
        assert [channel.name for channel in deck.project.channels] == ["Keys"]


@pytest.mark.parametrize("size", [(64, 16), (80, 24)])
async def test_any_keys_in_a_full_looper_break_nothing(opened, size):
    rng = Random(str(size))
    full = "".join(f"\nchannel add 日本{n}{'x' * 30} midi" for n in range(14)) + "\nscene_add" * 15
    keys = [*"Oamzxc38u+", "enter", "enter", "left", "right", "up", "down", "space"]
    async with opened(commands=TWO + full, size=size) as deck:
        await deck.press("`")
        for _ in range(8):
            await deck.press(" ".join(rng.choices(keys, k=12)))
            assert "internal error" not in deck.app.message
            await deck.shows("16 channels", "● Record")
