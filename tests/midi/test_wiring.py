"""Port names, floods and echoes."""

import pytest

from engine.devices.midi import names
from engine.devices.midi.thinning import RATE, Thinner
from engine.midi.wiring import wired
from engine.model.midi import InputPortConfig, MidiConfig, OutputPortConfig
from tests.midi.test_keys import off, on


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("KeyStep:KeyStep MIDI 1 24:0", "KeyStep:KeyStep MIDI 1 32:0"),
        ("Synth:out", "Synth-01:out"),
        ("a2j:Volca [20] (playback): Volca 1", "a2j:Volca [28] (playback): Volca 1"),
    ],
)
def test_a_name_does_not_change_with_its_numbers(before, after):
    (name,) = names.steady([before])
    assert names.steady([after]) == {name: after}
    assert names.matching(before, ["Other", name]) == name


def test_twins_are_told_apart_and_a_whole_name_beats_a_part():
    found = names.steady(["Pad:Pad 1 20:0", "Pad:Pad 1 24:0", "A:Big Pad 1 28:0"])
    assert list(found) == ["Pad 1", "Pad 1 #2", "A:Big Pad 1"]
    assert [names.matching(part, found) for part in ("pad 1", "#2", "BIG", "no")] == [*found, None]
    assert names.matching("Pad 1", ["Pad 1 #2"]) is None


@pytest.mark.parametrize(
    ("config", "opened"),
    [
        (MidiConfig(), ["Keys", "Pads", "Stepdeck In"]),
        (
            MidiConfig(inputs=(InputPortConfig("pad", enabled=False), InputPortConfig("through"))),
            ["Keys", "Midi Through Port-0", "Stepdeck In"],
        ),
        (MidiConfig(auto_connect=False, inputs=(InputPortConfig("key"),)), ["Keys", "Stepdeck In"]),
    ],
)
def test_inputs_connect_by_themselves_but_for_those_that_would_loop(config, opened):
    ins = ["Keys", "Midi Through Port-0", "Pads", "Stepdeck In", "Stepdeck other Out"]
    assert list(wired(config, (ins, []), ("Stepdeck In", ""), {}, ()).inputs) == opened


def test_an_output_is_opened_only_if_it_is_added_or_a_sound_names_it():
    outs, config = (
        ["Drum box", "Stepdeck Out", "Synth", "Volca"],
        MidiConfig(outputs=(OutputPortConfig("drum"),)),
    )
    wiring = wired(config, ([], outs), ("", "Stepdeck Out"), {}, {"", "volca", "gone"})
    assert [wiring.ports_for(part) for part in ("", "volca", "gone")] == [
        ["Stepdeck Out", "Drum box"],
        ["Volca"],
        [],
    ]


def test_a_flood_is_thinned_to_the_last_values_and_spares_notes_their_ends_and_the_clock():
    thinner, passed = Thinner(), []
    for turn in range(1000):
        flood = [bytes([0xB0, number % 3, (turn + number) % 128]) for number in range(100)]
        played = [b"\x90\x3c\x40", b"\xf8", b"\x80\x3c\x00"] * (turn % 20 == 0)
        passed += thinner.thinned(flood + played, 1 + turn / 1000)
    passed += thinner.thinned([], 3)
    assert len(passed) < 1.4 * RATE
    assert [passed.count(each) for each in (b"\x90\x3c\x40", b"\xf8", b"\x80\x3c\x00")] == [50] * 3
    assert {m[1]: m for m in passed if m[0] == 0xB0} == {m[1]: m for m in flood}


def test_a_flood_of_notes_leaves_none_without_its_end():
    keys = [bytes([channel, note]) for channel in range(16) for note in range(128)]
    starts, ends = ([bytes([status | c, n, 1]) for c, n in keys] for status in (0x90, 0x80))
    passed = Thinner().thinned(starts + ends, 1)
    started = [m for m in passed if m[0] >= 0x90]
    assert 0 < len(started) < len(keys) / 2
    assert [bytes([m[0] - 16]) + m[1:] for m in started] == [m for m in passed if m[0] < 0x90]


def test_a_drummer_who_repeats_what_was_just_sent_is_not_taken_for_an_echo(sim):
    for _ in range(3):
        sim.echoes.sent(sim.now(), bytes([0x90, 60, 100]))
        sim.send(on(60), off(60))
    assert (len(sim.notes()), sim.probes, sim.notices) == (3, [b"\x80\0\0"], [])


def test_a_port_that_returns_the_probe_has_its_echoes_dropped_and_its_own_notes_played(sim):
    sim.echoes.sent(sim.now(), bytes([0x90, 60, 100]))
    sim.send(on(60), off(60), off(0), on(60), on(61))
    assert sim.notes() == [("Lead", 60), ("Lead", 61)]
    assert sim.notices == ["Keys sends back what Stepdeck sends; those echoes are ignored"]
