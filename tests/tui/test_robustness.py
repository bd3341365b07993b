"""Whatever is pressed or clicked, in whatever state, the app goes on."""

from random import Random

import pytest
from textual import events

from tui.actions.registry import listed
from tui.dialogs.file_chooser import FileChooser
from tui.dialogs.managers import Snapshots
from tui.painters.canvas import Canvas

ENDS_THE_APP = {"quit", "detach"}


def keys_of(deck):
    bindings = deck.app.keymap.bindings
    safe = [action.id for action in listed() if action.id not in ENDS_THE_APP]
    return [" ".join(bindings[name][0]) for name in safe]


@pytest.mark.parametrize("commands", ["", "strip add Bare", "open demo:house"])
async def test_every_action_runs_or_says_why_not(opened, commands):
    async with opened(commands=commands) as deck:
        start = deck.project
        for keys in keys_of(deck):
            deck.rig.session.commit(start)
            await deck.press(f"escape escape {keys}")
            assert "internal error" not in deck.app.message


@pytest.mark.parametrize(
    ("demo", "view", "size"),
    [
        ("house", "", (80, 24)),
        ("house", "", (170, 55)),
        ("song", "song", (64, 16)),
        ("timeline", "timeline", (80, 24)),
    ],
)
async def test_a_seeded_monkey_breaks_nothing(opened, demo, view, size, caplog):
    rng = Random(f"{demo} {size}")
    async with opened(f"demo:{demo}", size) as deck:
        # File dialogs are left out: the monkey would wander off and write outside its folder.
        files = ("ctrl+s", "W", "o", "ctrl+r", "ctrl+e", "N", ":", "?", "ctrl+p")
        keys = [key for key in keys_of(deck) if key not in files]
        keys += ["enter", "escape", "escape", "down", "right", "tab"] * 8
        deck.app.keymap.bindings |= dict.fromkeys(("snapshots", "save_as", "open", "save"), ())
        # Nor may it open the machine's devices, or announce itself on the network.
        deck.rig.session.configure = lambda config: None
        for turn in range(300):
            if view and turn % 10 == 0 and deck.app.view is deck.app.rack:
                await deck.press(f"escape escape {deck.app.keymap.label(view)}")
            await deck.press(rng.choice(keys))
            if isinstance(deck.app.screen, FileChooser | Snapshots):
                await deck.press("escape")
            place = rng.randrange(size[0]), rng.randrange(1, size[1] - 1)
            if rng.random() < 0.3:
                await deck.click(place, button=rng.choice((1, 1, 3)))
                await deck.mouse(events.MouseScrollUp, at=place)
            if isinstance(deck.app.screen, FileChooser):
                await deck.press("escape")
    assert "Traceback" not in caplog.text


def test_wide_letters_and_escapes_never_change_a_rows_width():
    from rich.cells import cell_len

    rng = Random(0)
    canvas = Canvas(12, 1)
    for _ in range(500):
        text = "".join(rng.choices(["a", "鼓", "e\u0301", "🥁", "\x1b", "\u202e"], k=4))
        canvas.put(rng.randrange(12), 0, text, rng.choice(("text", "dim")))
        row = "".join(text for text, _ in canvas.rows()[0])
        assert cell_len(row) == 12
        assert "\x1b" not in row
