import numpy as np
import pytest


@pytest.fixture
def pumped(studio):
    studio.add("Kick", "kick", "x...x...").add("Pad", "juno", "x", strip="Keys")
    studio.do(
        "set step Pad 1 length 16\nset sound Pad duck_source Kick\nset sound Pad duck_amount 1"
    )
    return studio


def test_a_soloed_strip_is_ducked_as_it_is_in_the_mix(pumped):
    soloed = pumped.take("set strip Keys solo on")
    assert {note.sound for note in soloed.notes} == {"Pad"}
    assert np.abs(soloed.audio - pumped.take("set strip Strip volume 0").audio).max() < 1e-4
    assert np.abs(soloed.audio - pumped.take("set strip Strip mute on").audio).max() > 0.01


@pytest.mark.parametrize("source", ["strip Strip", "sound Kick"])
def test_a_muted_source_does_not_duck_it(pumped, source):
    muted = f"set {source} mute on"
    assert np.array_equal(
        pumped.take(f"{muted}\nset strip Keys solo on").audio, pumped.take(muted).audio
    )
