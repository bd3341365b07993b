"""The factory presets of the engines that have no sound of their own."""

from itertools import combinations

import numpy as np
import pytest
import soundfile

from engine.storage import library
from tests import measure as m
from tests.studio import RATE


@pytest.fixture
def sampler(studio, tmp_path):
    """It holds a bright note that dies away, and plays it for a beat."""
    time = np.arange(RATE) / RATE
    partials = sum(np.sin(2 * np.pi * 131 * n * time) / n for n in range(1, 100))
    soundfile.write(tmp_path / "note.wav", 0.3 * partials * np.exp(-3 * time), RATE)
    studio.add("A", "sampler", "x").do(f"set sound A sample {tmp_path / 'note.wav'}")
    studio.do("set step A 1 length 4")
    return studio


def test_each_sampler_preset_treats_the_file_in_its_own_way_at_a_like_level(sampler):
    names = [preset.name for preset in library.factory_presets("sampler")]
    played = {name: sampler.take(f"preset load A '{name}'").audio for name in names}
    plain = sampler.take().audio
    assert len(names) >= 12
    assert np.array_equal(played["As Recorded"], plain)
    for name, audio in played.items():
        assert -4.5 < m.loudness(audio) - m.loudness(plain) < 1.5, name
    prints = {name: m.fingerprint(audio[:, 0]) for name, audio in played.items()}
    for first, second in combinations(names, 2):
        assert m.difference(prints[first], prints[second]) > 2, (first, second)


def test_a_preset_with_no_file_leaves_the_sound_fitted_to_its_own(sampler):
    fitted = {"pitch": 50, "root": 48, "start": 0.1, "end": 0.9, "loop_start": 0.4}
    sampler.do("\n".join(f"set param A {name} {value}" for name, value in fitted.items()))
    sampler.do("set param A cutoff 300\npreset load A Backwards")
    sound = sampler.project.sound_named("A")
    assert sound.params == {**fitted, "reverse": "on"}
    assert sound.sample.endswith("note.wav")


def test_a_preset_with_a_file_brings_its_own_fit(sampler):
    sampler.do("preset save A Mine\nset param A root 48\npreset load A Mine")
    assert sampler.do("get param A root") == 60


def test_a_midi_preset_chooses_a_program_and_leaves_the_channel(studio):
    studio.add("A", "midi", channel=5).do("preset load A 'GM Finger Bass'")
    assert studio.project.sound_named("A").params == {"pitch": 36, "channel": 5, "program": 34}
    programs = {preset.params["program"] for preset in library.factory_presets("midi")}
    assert len(programs) >= 12
