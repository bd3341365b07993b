import pytest

from engine import load


async def test_a_beat_from_nothing_by_enter_alone(opened):
    async with opened(commands="") as deck:
        await deck.shows("An empty project")
        await deck.press("enter enter enter enter enter down enter")
        assert deck.project.strips[0].name == "Drums"
        assert deck.track("Kick").triggers() == [1, 5]


async def test_the_cursor_walks_from_grid_to_grid_to_faders_and_down_to_the_next_strip(opened):
    async with opened() as deck:
        await deck.press("j l l l l enter")
        assert deck.track("Hat").triggers() == [5]
        await deck.press("right right right right up up")
        assert deck.project.strips[0].saturation == 0.1
        await deck.shows("Drums: saturation 10%")
        await deck.press("left down down down")
        await deck.shows("Lead, step 4")
        await deck.press("tab")
        await deck.shows("Kick, step 4")


async def test_ten_nudges_are_ten_nudges_and_one_undo(opened):
    async with opened() as deck:
        await deck.press("- " * 10)
        assert deck.track("Kick").step(1).velocity == 0.35
        await deck.press("u")
        assert deck.track("Kick").step(1).velocity == 0.85
        await deck.press("U " + "> " * 200)
        assert (deck.project.bpm, deck.track("Kick").step(1).velocity) == (300, 0.35)


@pytest.mark.parametrize(
    ("keys", "field", "value", "shown"),
    [
        ("g v - -", "velocity", 0.75, "75"),
        ("g c _", "chance", 75, "75"),
        ("g n +", "pitches", (32,), "Ab2"),
        ("g n + + + + +", "note", 2, "Eb3"),
        ("g n v C 3 enter -", "pitches", (34,), "Bb2"),
        ("g l +", "length", 1.25, "1.2"),
        ("g g -", "nudge", -0.05, "-5"),
        ("g r + +", "ratchet", 3, "×3"),
        ("g o v 2 : 4 enter", "condition", "2:4", "2:4"),
        ("g m + +", "mod", 0.2, "+20"),
        ("g v v 4 0 enter", "velocity", 0.4, "40"),
        ("g n v G 3 enter", "note", 4, "G3"),
        ("g n v C 4 space E 4 space G 4 enter", "pitches", (48, 52, 55), "C="),
        ("g n + + + c", "degrees", (2, 4), "Cm"),
    ],
)
async def test_each_tab_edits_and_shows_its_value(opened, keys, field, value, shown):
    async with opened() as deck:
        await deck.press(keys)
        assert getattr(deck.track("Kick").step(1), field) == value
        row = (await deck.screen()).split("\n")[5]
        assert shown in row[row.index("[") : row.index("]")]


async def test_a_typed_value_out_of_range_is_refused_in_the_dialog(opened):
    async with opened() as deck:
        await deck.press("g b 1 2 0 0 enter")
        await deck.shows("from 40 to 300")
        assert deck.project.bpm == 120
        await deck.press("backspace backspace 8 enter")
        assert deck.project.bpm == 128


async def test_the_page_stays_across_tabs_and_the_loop_grows_by_pages(opened):
    async with opened() as deck:
        await deck.press("] ] t t enter")
        assert (
            deck.track("Kick").triggers()[-1],
            deck.track("Kick").loop_length(deck.project.bar),
        ) == (33, 48)
        await deck.shows(" 1 – 3 · · · · · ")
        await deck.press("( (")
        await deck.shows("loops over 16")
        await deck.press("l")
        await deck.shows("beyond the loop")


async def test_locks_conditions_and_ratchets_are_marked_on_the_grid(opened):
    async with opened() as deck:
        for line in ("lock Kick 5 decay 99", "step Kick 9 condition 1:2", "step Kick 13 ratchet 2"):
            deck.run(f"set {line}")
        rows = (await deck.shows("≡")).split("\n")[5:9]
        assert [row[6] for row in rows] == ["▆", "◆", "?", "≡"]


async def test_mute_solo_and_patterns_take_one_key(opened):
    async with opened() as deck:
        await deck.press("m M J s K 2")
        drums, keys = deck.project.strips
        assert (drums.mute, deck.sound("Kick").mute, keys.solo) == (True, True, True)
        await deck.shows("(Pattern 1) [Other]")
        await deck.press("5")
        await deck.shows("Drums has no pattern 5")


