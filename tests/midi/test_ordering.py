"""What both senders share, and which of them a rig chooses."""

from types import SimpleNamespace

import pytest

from engine.devices.midi import listing
from engine.devices.midi.ordering import MessageOrder, OwedEndings


@pytest.mark.parametrize(
    ("scheduled", "played", "waits"),
    [
        ("903c40", "803c00", True),
        ("803c00", "903c40", True),
        ("903c40", "903d40", False),
        ("903c40", "913c40", False),
        ("b00701", "b00702", True),
        ("b00701", "b00801", False),
        ("c005", "b00001", True),  # a bank goes with the program after it
        ("b06501", "b00640", True),  # a value goes to the parameter selected last
        ("e00040", "e07f7f", True),
        ("f8", "fc", True),
        ("f8", "903c40", False),
    ],
)
def test_a_played_message_waits_only_for_a_related_one(scheduled, played, waits):
    order = MessageOrder()
    assert order.due("A", bytes.fromhex(scheduled), 100) == 100
    assert order.due("A", bytes.fromhex(played), 5) == (100 if waits else 5)
    assert order.due("B", bytes.fromhex(played), 5) == 5


def test_notes_pedals_and_clock_are_owed_an_ending_until_one_is_sent():
    endings = OwedEndings()
    for message in ("fa", "b0407f", "923c40", "903d40", "903d00", "b0077f", "b1427f", "b14200"):
        endings.sent("A", bytes.fromhex(message))
    assert [message.hex() for message in endings.owed("A")] == ["823c00", "b04000", "fc"]
    for message in endings.owed("A"):
        endings.sent("A", message)
    assert endings.owed("A") == []


@pytest.mark.parametrize(
    ("api", "hardware_on_jack", "expected"),
    [
        ("auto", None, False),
        ("auto", [], False),
        ("auto", ["system:midi_capture_1"], True),
        ("alsa", ["system:midi_capture_1"], False),
        ("jack", None, True),
    ],
)
def test_jack_displaces_alsa_only_if_it_has_the_hardware(
    monkeypatch, api, hardware_on_jack, expected
):
    monkeypatch.setattr(listing, "has_native_system", lambda: True)
    client = SimpleNamespace(ports=lambda kind, flags: hardware_on_jack)
    jack = SimpleNamespace(open=lambda: None if hardware_on_jack is None else client)
    assert listing.should_use_jack(api, jack) == expected
