"""The Grid view, and the Rack's wrapped cards."""

import re

import pytest
from textual import events

from tui.views.step_grid.view import StepGrid

NAMES = [
    "Kick",
    "Snare",
    "Clap",
    "Hat",
    "Open",
    "Ride",
    "Crash",
    "Rim",
    "Bell",
    "Low",
    "Mid",
    "High",
]
KIT = "\n".join(("strip add Drums", *(f"sound add Drums {name} kick" for name in NAMES)))
KIT_AND_BASS = f"{KIT}\nstrip add Keys\nsound add Keys Lead juno"


def row_of(screen, name):
    return next(line for line in screen.split("\n") if re.match(rf"│ {name} +M", line))


async def pad(deck, name, beat):
    """Where a sound's pad lies under one of the ruler's beats."""
    lines = (await deck.shows(f" {beat} ")).split("\n")
    return lines[2].index(beat), lines.index(row_of("\n".join(lines), name))


def cards(screen):
    return re.findall(r"[╭┏] ([A-Z]\w+) ", screen)


@pytest.mark.parametrize("size", [(120, 40), (160, 50)])
async def test_cards_wrap_until_a_whole_kit_shows(opened, size):
    async with opened(commands=KIT, size=size) as deck:
        screen = await deck.screen()
        assert cards(screen) == NAMES
        assert screen.count("‹ Trig ›") == 12
        assert screen.count("Chance") == 1


async def test_arrows_and_the_mouse_follow_the_wrapped_cards(opened):
    async with opened(commands=KIT_AND_BASS) as deck:
        assert cards(await deck.shows("↓ 6 more")) == NAMES[:6]
        await deck.press("l l l l j j j j")
        await deck.shows("Open, step 1")
        await deck.press("l " * 8)
        await deck.shows("Drums: saturation")
        await deck.press("h")
        await deck.shows("Ride, step 4")
        await deck.press("j " * 8)
        assert cards(await deck.shows("High, step 4", "↑ 6 more")) == NAMES[6:]
        await deck.press("j j j j")
        await deck.shows("Lead, step 4")
        await deck.press("k")
        x, y = await deck.find("╭ Mid")
        await deck.shows("Low, step 16")
        await deck.click((x + 2, y + 3))
        assert deck.track("Mid").triggers() == [5]
        await deck.click("↑ 6 more")
        await deck.shows("Ride, step 5")


async def test_twelve_sounds_fit_at_80x24_and_the_racks_keys_work(opened):
    async with opened(commands=KIT_AND_BASS) as deck:
        await deck.press("f2 enter l l j enter - - ] j enter M")
        screen = await deck.shows("Clap, step 19", "Clap: ‹ velocity ›", " 2.4 ")
        assert all(row_of(screen, name) for name in (*NAMES, "Lead"))
        assert [deck.track(name).triggers() for name in NAMES[:3]] == [[1], [3], [19]]
        assert deck.track("Snare").step(3).velocity == 0.75
        assert deck.sound("Clap").mute
        await deck.press("y y tab l p y ) r e 4 enter")
        assert len(deck.track("Hat").triggers()) == 4
        assert deck.track("Hat").length == 48
        await deck.press("J c e escape")
        await deck.shows("Lead, step 20", "Lead: ‹ velocity ›")
        await deck.press("g n")
        assert "Cm" in row_of(await deck.screen(), "Lead")
        await deck.press("escape")
        assert deck.app.view is deck.app.rack
        assert not isinstance(deck.app.view, StepGrid)
        await deck.shows("Lead, step 20", "‹ Note ›")


async def test_the_lane_shows_any_value_and_stays_from_sound_to_sound(opened):
    async with opened() as deck:
        await deck.press("g G g c _ j enter _ _")
        await deck.shows("Hat: ‹ chance ›", "[50]")
        assert (deck.track("Kick").step(1).chance, deck.track("Hat").step(1).chance) == (75, 50)
        await deck.press("k g V d e c a y enter v 9 9 enter l enter")
        await deck.shows("Kick: ‹ decay lock ›", "99")
        assert deck.track("Kick").step(1).locks == {"decay": 99}
        assert deck.track("Kick").step(2).active
        await deck.press("h x t")
        assert not deck.track("Kick").step(1).locks
        await deck.shows("Kick: ‹ velocity ›")


async def test_panels_and_faders_take_the_lanes_place(opened):
    async with opened() as deck:
        await deck.press("f2 l g e j j j j l escape 0 k h enter")
        assert deck.sound("Kick").pan > 0
        assert deck.project.strips[0].saturation > 0
        assert deck.track("Kick").step(2).active


@pytest.mark.parametrize(
    ("metre", "size", "first", "last"),
    [
        ("7/8", (80, 24), "1.2", "1.7"),
        ("5/4", (80, 24), "1.2", "1.5"),
        ("3/4", (160, 50), "2.1", "3.3"),
    ],
)
async def test_the_ruler_follows_the_metre(opened, metre, size, first, last):
    async with opened(size=size) as deck:
        deck.run(f"set project metre {metre}")
        deck.run("set sound Hat length 36")
        await deck.press("f2")
        beats = re.findall(r"\d\.\d", (await deck.shows(f" {first} ")).split("\n")[2])
        assert beats[-1] == last
        await deck.click(await pad(deck, "Hat", last))
        assert deck.track("Hat").triggers() == [{"7/8": 13, "5/4": 17, "3/4": 33}[metre]]


