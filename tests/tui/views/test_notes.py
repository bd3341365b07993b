"""The piano roll, on a pattern's steps and on a sequence."""

import pytest
from textual import events

# Each opens an empty roll for Lead, with the cursor on C4 at its start.
ROLLS = {"pattern": "J V", "sequence": "T enter n o t enter L e a enter"}
either_roll = pytest.mark.parametrize("opening", ROLLS.values(), ids=ROLLS)


def notes(deck, *values):
    """Lead's notes, wherever they are, as step from 0, pitch, and values with length in steps."""
    found = [
        (number - 1, pitch, step.for_note(index))
        for number, step in deck.track("Lead").steps.items()
        for index, pitch in enumerate(step.notes(deck.project.tuning))
    ]
    for sequence in deck.project.timeline.sequences:
        found += [(4 * n.start, n.pitch, n.but(length=4 * n.length)) for n in sequence.notes]
    return sorted((*note[:2], *(getattr(note[2], name) for name in values)) for note in found)


@either_roll
async def test_each_note_of_a_chord_has_values_that_are_seen_and_edited(opened, opening):
    async with opened() as deck:
        await deck.press(f"{opening} enter - - k k k enter t + + t v 5 0 enter r g")
        assert notes(deck, "velocity", "length", "chance", "slide")[0] == (
            0,
            48,
            0.75,
            1,
            100,
            False,
        )
        await deck.press("v 4 0 enter )")
        _, longer = notes(deck, "length", "chance", "slide")
        assert (longer[2] > 2, longer[3:]) == (True, (40, True))
        await deck.shows("2 notes", "[Chance]", "↗?", "chance 40%  slide on")
        await deck.press("tab tab enter")
        assert notes(deck) == [(0, 48)]


@either_roll
async def test_a_phrase_is_copied_transposed_and_pasted_by_keys(opened, opening):
    async with opened() as deck:
        await deck.press(f"{opening} ) enter l l k k enter y b")
        await deck.shows("Selected 2 notes, from 1.1 until 2.1", "•")
        await deck.press("c r + c r n 1 o enter")
        assert notes(deck)[2:] == [(16, 50), (18, 51), (32, 62), (34, 63)]
        await deck.press("y x h h p y")
        assert notes(deck, "length")[4:] == [(30, 62, 2), (32, 63, 2)]
        await deck.press("u u u u u u")
        assert notes(deck) == [(0, 48), (2, 50)]


@either_roll
async def test_the_piano_enters_notes_at_the_cursor_with_the_rolls_length(opened, opening):
    async with opened() as deck:
        await deck.press(f"{opening} l ) g i A a s g escape g i h enter")
        assert notes(deck, "length") == [(1, 48, 2), (3, 50, 2)]


@either_roll
async def test_a_controller_writes_into_the_roll_that_is_open(opened, opening):
    async with opened() as deck:
        await deck.press(f"{opening} l l O")
        for line in ("press Lead 60", "press Lead 63", "release Lead 60", "release Lead 63"):
            deck.run(line)
        assert notes(deck) == [(2, 60), (2, 63)]
        await deck.shows("Eb5 at 1.1.4")


@either_roll
async def test_the_mouse_selects_moves_and_sets_velocities(opened, opening):
    async with opened() as deck:
        await deck.press(f"{opening} enter l l k k enter l l enter l l")
        x, y = await deck.find("▏C4")
        cell = deck.app.view.stride

        async def drag(start, end):
            await deck.mouse(events.MouseDown, at=start)
            await deck.mouse(events.MouseMove, events.MouseUp, at=end)
            await deck.screen()

        await drag((x + 3 * cell, y - 3), (x, y))
        await deck.shows("Selected 2 notes")
        await drag((x, y), (x + cell, y + 1))
        assert notes(deck) == [(1, 47), (3, 49), (4, 50)]
        _, lane = await deck.find("[Velocity]")
        await drag((x + 4 * cell, lane + 1), (x + 4 * cell, lane + 3))
        assert [note[2] for note in notes(deck, "velocity")] == [0.85, 0.85, 0.65]


async def test_a_patterns_roll_counts_bars_at_the_sounds_speed_and_shares_the_cursor(opened):
    async with opened() as deck:
        deck.run("set project metre 7/8")
        deck.run("set sound Lead speed 1/2")
        await deck.press("J l V " + "l " * 7 + "enter y b")
        await deck.shows("grid 1/8", "━2━", "Selected 1 note, from 2.1 until 3.1")
        await deck.press("c l } i")
        await deck.shows("step 16 of Pattern 1")
        await deck.press("escape V")
        await deck.shows("Lead, step 16: C4")
        assert (deck.track("Lead").triggers(), deck.track("Lead").length) == ([9, 16], 16)


@either_roll
async def test_a_transformed_phrase_is_brought_into_view_and_hidden_notes_are_marked(
    opened, opening
):
    async with opened() as deck:
        await deck.press(f"{opening} enter " + "l " * 14 + "enter y b c r k")
        assert (await deck.shows("•C5")).count("•C5") == 2
        await deck.press("r k r k [")
        await deck.shows("▼", "at 1.1: Enter adds")


async def test_a_sequences_clip_grows_with_its_notes_in_the_same_undo_step(opened):
    async with opened() as deck:
        await deck.press(f"{ROLLS['sequence']} ] ] ] ] enter")
        assert deck.project.timeline.main.clips[0].length == 20
        await deck.press("y a c")
        assert deck.project.timeline.main.clips[0].length == 40
        await deck.press("u u")
        assert (deck.project.timeline.main.clips[0].length, notes(deck)) == (16, [])


async def test_the_roll_opens_from_a_clip_and_goes_back_there(opened):
    async with opened() as deck:
        deck.run("clip add Beat pattern Drums 'Pattern 1' 0 4")
        await deck.press("T V")
        await deck.shows("Kick · Pattern 1 · 4 notes")
        await deck.press("V")
        await deck.shows("Timeline ·")
