"""The key maps, as terminals with the kitty keyboard protocol send them."""

from dataclasses import replace

import pytest

from engine.storage import folders
from tests.tui.input.kitty import ANSWER, CAPS_LOCK, LAYOUTS, NUM_LOCK, Kitty
from tui.actions.registry import ACTIONS
from tui.keymap import built_in_keymap, built_in_keymaps
from tui.modes import Pads, Piano


def test_every_key_map_has_a_layout():
    assert sorted(LAYOUTS) == built_in_keymaps()


@pytest.mark.parametrize("layout", LAYOUTS)
async def test_the_whole_key_map_works(opened, link, layout):
    async with opened() as deck:
        app, terminal, ran = deck.app, link(deck), []
        keymap = app.keymap = built_in_keymap(layout, ACTIONS)

        async def note(name):
            ran.append(name)

        app.act, app.draw = note, lambda **_: None
        bound = sorted({keys for each in keymap.bindings.values() for keys in each})
        usual = Kitty(layout)
        await terminal.send(ANSWER)
        for kitty in (usual, replace(usual, with_text=False), Kitty(layout, CAPS_LOCK | NUM_LOCK)):
            await terminal.send("".join(kitty.tap(" ".join(keys)) for keys in bound))
            assert len(ran) == len(bound)
            assert [
                k for k, name in zip(bound, ran, strict=True) if k not in keymap.bindings[name]
            ] == []
            for kind in (Pads, Piano):
                mode = app.mode = kind(keymap, app.state)
                ran.clear()
                mode.press = lambda state, view, index: ran.append(index) or []
                await terminal.send(kitty.tap(" ".join(mode.keys)))
                assert ran == list(range(len(mode.keys)))
            app.mode = None
            ran.clear()


async def test_a_modifier_or_a_lock_cancels_nothing(opened, link):
    alone = "".join(f"\x1b[{code}u" for code in (*range(57441, 57455), 57358, 57360, 57439))
    async with opened() as deck:
        terminal, before = link(deck), deck.project
        await terminal.send("\x1b[103;;103u\x1b[57441;2u\x1b[46;2;62u")  # g >, with no releases
        message = deck.app.message
        assert "set list" in message
        await terminal.send(f"{alone}\x1b[57358;5u")
        assert (deck.app.message, deck.project) == (message, before)
        await terminal.send(f"A{alone}")
        assert isinstance(deck.app.mode, Piano)


async def test_the_keypad_and_shifted_spaces_work_in_views_and_dialogs(opened, link):
    async with opened() as deck:
        terminal = link(deck)
        # Right, 4 5 . 5 and Enter on the keypad; the second 5 and the point come with no text.
        await terminal.send("\x1b[57418u")
        assert deck.app.selection.pad == 1
        await terminal.send("gb\x1b[57403;129;52u\x1b[57404;129;53u\x1b[57409;129u\x1b[57404;129u")
        await terminal.send("\x1b[57414;129u")
        assert deck.project.bpm == 45.5
        await terminal.send("RtA\x1b[32;2ux\x1b[127;2u\x1b[0;;40723:66u\x1b[101;7;8364u\x1b[13;2u")
        assert deck.project.strips[0].name == "A 鼓B€"


async def test_a_held_key_repeats_only_where_that_is_meant(opened, link):
    kitty = Kitty()

    def held(key, repeats=3):
        return kitty.down(key) + kitty.repeat(key) * repeats + kitty.up(key)

    async with opened() as deck:
        terminal = link(deck)
        await terminal.send(ANSWER + held("right", 2) + held("enter") + held("space") + held(">"))
        assert (deck.app.selection.pad, deck.project.bpm) == (3, 124)
        assert deck.track("Kick").triggers() == [1, 4, 5, 9, 13]
        assert deck.run("status")["playing"]
        await terminal.send(held("g") + held(">") + held("q") + held("2") + held("escape"))
        assert (deck.track("Kick").triggers(), deck.project.bpm) == ([1, 2, 4, 5, 9, 13], 124)
        await terminal.send(held("R") + held("t") + held("o") + held("enter"))
        assert deck.project.strips[0].name == "oooo"
        assert deck.track("Kick").triggers() == [1, 2, 4, 5, 9, 13]


async def test_escape_before_a_key_is_both_unless_the_key_map_has_it_with_alt(opened, link):
    folders.config().mkdir(parents=True)
    (folders.config() / "keys.toml").write_text('[keys]\ntempo_down = ["alt+j", "shift+enter"]')
    async with opened() as deck:
        terminal = link(deck)
        await terminal.send("C\x1b>\x1b[CC\x1bO")
        assert (deck.project.bpm, deck.app.selection.pad, deck.app.dialog) == (121, 1, None)
        assert deck.run("status")["recording"]
        await terminal.send("\x1bj\x1b[106;3u\x1b[13;2u")
        assert deck.project.bpm == 118
