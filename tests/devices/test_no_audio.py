import sys

import pytest

from engine.devices import packages
from tests.services import require
from tests.terminal import eventually


class NoPortAudio:
    """Makes importing sounddevice fail as it does without the library."""

    def find_spec(self, name, path=None, target=None):
        if name == "sounddevice":
            raise OSError("PortAudio library not found")


@pytest.fixture
def without_portaudio(monkeypatch):
    monkeypatch.delitem(sys.modules, "sounddevice", raising=False)
    monkeypatch.setattr(sys, "meta_path", [NoPortAudio(), *sys.meta_path])


def test_without_portaudio_the_rig_keeps_time_and_gives_the_mend(without_portaudio, start_rig):
    rig = start_rig("demo:house", audio=None)
    rig.run("play")
    eventually(lambda: rig.run("status")["beat"] > 1)
    assert rig.run("status")["audio"] is None
    assert "PortAudio is not installed" in rig.info().audio_problem
    advice = packages.advice(packages.PORTAUDIO)
    assert sys.platform != "linux" or advice in rig.info().audio_problem


def test_a_device_that_is_not_there_leaves_the_rig_silent_but_running(start_rig):
    require(library="portaudio")
    rig = start_rig(audio="no such device")
    rig.run("play")
    eventually(lambda: rig.run("status")["beat"] > 0.5)
    assert "no audio device" in rig.info().audio_problem


def test_asking_for_no_device_is_no_problem(start_rig):
    info = start_rig().info()
    assert (info.audio, info.audio_problem) == (None, None)
