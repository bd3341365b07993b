"""A keyboard or drum pads, playing sounds."""

import numpy as np
import pytest

from engine.sequencer.events import Note, Wheel


def on(note, channel=1, velocity=100):
    return f"note_on note={note} channel={channel - 1} velocity={velocity}"


def off(note, channel=1):
    return f"note_off note={note} channel={channel - 1}"


def pedal(level):
    return f"control_change control=64 value={level}"


def test_a_keyboard_plays_the_selected_sound_for_as_long_as_a_key_is_down(sim):
    sim.send(on(60, velocity=127))
    sim.do("select Bass")
    sim.send(on(40, velocity=32))
    sim.wait(3)
    assert sim.notes() == [("Lead", 60), ("Bass", 40)]
    assert [e.velocity for _, e in sim.events if isinstance(e, Note)] == [1, 0.252]
    assert sim.held() == [60, 40]
    assert abs(sim.audio[-1]).max() > 0.01
    sim.send(off(60), on(40, velocity=0))
    sim.wait(2)
    assert sim.held() == []
    assert abs(sim.audio[-1]).max() < 1e-4


def test_the_pedal_holds_notes_until_it_is_lifted_and_spares_keys_still_down(sim):
    sim.send(pedal(127), on(60), off(60), on(60), off(60), on(64))
    assert sim.held() == [60, 64]
    sim.send(pedal(0))
    assert sim.held() == [64]


@pytest.mark.parametrize(("wheel", "reach", "semitones"), [(8191, 2, 2), (-4096, 12, -6)])
def test_the_wheel_bends_a_note_by_the_range(sim, wheel, reach, semitones):
    sim.do(f"set midi bend_range {reach}\nset param Lead chorus off\nset param Lead cutoff 500")
    sim.send(on(57), f"pitchwheel pitch={wheel}")
    sim.wait(2.3)
    sound = np.concatenate(sim.audio[30:])[:, 0]
    peak = np.argmax(abs(np.fft.rfft(sound * np.hanning(len(sound))))) * 48000 / len(sound)
    assert peak == pytest.approx(220 * 2 ** (semitones / 12), abs=0.5)


def test_a_sound_is_not_left_bent_when_another_is_selected(sim):
    sim.send("pitchwheel pitch=8191")
    sim.do("select Bass")
    sim.send("pitchwheel pitch=0")
    sim.wait()
    assert [
        e.position for _, e in sim.events if isinstance(e, Wheel) and e.sound.name == "Lead"
    ] == [1, 0]


def test_a_one_voice_sound_goes_back_to_the_key_that_is_still_down(sim):
    sim.do("select Bass")
    sim.send(on(36), on(43), off(43))
    assert sim.notes() == [("Bass", 36), ("Bass", 43), ("Bass", 36)]
    assert sim.held() == [36]
    sim.wait(1)
    assert abs(sim.audio[-1]).max() > 0.01
    sim.send(off(36))
    assert sim.held() == []


def test_channel_10_plays_drums_by_general_midi_at_their_own_pitch(sim):
    sim.send(on(36, 10), on(38, 10), on(42, 10), on(81, 10))
    assert sim.notes() == [("Kick", None), ("Snare", None), ("Hat", None)]
    assert sim.inputs.monitor.lines()[-1][2] == "no sound for it"


def test_the_narrowest_route_wins(sim):
    sim.do("midi route 2 Bass\nmidi route 2 Kick 48\nmidi route 3 -\nmidi route 4 gm")
    sim.do("midi route 10 *")
    sim.send(on(47, 2), on(48, 2), on(50, 3), on(38, 4), on(36, 10))
    assert sim.notes() == [("Bass", 47), ("Kick", None), ("Snare", None), ("Lead", 36)]
    sim.do("midi unroute 2 48")
    sim.send(on(48, 2))
    assert sim.notes()[-1] == ("Bass", 48)


@pytest.mark.parametrize(
    "change",
    [
        "select Kick",
        "midi route any Bass",
        "midi map note 60 undo",
        "midi learn undo",
        "set sound Lead mute on",
        "set sound Lead engine neuro",
        "sound remove Lead",
        "pattern switch Keys B",
        "stop",
        "open demo:house",
    ],
)
def test_a_note_ends_with_its_key_whatever_has_changed_since(sim, change):
    sim.do("play")
    sim.send(on(60))
    sim.wait()
    sim.do(change)
    sim.send(off(60))
    assert 60 not in sim.held()


def test_unplugging_ends_only_that_ports_notes_pedal_and_bend(sim):
    sim.send(pedal(127), on(60), off(60), on(62), "pitchwheel pitch=900")
    sim.send(on(64), port="Other")
    sim.inputs.lost(sim.now(), "Keys")
    assert sim.held() == [64]
    assert [e.position for _, e in sim.events if isinstance(e, Wheel)][-1] == 0
    sim.send(on(65), off(65))
    assert sim.held() == [64]


def test_all_notes_off_ends_a_channels_notes(sim):
    sim.send(on(60), on(62, 2), "control_change control=123")
    assert sim.held() == [62]


def test_the_mod_wheel_goes_along_the_mod_routes(sim):
    sim.do("route add Lead resonance")
    sim.send("control_change control=1 value=127", on(60))
    sim.wait()
    assert next(e.params for _, e in sim.events if isinstance(e, Note)) == {"resonance": 0.4}


def test_a_program_change_queues_a_column_a_routed_strips_pattern_or_a_slice(sim):
    sim.do("play\nmidi route 2 Bass")
    sim.wait(0.1)
    sim.send("program_change program=1 channel=1")
    assert sim.do("status")["queued"] == {"Keys": "B"}
    sim.send("program_change program=1")
    assert sim.do("status")["queued"] == {"Drums": "B", "Keys": "B"}
    sim.do("slice add One 8\nslice add Two 8\nset project mode song")
    sim.send("program_change program=1", "program_change program=9")
    sim.wait(2.1)
    assert sim.do("status")["slice"] == "Two"
    sim.do("set midi program_change off")
    sim.send("program_change program=0")
    sim.wait(2.1)
    assert sim.do("status")["slice"] == "Two"


def test_no_bytes_trip_the_input_or_leave_a_note_behind(sim):
    rng = np.random.default_rng(5)
    sim.follow()
    sim.do("midi map cc 3 project bpm\nrecord on\nplay\nset midi program_change off")
    for turn in range(4000):
        data = bytes([rng.integers(256), *rng.integers(130, size=rng.choice([0, 1, 2, 2, 2]))])
        sim.inputs.take(sim.now(), "Keys", data)
        if turn % 100 == 0:
            sim.wait()
    sim.inputs.lost(sim.now(), "Keys")
    sim.work()
    assert len(sim.notes()) > 50
    assert not sim.sequencer._live_notes._held
    assert len(sim.inputs.monitor.lines()) == 12
