"""The same keys select and transform in the Rack, the timeline, a curve and the song table."""

from textual import events

from engine.storage import folders
from tui.actions.registry import ACTIONS
from tui.keymap import load_keymap


async def test_steps_are_selected_across_sounds_and_other_keys_keep_their_meaning(opened):
    async with opened() as deck:
        deck.run("steps Hat ..x")
        await deck.press("y v j tab")
        await deck.shows("Selected 3 steps, 1 to 5 of Kick to Hat", "│▆")
        await deck.press("- . .")
        assert (deck.track("Kick").triggers(), deck.track("Hat").triggers()) == ([3, 7, 9, 13], [5])
        assert [step.velocity for step in deck.track("Kick").steps.values()] == [
            0.8,
            0.8,
            0.85,
            0.85,
        ]
        await deck.press("escape .")
        assert deck.project.strips[0].current.name == "Other"


async def test_with_no_mark_a_step_is_copied_and_a_whole_loop_is_transformed(opened):
    async with opened() as deck:
        await deck.press("ctrl+c tab l ctrl+v shift+tab r b r a 2 0 space 8 0 enter")
        assert (deck.track("Hat").triggers(), deck.track("Kick").triggers()) == (
            [2],
            [4, 8, 12, 16],
        )
        assert [step.velocity for step in deck.track("Kick").steps.values()] == [0.2, 0.4, 0.6, 0.8]
        await deck.press("y a y a r f")
        assert (deck.track("Kick").triggers(), deck.track("Hat").triggers()) == ([2, 4, 6, 8], [1])
        await deck.press("x")
        await deck.shows("Removed 5 steps")


async def test_a_click_with_shift_extends_the_selection_and_toggles_nothing(opened):
    async with opened() as deck:
        x, y = await deck.find("[▆")
        for kind in (events.MouseDown, events.MouseUp):
            deck.app.post_message(kind(None, x + 1, y + 2, 0, 0, 1, True, False, False))
        await deck.shows("Selected 3 steps, 1 to 9 of Kick")
        assert deck.track("Kick").triggers() == [1, 5, 9, 13]


async def test_a_selection_takes_every_clip_that_it_touches(opened):
    async with opened() as deck:
        for line in ("A pattern Drums Other 0 4 0", "B pattern Drums Other 4 4 1"):
            deck.run(f"clip add {line}")
        await deck.press("T l l y v l l j c J r +")
        placed = [(c.name, c.start, c.row) for c in deck.project.timeline.main.clips]
        assert placed[2:] == [("A 2", 8, 1), ("B 2", 12, 2)]
        await deck.shows("Clips cannot be transposed")


async def test_points_are_duplicated_and_nudged_together(opened):
    async with opened() as deck:
        deck.run("clip add Fade automation 'sound Kick volume' 0 16")
        deck.run("point add Fade 2 0.5")
        await deck.press("T enter y b c - -")
        assert deck.run("get points Fade") == [[0, 1], [2, 0.5], [4, 0.9], [6, 0.4]]


async def test_slices_are_duplicated_and_a_column_is_ramped(opened):
    async with opened() as deck:
        await deck.press("B B S y v k c y a l l r a 1 0 0 space 1 3 0 enter")
        assert [row.bpm for row in deck.project.song.slices] == [100, 110, 120, 130]
        await deck.shows("•Slice 4")


def test_a_key_map_may_use_an_actions_former_id():
    folders.config().mkdir(parents=True, exist_ok=True)
    (folders.config() / "keys.toml").write_text('[keys]\nblock_up = "f6"\nslice_up = "f7"')
    keymap, faults = load_keymap("qwerty", ACTIONS)
    assert (faults, keymap.label("move_up", 2)) == ([], "f6, f7")
