import pytest

from tests.midi.simulated_rig import SimulatedRig

BAND = """
strip add Drums
sound add Drums Kick kick
sound add Drums Snare snare
sound add Drums Hat hihat
pattern add Drums B
strip add Keys
sound add Keys Lead juno
sound add Keys Bass neuro
sound add Keys Synth midi
pattern add Keys B
"""


@pytest.fixture
def sim(studio):
    studio.do(BAND)
    return SimulatedRig(studio.project)