async def test_each_sound_has_its_own_playhead_and_loop(opened):
    async with opened() as deck:
        for line in ("bpm 40", "speed 0.25"):
            deck.run(f"set project {line}")
        deck.run("set sound Hat length 3")
        deck.run("set step Hat 9 active on")
        deck.run("locate 1")
        await deck.press("f2 J space")
        screen = await deck.shows("Stop", "▸")
        kick, hat = row_of(screen, "Kick"), row_of(screen, "Hat")
        assert kick.index("▸") - hat.index("▸") in (9, 18)  # one or two laps of three steps
        assert hat.count("██") == 3
        assert "○" in hat


async def test_one_selection_spans_sounds_by_keys_and_by_mouse(opened):
    async with opened() as deck:
        deck.run("steps Hat ..x.")
        await deck.press("f2 y v l l l j")
        assert "░" in row_of(await deck.shows("1 to 4 of Kick to Hat"), "Hat")
        await deck.press("c escape")
        assert deck.track("Hat").triggers() == [3, 7]
        start, end = await pad(deck, "Hat", "1.2"), await pad(deck, "Kick", "1.3")
        await deck.mouse(events.MouseDown, at=start)
        await deck.mouse(events.MouseMove, events.MouseUp, at=end)
        await deck.shows("5 to 9 of Kick to Hat")
        await deck.press("Z")
        assert [n for n, step in deck.track("Kick").steps.items() if step.velocity == 1] == [5, 9]
        await deck.press("x")
        assert (deck.track("Kick").triggers(), deck.track("Hat").triggers()) == ([1, 13], [3])
        await deck.press("u")
        assert deck.track("Hat").triggers() == [3, 7]


async def test_the_mouse_moves_the_lane_and_the_mixer(opened):
    async with opened() as deck:
        await deck.press("f2")
        x, _ = await pad(deck, "Kick", "1.2")
        lane = (await deck.find("Kick: ‹"))[1] + 2
        await deck.mouse(events.MouseDown, at=(x, lane))
        await deck.mouse(events.MouseMove, events.MouseUp, at=(x, lane + 4))
        assert deck.track("Kick").step(5).velocity < 0.5
        over_pan = (await deck.find("Pan"))[0], (await pad(deck, "Hat", "1.1"))[1]
        await deck.mouse(events.MouseScrollUp, at=over_pan)
        assert deck.sound("Hat").pan > 0


async def test_a_turing_sound_shows_its_stages_and_folded_or_empty_strips_are_passed(opened):
    async with opened() as deck:
        deck.run("set sound Hat sequencer turing")
        deck.run("strip add Empty")
        gates = deck.run("get stage Hat 3 gate")
        await deck.press("f2 l l j enter")
        await deck.shows("Hat: ‹ pitch ›")
        assert deck.run("get stage Hat 3 gate") != gates
        await deck.press("j z j")
        await deck.shows("Enter adds a sound")
        await deck.press("k")
        await deck.shows("Keys is folded")
        await deck.press("k k")
        await deck.press("g v")
        await deck.shows("Kick, step 3")
        x, y = await pad(deck, "Hat", "1.1")
        await deck.click((x + 6, y))
        assert deck.run("get stage Hat 3 gate") == gates


async def test_accent_and_slide_take_one_key_and_are_marked(opened):
    async with opened(size=(160, 50)) as deck:
        deck.run("set step Kick 5 mod 0.5")
        await deck.press("Z J l ctrl+f")
        assert deck.track("Kick").step(1).velocity == 1
        assert deck.track("Lead").step(2).slide
        deck.run("set step Lead 9 pitches 48,51,55,58")
        for keys in ("", "f2"):
            await deck.press(keys)
            await deck.shows("^", "~", "↗", "Cm7=")
        await deck.press("ctrl+f K h Z")
        assert deck.track("Kick").step(1).velocity == 0.85
        assert not deck.track("Lead").step(2).slide
        await deck.press("ctrl+n")
        await deck.shows("only a sampler has slices")


@pytest.mark.parametrize("size", [(64, 16), (80, 24), (200, 60)])
async def test_the_cursor_stays_in_sight_in_any_window_and_metre(opened, size):
    lines = [KIT_AND_BASS, *(f"sound add Keys {'長' * 30}{n} juno" for n in range(3))]
    async with opened(commands="\n".join(lines), size=size) as deck:
        await deck.press("f2")
        for metre, keys in (("4/4", "j " * 15), ("32/2", "[ k k"), ("1/16", "] " + "k " * 12)):
            deck.run(f"set project metre {metre}")
            await deck.press(keys)
            assert re.search(r" M .*\[(▆+|█+|· *| +)\]", await deck.screen())
