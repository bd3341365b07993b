import pytest
from textual import events

from tui.views.timeline.sketches import Window, sketch


def clips(deck):
    return [(clip.start, clip.length, clip.row) for clip in deck.project.timeline.main.clips]


async def test_the_timeline_is_cut_and_named_by_key(opened):
    async with opened() as deck:
        deck.run("clip add Beat pattern Drums Other 0 16")
        await deck.press("T g j 2 . 3 enter r x")
        assert clips(deck) == [(0, 6, 0), (6, 10, 0)]
        await deck.press("g j 4 enter n a 2 enter")
        assert clips(deck) == [(0, 6, 0), (6, 6, 0), (20, 4, 0)]
        await deck.press("d a enter R r K i t enter j")
        assert clips(deck)[-1] == (16, 4, 0)
        await deck.shows("Kit ▏Beat", "Bar 4.1, row 2")


async def test_a_clips_start_and_row_are_shown_and_typed_as_the_screen_counts(opened):
    async with opened() as deck:
        deck.run("clip add Beat pattern Drums Other 0 4")
        await deck.press("T i v 3 3 . 1 enter j j v 3 enter")
        assert clips(deck) == [(128, 4, 2)]
        await deck.shows("33.1")
        await deck.press("k k v 1 . 5 enter")
        await deck.shows("ends with 1.4")


async def test_in_a_tall_window_a_clip_has_a_line_for_its_steps_and_takes_the_mouse(opened):
    async with opened(size=(160, 50)) as deck:
        deck.run("clip add Beat pattern Drums 'Pattern 1' 0 8 1")
        await deck.press("T z")
        x, y = await deck.find("▏Beat")
        assert (await deck.screen()).split("\n")[y + 1][x : x + 8] == "⠄   ⠄   "
        await deck.mouse(events.MouseDown, at=(x + 1, y + 1))
        await deck.mouse(events.MouseMove, events.MouseUp, at=(x + 1, y + 5))
        assert clips(deck) == [(0, 8, 3)]


@pytest.mark.parametrize(
    ("lines", "drawn"),
    [
        ("note add T 0 40 1|note add T 1.5 52 .5|clip add - sequence T 0 4", "⣀⠈  "),
        ("note add T 0 40 .5|set sequence T loop 2|clip add - sequence T 0 4", "⠄ ⠄ "),
        ("clip add A automation 'sound Lead volume' 0 4|point add A 3.5 0", "⠉⠒⠤⣀"),
        ("steps Lead x|set sound Lead length 8|clip add - pattern Strip 'Pattern 1' 0 4", "⠄ ⠄ "),
    ],
)  # fmt: skip
def test_a_clip_shows_its_notes_or_its_curve(studio, lines, drawn):
    studio.add("Lead", "juno").do("sequence add T Lead\n" + lines.replace("|", "\n"))
    assert sketch(studio.project, studio.project.timeline.main.clips[0], Window(0, 1, 4)) == drawn


@pytest.mark.parametrize("mode", ["pattern", "song", "timeline"])
async def test_opening_a_pattern_clip_never_changes_what_plays_unasked(opened, mode):
    async with opened() as deck:
        deck.run("clip add Beat pattern Drums Other 0 4")
        await deck.press("T")
        deck.run(f"set project mode {mode}")
        await deck.screen()
        await deck.press("enter")
        if mode != "timeline":
            await deck.shows("Drums plays Pattern 1", "Switch to Other")
            assert deck.project.strips[0].current.name == "Pattern 1"
            await deck.press("down enter")
        assert (deck.project.strips[0].current.name, deck.project.mode) == ("Other", mode)
        assert deck.app.view is deck.app.rack
