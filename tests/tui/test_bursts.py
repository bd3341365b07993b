"""Keys, clicks and resizes that arrive at once, as over a slow link, break no view or dialog.

For more seeds than the one that is kept, set STEPDECK_BURST_SEEDS=1-100.
"""

import inspect
import os
from pathlib import Path
from random import Random

import numpy as np
import pytest
import soundfile
from textual import events
from textual.geometry import Size

from engine.model.errors import UserError
from engine.storage import folders
from tests.tui.conftest import key_events
from tui.actions.registry import listed
from tui.dialogs.dialog import Dialog
from tui.terminal.kitty_keys import KeyReport
from tui.views.view import View

_FIRST, _, _LAST = os.environ.get("STEPDECK_BURST_SEEDS", "0").partition("-")
SEEDS = range(int(_FIRST), int(_LAST or _FIRST) + 1)

PROJECT = """
strip add Drums
sound add Drums Loop sampler
set sound Loop sample loop.wav
sound add Drums Random juno
set sound Random sequencer turing
sound snapshot Random Kept
slice add One 1
channel add Keys midi
sequence add Tune Random
clip add Tune sequence Tune 0 4 0
clip add Sweep automation 'strip Drums volume' 0 4 1
snapshot save First
midi map cc 1 project bpm
"""
# The keys from the Rack to each kind of view and dialog.
ROUTES = {
    "RackView": "",
    "StepGrid": "f2",
    "SoundEditor": "e",
    "StepEditor": "i",
    "StripEditor": "I",
    "ProjectEditor": "G",
    "TuringRoll": "tab V",
    "SongTable": "S",
    "TimelineView": "T",
    "ClipEditor": "T i",
    "PatternRoll": "V",
    "SequenceRoll": "T enter",
    "Breakpoints": "T j enter",
    "LooperView": "L",
    "ChannelEditor": "L i",
    "Devices": "D",
    "DeviceEditor": "D tab tab tab tab i",
    "Prompt": "g b",
    "Picker": "C",
    "ChordChooser": "g C",
    "CommandLine": ":",
    "AnswerDialog": ": h e l p space s e t enter",
    "FileChooser": "o",
    "FolderChooser": "ctrl+g",
    "ImportChooser": "n i",
    "SampleBrowser": "g f",
    "RenderOptions": "ctrl+r",
    "Presets": "P",
    "Snapshots": "N",
    "SetListDialog": "g L",
}
NAMED = ["up", "down", "left", "right", "pageup", "pagedown", "home", "end", "tab", "shift+tab"]
NAMED += ["enter", "enter", "backspace", "delete", "space", "ctrl+w", "left_shift"]
MOUSE = [
    (events.MouseDown, events.MouseUp),
    (events.MouseDown, events.MouseUp) * 2,
    *((kind,) for kind in (events.MouseDown, events.MouseUp, events.MouseMove)),
    *((kind,) * 2 for kind in (events.MouseScrollUp, events.MouseScrollDown)),
]
SIZES = [(80, 24), (80, 24), (64, 16), (130, 45), (63, 15), (30, 8), (1, 1), (200, 3), (5, 60)]
PASTES = ["", "two\nlines", "'", "\x1b[31m[red]鼓", "file:///%00", "C:\\x", "{}", "'{}/loop.wav' "]


def kinds(base):
    below = {kind for child in base.__subclasses__() for kind in (child, *kinds(child))}
    return {kind for kind in below if kind.__module__.startswith("tui.")}


def test_every_kind_of_view_and_dialog_has_a_route():
    import tui.dialogs.import_chooser  # noqa: F401

    made = {kind.__name__ for kind in kinds(View) | kinds(Dialog) if not inspect.isabstract(kind)}
    assert made - {"Manager"} == set(ROUTES)


