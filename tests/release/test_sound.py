"""Demos, presets and saved projects play as they did in the release. `remake.py` recorded that."""

import numpy as np
import pytest
import soundfile

import engine
from tests.release import cases, fingerprint, project_scripts

RELEASED = cases.released()


@pytest.mark.parametrize("name", cases.CASES)
def test_a_project_plays_as_released(name, folder):
    case = cases.CASES[name]
    assert fingerprint.differences(RELEASED[name], cases.play(case, folder), case.bound) == []


@pytest.mark.parametrize("name", [name for name in RELEASED if name not in cases.CASES])
def test_a_preset_plays_as_released(name, folder):
    case = cases.preset(name)
    assert fingerprint.differences(RELEASED[name], cases.play(case, folder), case.bound) == []


@pytest.mark.parametrize("name", project_scripts.AUTOMATED)
def test_the_looser_bound_notices_automation_that_is_half_a_beat_late(name, folder):
    case = cases.CASES[name]._replace(commands="set clip Move start 1.5")
    assert fingerprint.differences(RELEASED[name], cases.play(case, folder), case.bound)


@pytest.mark.parametrize("name", ["kick/Long Sub", "juno/Sub Bass", "hihat/Tick"])
@pytest.mark.parametrize(
    "change",
    [
        pytest.param(lambda audio: audio * 10 ** (0.1 / 20), id="0.1 dB louder"),
        pytest.param(lambda audio: np.roll(audio, 1, axis=0), id="a frame late"),
        pytest.param(lambda audio: audio * [1, -1], id="one side inverted"),
    ],
)
def test_the_tight_bound_notices_a_small_change(name, change, folder, home):
    case, out = cases.preset(name), home / "out.wav"
    project = engine.load(folder / case.project)
    engine.render(project, out, commands=cases.script(case.commands), depth="float", **case.options)
    audio, rate = soundfile.read(out)
    changed = fingerprint.of_audio(change(audio), rate)
    assert fingerprint.audio_differences(RELEASED[name]["audio"]["mix.wav"], changed, case.bound)
