"""Inputs and outputs answer to the same spellings."""

from types import SimpleNamespace

import pytest

from engine.devices import listing, opening, portaudio
from engine.devices.jack import devices as jack_devices
from engine.devices.jack import library
from engine.model.errors import UserError
from tests.services import require

FOUND = [
    {"index": 0, "api": "ALSA", "name": "Built-in 18i8"},
    {"index": 1, "api": "ALSA", "name": "Café USB (hw:2,0)"},
]


@pytest.fixture(params=["input", "output"])
def find(request):
    if request.param == "input":
        return lambda wanted: listing.matching_input(FOUND, wanted, FOUND[0])
    return lambda wanted: listing.matching(FOUND, wanted)[0]


@pytest.mark.parametrize("wanted", ["1", "usb", "CAFE\u0301\u00a0USB", "Café USB (hw:1,0)"])
def test_a_device_is_found_however_it_is_typed_and_after_a_replug(find, wanted):
    assert find(wanted) == FOUND[1]


def test_default_is_never_taken_for_sysdefault():
    card, server = ({"index": n, "name": name} for n, name in enumerate(("sysdefault", "default")))
    assert listing.named([card, server], "Default") == [server]
    assert listing.named([card], "default") == []


def test_a_lost_device_is_known_again_and_no_other_is_taken_for_it():
    def cards(*names):
        return [{"api": "ALSA", "name": name} for name in names]

    ours, twin, *alike = cards("Box (hw:1,0)", "Box (hw:2,0)", "Box Pro (hw:3,0)", "sysBox")
    known = listing.KnownDevice(ours, [ours, twin])
    assert known.among([twin, *alike, {**ours, "api": "OSS"}]) == []
    assert known.among([twin, *cards("Box (hw:4,0)")]) == cards("Box (hw:4,0)")


def test_pipewires_jack_ports_are_sorted_into_devices(monkeypatch):
    def devices(*ports, inputs):
        client = SimpleNamespace(call=lambda name: 48000, ports=lambda kind, flags: [*ports])
        found = jack_devices.listed(client, inputs=inputs)
        return {i["name"]: (len(i["ports"]), i["preferred"], i["only_by_name"]) for i in found}

    monkeypatch.setattr(library, "is_pipewire", lambda: True)
    sources = "Card:capture_MONO", "Card:monitor_FL", "HDMI:monitor_FL", "Card:capture_MONO-71"
    expected = {"Card": (1, True, False), "Card #2": (1, False, False), "HDMI": (1, False, True)}
    assert devices(*sources, inputs=True) == expected
    no_sinks = devices("Dummy Output:playback_FL", "Recorder:input_FL", inputs=False)
    assert set(no_sinks.values()) == {(1, False, True)}


def test_a_rate_beyond_the_engines_is_refused_or_lowered():
    def attempt(info, rate):
        if rate == 48000:
            raise portaudio.library().PortAudioError("Invalid sample rate")
        return rate

    require(library="portaudio")
    fast = {"name": "DAC", "default_samplerate": 384000}
    assert opening.first_that_opens([fast], None, attempt) == 192000
    with pytest.raises(UserError, match=r"384000 Hz.*192000 Hz or less"):
        opening.first_that_opens([{**fast, "ports": []}], None, attempt)


def test_a_number_is_never_taken_for_part_of_a_name(find):
    with pytest.raises(UserError, match="matches '8'"):
        find("8")
