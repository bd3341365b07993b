"""python-rtmidi has no wheel for the newest Pythons, so a machine may well be without it."""

import sys
from types import SimpleNamespace

import pytest

from engine.devices.midi import listing
from tests.services import jack_server, served, stepdeck
from tests.terminal import eventually


@pytest.fixture
def without_rtmidi(monkeypatch, home):
    """For new processes, the MIDI children among them."""
    (home / "rtmidi.py").write_text("raise ModuleNotFoundError(\"No module named 'rtmidi'\")")
    monkeypatch.setenv("PYTHONPATH", str(home))
    monkeypatch.delenv("STEPDECK_MIDI_API")


def test_midi_on_jack_works_and_alsa_names_the_fix(without_rtmidi, monkeypatch):
    def midi():
        return client.run("midi status")

    with jack_server(monkeypatch), served(audio="system") as (_, client):
        eventually(lambda: midi()["inputs"].get("Stepdeck In") == "on")
        listed = stepdeck("devices")
        assert (listed.returncode, listed.stderr) == (0, "")
        assert "Stepdeck Out  (jack)" in listed.stdout
        assert "pip install python-rtmidi" in listed.stdout
        client.run("set midi api alsa")
        eventually(lambda: "pip install python-rtmidi" in (midi()["problem"] or ""))


@pytest.mark.parametrize("server_runs", [True, False])
def test_jack_displaces_an_alsa_that_cannot_be_used(monkeypatch, server_runs):
    """With no server the rig stays on rtmidi, whose problem is then the one that it reports."""
    monkeypatch.setitem(sys.modules, "rtmidi", None)
    monkeypatch.setattr(listing, "rtmidi_problem", listing.rtmidi_problem.__wrapped__)
    monkeypatch.setattr(listing, "has_native_system", lambda: True)
    client = SimpleNamespace(ports=lambda kind, flags: []) if server_runs else None
    assert listing.should_use_jack("auto", SimpleNamespace(open=lambda: client)) == server_runs
