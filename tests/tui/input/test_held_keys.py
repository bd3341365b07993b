"""Keys that are held: by their releases where those are reported, and elsewhere by auto-repeat."""

import asyncio

import pytest

from engine.sequencer import cues
from engine.sequencer.clock import BEAT
from tests.terminal import eventually
from tests.tui.input.kitty import ANSWER, Kitty
from tui.terminal.input_parser import KeysLost

KITTY = Kitty()
HELD, TAPPED = 1.0, 0.1  # seconds


class Listener:
    """Notes what the rig plays by hand, and puts its recording on the terminal's clock."""

    def __init__(self, deck, terminal):
        self.played, self.down = [], set()
        engine, post, start = deck.rig.engine, deck.rig.engine.post, terminal.now

        def listen(*batch):
            for cue in batch:
                if isinstance(cue, cues.Press | cues.Hit):
                    self.played.append(terminal.now - start)
                if isinstance(cue, cues.Press | cues.Lift):
                    (self.down.add if isinstance(cue, cues.Press) else self.down.remove)(cue.key)
            post(*batch)

        engine.post = listen
        engine.heard_tick = lambda: round((terminal.now - start) * 2 * BEAT)


def lengths(deck, name):
    return {n: step.length for n, step in deck.track(name).steps.items() if step.active}


@pytest.mark.parametrize(("mode", "key"), [("A", "a"), ("q", "1"), ("Q", "1")])
async def test_a_key_records_its_true_length(opened, link, mode, key):
    async with opened() as deck:
        terminal = link(deck)
        heard = Listener(deck, terminal)
        await terminal.send(ANSWER + KITTY.tap(f"J O space {mode}") + KITTY.down(key))
        await terminal.wait(0.75)
        await terminal.send(KITTY.repeat(key) * 20)
        assert len(heard.down) == 1
        await terminal.send(KITTY.up(key))
        await terminal.wait(0.25)
        await terminal.send(KITTY.down(key))
        await terminal.wait(0.0625)
        await terminal.send(KITTY.up(key))
        assert (lengths(deck, "Lead"), len(heard.played), heard.down) == ({1: 6, 9: 0.5}, 2, set())
        await terminal.send(KITTY.tap("space escape u"))
        assert lengths(deck, "Lead") == {}


async def test_a_chord_ends_key_by_key_whatever_has_been_selected_since(opened, link):
    async with opened() as deck:
        terminal = link(deck)
        heard = Listener(deck, terminal)
        await terminal.send(ANSWER + KITTY.tap("J A") + KITTY.down("a") + KITTY.down("d"))
        await terminal.send(KITTY.tap("x K escape") + KITTY.up("a"))
        assert len(heard.down) == 1
        await terminal.send(KITTY.up("d"))
        assert not heard.down


async def test_the_piano_roll_gets_true_lengths(opened, link):
    async with opened() as deck:
        await deck.press("T enter n o t enter L e a enter")
        deck.run("set project mode timeline")
        await deck.press("O A space")
        terminal = link(deck)
        heard = Listener(deck, terminal)
        await terminal.send(ANSWER + KITTY.down("a"))
        await terminal.wait(1.5)
        await terminal.send(KITTY.up("a"))
        (note,) = deck.project.timeline.sequences[1].notes
        assert note.length == pytest.approx(3, abs=0.2)  # its start is moved to the grid
        assert (len(heard.played), heard.down, lengths(deck, "Lead")) == (1, set(), {})


def switches(deck):
    strip = deck.project.strips[0]
    state = {"f": deck.run("status")["fill"], "m": strip.mute, "M": strip.sounds[0].mute}
    state |= {"s": strip.solo, "{": strip.filter < 0.5, "}": strip.filter > 0.5}
    return "".join(key for key, on in state.items() if on)


async def test_a_switch_is_momentary_when_held_and_stays_when_tapped(opened, link):
    async with opened() as deck:
        terminal = link(deck)
        await terminal.send(ANSWER)
        for key in "fmMs{}":
            before, steps = deck.project, len(deck.rig.session.history.steps())
            await terminal.send(KITTY.down(key))
            await terminal.wait(HELD)
            await terminal.send(KITTY.repeat(key))
            assert switches(deck) == key
            await terminal.send(KITTY.up(key))
            assert (switches(deck), deck.project) == ("", before)
            assert len(deck.rig.session.history.steps()) <= steps

            await terminal.send(KITTY.down(key))
            await terminal.wait(TAPPED)
            await terminal.send(KITTY.up(key))
            assert switches(deck) == key
            await terminal.send(KITTY.tap(key if key == "f" else "u"))