@pytest.mark.parametrize("keys", ["P pagedown", "o pagedown", "C pageup", "? pagedown pageup up"])
async def test_a_list_pages_before_it_has_been_drawn(opened, keys):
    async with opened() as deck:
        await deck.press(keys)
        at_once = deck.app.dialog.chosen
        await deck.press("escape")
        for key in keys.split():
            await deck.press(key)
            await deck.screen()
        assert deck.app.dialog.chosen == at_once
        assert not at_once.heading
        assert ("down" in keys) == (at_once != deck.app.dialog.items[0])


async def test_a_click_in_a_dialog_acts_before_the_keys_that_follow_it(opened):
    async with opened() as deck:
        for outside, engine in ((True, "kick"), (False, "snare")):
            await deck.press("E")
            place = await deck.find("snare")
            await deck.post(*clicks(MOUSE[0], (0, 0) if outside else place), *key_events(">"))
            assert (deck.app.dialog, deck.sound("Kick").engine) == (None, engine)
        assert deck.project.bpm == 122


def clicks(kinds, place, button=1):
    return [kind(None, *place, 0, 0, button, False, False, False) for kind in kinds]


def noise(rng, app):
    """A few events: some that suit any list or cursor, and some from the key map."""
    roll = rng.random()
    if roll < 0.35:
        return key_events(rng.choice(NAMED))
    if roll < 0.6:
        return key_events(" ".join(rng.choice(app.keymap.bindings[rng.choice(listed()).id])))
    if roll < 0.7:
        key, phases = rng.choice("asdfmM{Aq"), rng.choices(("press", "repeat", "release"), k=2)
        return [KeyReport(key, key, key, phase) for phase in phases]
    if roll < 0.85:
        place, button = (rng.randrange(84), rng.randrange(26)), rng.choice((1, 1, 3))
        return clicks(rng.choice(MOUSE), place, button)
    if roll < 0.94:
        return [Size(*rng.choice(SIZES))]
    pasted = events.Paste(rng.choice(PASTES).format(Path.cwd()))
    return [rng.choice((pasted, pasted, events.AppBlur(), events.AppFocus()))]


def post(app, burst):
    for event in burst:
        if isinstance(event, Size):
            app._driver._size = event
        app.post_message(events.Resize(event, event) if isinstance(event, Size) else event)


@pytest.fixture
def _confined(tmp_path, home, monkeypatch):
    """File dialogs may not lead out of the test's folders."""
    anchored = folders.anchored

    def inside(word, folder):
        path = anchored(word, folder)
        if not any(path.is_relative_to(own) for own in (tmp_path, home)):
            raise UserError("that is outside the test's folders")
        return path

    monkeypatch.setattr(folders, "anchored", inside)
    soundfile.write(tmp_path / "loop.wav", np.sin(np.arange(9000) / 9) / 4, 22050)


@pytest.mark.usefixtures("_confined")
@pytest.mark.parametrize("seed", SEEDS)
async def test_no_burst_ends_the_app(opened, seed, caplog):
    rng = Random(seed)
    async with opened(commands=PROJECT) as deck:
        app, session, start = deck.app, deck.rig.session, deck.project
        # Nor may it end the rig, render, open the machine's devices or announce itself.
        session.configure = session.machine.quit = lambda *_, **__: None
        app.can_detach, app.in_background = False, lambda work: work.close()
        reached = []

        def note_kind():
            reached.append(type(app.dialog or app.view).__name__)

        for route in ROUTES.values():
            post(app, [Size(80, 24), events.AppBlur(), events.AppFocus()])
            await deck.settle()
            while app.dialog:
                await deck.press("escape")
            with deck.rig.commanding():
                session.commit(start)
            await deck.reset()
            sent = [event for _ in range(10) for event in noise(rng, app)]
            print(route, sent)
            post(app, [*key_events(route), events.Callback(note_kind), *sent])
        await deck.settle()
        assert reached == list(ROUTES)
        await deck.screen()
        assert app.failure is None
    assert "Traceback" not in caplog.text
