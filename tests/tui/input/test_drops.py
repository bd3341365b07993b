"""Files that are dropped on a view or a dialog."""

import numpy as np
import pytest
import soundfile
from textual.events import Paste

from tests.storage.test_dragged import FORMS
from tests.tui.conftest import key_events

QUOTED = FORMS["single quotes"]


@pytest.fixture
def stock(tmp_path, studio, monkeypatch):
    """A folder with a file of each kind."""
    monkeypatch.setattr("engine.storage.dragged.WSL_DRIVES", tmp_path)
    folder = tmp_path / "c" / "Bob's stuff"
    (folder / "my kit").mkdir(parents=True)
    for name in ("a loop.wav", "A loop.wav", "my kit/snare.wav"):
        soundfile.write(folder / name, np.sin(np.arange(9000) / 9) / 4, 22050)
    (folder / "broken.wav").write_text("no")
    (folder / "notes.txt").touch()
    studio.add("Tune", "juno", "x.x.").do(
        f'export "{folder}/a tune.mid"\nsave "{folder}/a set.stepdeck"'
    )
    return folder


async def test_the_rack_takes_each_kind_of_file(opened, stock):
    async with opened() as deck:
        before = deck.project
        for name, form in zip(("a tune.mid", "my kit", "a loop.wav"), FORMS.values(), strict=False):
            await deck.post(Paste(form(stock / name)))
            assert not deck.app.is_error
        *_, tune, kit = deck.project.strips
        assert (len(deck.project.strips), len(tune.sounds), kit.name) == (4, 1, "my kit")
        assert kit.sounds[-1].sample == str(stock / "a loop.wav")
        assert deck.app.state.sound.name == "a loop"
        await deck.post(*key_events("e"), Paste(QUOTED(stock / "A loop.wav")))
        assert deck.sound("a loop").sample == str(stock / "A loop.wav")
        await deck.press("u u u u")
        assert deck.project == before
        await deck.post(Paste(str(stock / "a set.stepdeck")))
        assert deck.app.client.info.path == str(stock / "a set.stepdeck")


async def test_several_files_are_one_undo_step_and_each_refusal_is_named(opened, stock):
    async with opened(commands="") as deck:
        before, names = deck.project, ("broken.wav", "a loop.wav", "notes.txt", "A loop.wav")
        await deck.post(Paste("".join(QUOTED(stock / name) for name in names)))
        assert [sound.name for sound in deck.project.sounds()] == ["a loop", "A loop 2"]
        await deck.shows("broken.wav", "otes.txt is not a project", "Added the sampler a loop")
        await deck.press("u")
        assert deck.project == before
        for text, why in {
            "some words": "only a file can be pasted",
            "/Users/me/kick.wav": "no /Users/me/kick.wav on this machine",
            QUOTED(stock / "a set.stepdeck") * 2: "drop it by itself",
        }.items():
            await deck.post(Paste(text))
            assert (why in deck.app.message, deck.project) == (True, before)
        await deck.post(*key_events("T"), Paste(QUOTED(stock / "a loop.wav")))
        assert [clip.name for clip in deck.project.timeline.clips()] == ["a loop"]
        await deck.press("u")
        assert deck.project == before


async def test_a_file_dialog_takes_every_form_pasted_or_typed(opened, stock):
    async with opened(commands="strip add A\nsound add A Loop sampler") as deck:
        await deck.press("g f x")
        for turn, form in enumerate(FORMS.values()):
            path = stock / ("a loop.wav", "A loop.wav")[turn % 2]
            await deck.post(Paste(form(path)))
            assert deck.app.dialog.chosen.value == path
        await deck.post(Paste(QUOTED(stock / "a loop.wav")), *key_events("enter"))
        assert deck.sound("Loop").sample == str(stock / "a loop.wav")
        await deck.press("W")
        await deck.type("c/Bob\\'s\\ stuff ")
        await deck.press("enter n e w enter")
        assert (stock / "new.stepdeck").exists()
        await deck.post(*key_events("o"), Paste(QUOTED(stock / "a set.stepdeck") * 2))
        await deck.shows("2 files, and this takes one")


async def test_the_other_dialogs_take_paths(opened, stock):
    async with opened() as deck:
        project, enter = Paste((stock / "a set.stepdeck").as_uri()), key_events("enter")
        await deck.post(*key_events(": i m p o r t space"), Paste(f"{stock}/a tune.mid"), *enter)
        assert len(deck.project.strips) == 3
        await deck.post(*key_events("g L"), project)
        assert deck.run("get setlist")["titles"] == ["a set"]
        await deck.post(
            *key_events("escape ctrl+g"), Paste(QUOTED(stock / "my kit")), *key_events("enter")
        )
        assert deck.app.client.info.path.startswith(f"{stock}/my kit/")
        await deck.post(*key_events("N"), Paste(project.text))
        assert [item.label for item in deck.app.dialog.items] == ["a set"]
        await deck.post(*key_events("escape P"), Paste(project.text))
        await deck.shows("Nothing can be pasted here")
        await deck.post(*key_events("escape R t"), Paste("Pasted\n"), *key_events("enter"))
        assert deck.project.strips[0].name == "Pasted"