async def test_a_queued_pattern_counts_down_and_a_queued_mute_is_marked(opened):
    async with opened() as deck:
        deck.run("set project bpm 40")
        deck.run("set project speed 0.25")
        deck.run("locate 0.01")
        await deck.press("space . b")
        await deck.shows("[Pattern 1] (Other ▸", "M▸")
        await deck.press("space")
        await deck.shows("[Other]")


async def test_strips_sounds_and_patterns_are_added_renamed_and_removed(opened):
    async with opened() as deck:
        await deck.press("n t F X enter n s n e u enter enter R s W u b enter n p B enter")
        strip = deck.project.strip_named("FX")
        assert (strip.current.name, strip.sounds[0].name) == ("B", "Wub")
        await deck.press("E s n a enter R p C enter R t Y enter")
        assert (deck.sound("Wub").engine, deck.track("Wub").triggers()) == ("snare", [1])
        assert deck.project.strip_named("Y").current.name == "C"
        await deck.press("d p d s d t")
        assert [strip.name for strip in deck.project.strips] == ["Drums", "Keys"]
        await deck.press("u u u")
        assert deck.project.strip_named("Y").current.name == "C"


async def test_a_name_is_shown_as_text_whatever_it_holds(opened):
    async with opened() as deck:
        deck.run("sound rename Kick '[red]$x[/] 鼓'")
        await deck.shows("[red]$x[/] 鼓")
        await deck.press("enter P")
        await deck.shows("[red]$x[/] 鼓: kick presets")
        assert deck.track("[red]$x[/] 鼓").triggers() == [5, 9, 13]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("g d l j l", {"duck_source": "hat", "duck_amount": 0.55}),
        ("g k l l", {"choke": 2}),
        ("g e l j j h j h j l", {"low": 0.5, "high": -0.5, "volume": 0.95, "pan": 0.1}),
        ("g s l j l l", {"reverb": 0.05, "delay": 0.1}),
    ],
)
async def test_panels_edit_the_sound(opened, keys, expected):
    async with opened() as deck:
        await deck.press(keys)
        assert {name: getattr(deck.sound("Kick"), name) for name in expected} == expected


async def test_the_loop_and_route_panels(opened):
    async with opened() as deck:
        await deck.press("g p v 3 enter j l j l j l")
        track = deck.track("Kick")
        assert (track.length, track.top, track.speed, track.direction) == (3, 1, 1.5, "reverse")
        await deck.press("g u enter d e c enter l j enter")
        route = deck.sound("Kick").routes[0]
        assert (route.param, route.depth, route.bipolar) == ("decay", 0.55, True)
        await deck.press("x")
        assert deck.sound("Kick").routes == ()


async def test_the_duck_curve_follows_the_settings(opened):
    async with opened() as deck:
        await deck.press("g d l j j j")
        before = [row[23:39] for row in (await deck.screen()).split("\n")[4:9]]
        await deck.press("shift+up " * 4)
        assert [row[23:39] for row in (await deck.screen()).split("\n")[4:9]] != before


@pytest.mark.parametrize(
    ("key", "tab", "field", "ends"),
    [
        ("v", "Vel", "velocity", (0.3, 1)),
        ("c", "Chance", "chance", (70, 100)),
        ("m", "Mod", "mod", (-1, 1)),
    ],
)
async def test_a_random_tool_shows_its_tab_at_once(opened, key, tab, field, ends):
    async with opened() as deck:
        await deck.press(f"r t r {key}")
        track = deck.track("Kick")
        values = {getattr(track.step(number), field) for number in track.triggers()}
        assert track.triggers() != [1, 5, 9, 13]
        assert len(values) > 1
        assert all(ends[0] <= value <= ends[1] for value in values)
        assert deck.app.selection.tab(deck.sound("Kick")).name == tab


async def test_step_tools_and_the_clipboard(opened):
    async with opened() as deck:
        await deck.press("shift+right y g tab p g")
        assert deck.track("Hat").triggers() == [2, 6, 10, 14]
        await deck.press("r e 3 space 8 enter r d")
        assert deck.track("Hat").triggers() == [1, 4, 7, 9, 12, 15]
        await deck.press("y p 2 p p X s")
        assert (deck.track("Kick").triggers(), deck.track("Hat").triggers()) == ([2, 6, 10, 14], [])