async def test_a_held_filter_sweeps_its_own_strip_and_a_latched_one_stays(opened, link):
    async with opened() as deck:
        terminal = link(deck)
        await terminal.send(ANSWER + KITTY.tap("|") + KITTY.down("{") + KITTY.tap("J"))
        for _ in range(30):
            await terminal.wait(0.05)
        await terminal.send(KITTY.up("{"))
        assert [strip.filter for strip in deck.project.strips] == [0, 0.5]


@pytest.mark.parametrize("loss", ["focus", "dialog", "link", "detach"])
async def test_nothing_sticks(opened, link, loss):
    async with opened() as deck:
        terminal = link(deck)
        heard = Listener(deck, terminal)
        await terminal.send(ANSWER + KITTY.down("f") + KITTY.down("M") + KITTY.tap("J A"))
        await terminal.send(KITTY.down("a"))
        await terminal.wait(HELD if loss == "dialog" else TAPPED)
        assert (switches(deck), len(heard.down)) == ("fM", 1)
        if loss == "link":
            await deck.post(KeysLost())
        elif loss != "detach":
            await terminal.send("\x1b[O" if loss == "focus" else KITTY.tap("C"))
        if loss != "detach":
            assert (switches(deck), heard.down) == ("", set())
    assert not (deck.rig.run("status")["fill"])
    assert not (deck.sound("Kick").mute)
    assert not (heard.down)


async def test_the_rig_ends_holds_that_are_no_longer_renewed(opened, link):
    async with opened() as deck:
        terminal, holds = link(deck), deck.rig.session.performance.holds
        deck.rig.engine.seconds = lambda: terminal.now
        await terminal.send(ANSWER + KITTY.down("f"))
        for _ in range(4):
            await terminal.wait(1)
            await asyncio.to_thread(
                eventually, lambda: next(iter(holds.values())).lapses > terminal.now + 1
            )
        assert switches(deck) == "f"
        deck.app.input.keyboard.held.renew = lambda: None  # as if the app were frozen
        deck.rig.engine.seconds = lambda: terminal.now + 2.1
        await asyncio.to_thread(eventually, lambda: not deck.rig.run("status")["fill"])


async def play(terminal, key, *gaps):
    await terminal.send(key)
    for gap in gaps:
        await terminal.wait(gap)
        await terminal.send(key)


@pytest.mark.parametrize(("delay", "every"), [(0.25, 0.025), (0.5, 0.083), (0.66, 0.04), (0, 0)])
async def test_auto_repeat_holds_one_note(opened, link, delay, every):
    async with opened() as deck:
        terminal = link(deck)
        heard = Listener(deck, terminal)
        await terminal.send("JO A")
        await play(terminal, "a", delay, *[every] * 20)
        assert (heard.played, len(heard.down)) == ([0], 1)
        await terminal.wait(0.3)
        assert not heard.down
        assert lengths(deck, "Lead") == {1: pytest.approx((delay + 20 * every) * 8 or 1, abs=0.13)}


async def test_taps_stay_taps_and_are_recorded_where_they_were_played(opened, link):
    async with opened() as deck:
        terminal = link(deck)
        heard = Listener(deck, terminal)
        await terminal.send("JO A")
        await play(terminal, "a", 0.25)
        await terminal.wait(0.125)  # that might have been the first repeat
        await terminal.wait(0.125)
        await play(terminal, "a", 0.25, 0.125)
        await terminal.send("dg")
        assert len(heard.down) == 3
        await terminal.wait(0.75)
        assert heard.played == [0, 0.375, 0.5, 0.75, 0.875, 0.875, 0.875]
        assert (lengths(deck, "Lead"), heard.down) == (dict.fromkeys((1, 3, 5, 7, 8), 1), set())


async def test_once_the_delay_is_known_other_taps_are_not_kept_waiting(opened, link):
    async with opened() as deck:
        terminal = link(deck)
        await play(terminal, "l", 0.6, 0.04, 0.04, 0.04)
        heard = Listener(deck, terminal)
        await terminal.send("Q")
        await play(terminal, "1", 0.25, 0.5, 0.6, *[0.04] * 20)
        assert heard.played == [0, 0.25, 0.75]


async def test_auto_repeat_enters_one_step(opened, link):
    async with opened() as deck:
        terminal = link(deck)
        await terminal.send("JgiA")
        await play(terminal, "a", 0.5, *[0.03] * 20)
        await terminal.send("s")
        assert deck.track("Lead").triggers() == [1, 2]
