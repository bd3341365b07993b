"""Importing, exporting and rendering by key."""

import numpy as np
import soundfile

from tests.storage.midi.midi_files import BEAT, hits, in_file, midi, times


async def test_a_midi_file_is_imported_with_its_drums_on_a_chosen_channel(opened, tmp_path):
    (tmp_path / "loop.mid").write_bytes(midi(hits(38, 0, 9, BEAT, channel=3)))
    (tmp_path / "wrong.mid").write_text("text")
    async with opened() as deck:
        before = deck.project
        await deck.press("n i w enter")
        await deck.shows("Cannot import")
        await deck.press("escape n i l enter")
        await deck.shows("Channel 3", "3 notes")
        await deck.press("down enter")
        await deck.shows("2 on the grid, 1 in sequences", "Timeline")
        assert deck.track("Snare").triggers() == [1, 5]
        await deck.press("u")
        assert deck.project == before


async def test_a_folder_is_imported_as_a_kit(opened, tmp_path):
    (tmp_path / "kit").mkdir()
    soundfile.write(tmp_path / "kit" / "Thump.wav", np.sin(np.arange(999) / 9), 48000)
    async with opened() as deck:
        await deck.press("n i k enter")
        await deck.shows("this folder, as a kit")
        await deck.press("enter")
        assert deck.project.strips[-1].sounds[0].sample == f"{tmp_path}/kit/Thump.wav"


async def test_the_app_exports_and_renders_as_asked_while_it_plays(opened, tmp_path):
    async with opened() as deck:
        await deck.press("space n x 1 enter a enter")
        await deck.shows("Exported")
        await deck.press("ctrl+r 1 left down left down right down left enter a enter")
        await deck.shows("and its stems")
        assert deck.run("status")["playing"]
    assert times(in_file(tmp_path / "a.mid")) == [0, 0.5, 1, 1.5]
    for name in ("a.ogg", "a-Drums.ogg", "a-Keys.ogg"):
        info = soundfile.info(tmp_path / name)
        assert (info.format, info.samplerate, info.frames) == ("OGG", 44100, 88200)