async def test_pad_mode_lays_the_steps_on_sixteen_keys(opened):
    async with opened() as deck:
        await deck.press("tab q 1 w d v")
        assert deck.track("Hat").triggers() == [1, 6, 11, 16]
        await deck.shows("PADS")
        await deck.press("escape s")
        assert deck.project.strips[0].solo


async def test_pads_and_piano_record_while_playing_as_one_take(opened):
    async with opened() as deck:
        await deck.press("~ O space q 2 escape J A x g")
        await deck.shows("REC")
        assert len(deck.track("Hat").triggers()) == 1
        assert [step.pitches for step in deck.track("Lead").steps.values()] == [(67,)]
        await deck.press("space escape u")
        assert deck.track("Hat").triggers() == deck.track("Lead").triggers() == []


async def test_a_turing_sound_has_its_own_tabs_a_lock_and_a_piano_roll(opened):
    async with opened() as deck:
        await deck.press("J Y Z")
        await deck.shows("Gates CV Seed", "LOCKED")
        before = deck.run("get register Lead")
        await deck.press("enter V l v C 4 enter up")
        await deck.shows("Turing register")
        after = deck.run("get register Lead")
        assert (after[0]["gate"], after[1]["pitch"]) == (not before[0]["gate"], 50)
        await deck.press("v C # 4 enter")
        await deck.shows("↓")
        await deck.press("r p")
        gates = [n for n in range(1, 17) if after[(n - 1) % 8]["gate"]]
        assert (deck.sound("Lead").sequencer, deck.track("Lead").triggers()) == ("grid", gates)


async def test_the_register_on_screen_is_the_one_that_is_playing(opened):
    async with opened() as deck:
        for line in ("sound Lead sequencer turing", "turing Lead stability 0", "project bpm 300"):
            deck.run(f"set {line}")
        await deck.press("J space")
        stored = deck.project.register_of(deck.sound("Lead"), deck.track("Lead"))
        await deck.shows("Bar 2.")
        scene = deck.app.state
        assert scene.project.track_of(scene.sound).register[:8] not in ((), stored[:8])


async def test_every_tab_is_in_sight_at_80_columns(opened):
    from tui.views.step_sources.grid import GridView

    async with opened() as deck:
        shown = (await deck.screen()).split("\n")[1].split()
        assert [name[:3] for name in shown] == [tab.name[:3] for tab in GridView.tabs]


@pytest.mark.parametrize("size", [(64, 16), (80, 24), (120, 40), (250, 70)])
async def test_the_selected_card_is_always_in_sight(opened, size):
    async with opened("demo:house", size) as deck:
        for sound in load("demo:house").sounds():
            assert f"╭ {sound.name} " in await deck.screen()
            await deck.press("tab")


async def test_a_project_at_the_limits_can_be_walked(opened):
    lines = [f"strip add S{n}" for n in range(64)]
    lines += [f"sound add S63 {'N' * 190}{n} kick" for n in range(40)]
    lines += [f"pattern add S63 P{n}" for n in range(255)]
    async with opened(commands="\n".join(lines)) as deck:
        await deck.press("shift+tab , enter")
        await deck.shows("64 S63", "[P254]", "↑ 36 more")


@pytest.mark.parametrize(("rows", "unfolded"), [(50, 3), (55, 3), (56, 4)])
async def test_unfolded_strips_are_all_as_tall_and_none_is_lost(opened, rows, unfolded):
    async with opened("demo:house", size=(160, rows)) as deck:
        lines = (await deck.shows("1 Drums", "4 Lead")).split("\n")
        tops, bottoms = ([y for y, line in enumerate(lines) if line[0] == c] for c in "╭╰")
        assert [end - top for top, end in zip(tops, bottoms, strict=True)] == [12] * unfolded


async def test_the_selected_strip_sound_or_pattern_moves_and_stays_selected(opened):
    async with opened("demo:house") as deck:
        before, drums = deck.project, deck.project.strips[0]
        await deck.press("H k")
        await deck.shows("Drums is the first strip already")
        await deck.press("H j H j H k H l H l H h H . H . H ,")
        await deck.shows("2 Drums", "Kick, step 1")
        moved = deck.project.strips[1]
        assert (moved.sounds[1], moved.patterns[1]) == (drums.sounds[0], drums.patterns[0])
        await deck.press("u " * 9)
        assert deck.project == before
