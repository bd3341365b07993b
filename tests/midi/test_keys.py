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


def test_a_keyboard_plays_the_selected_sound_for_as_long_as_a_key_is_down(desk):
    desk.send(on(60, velocity=127))
    desk.do("select Bass")
    desk.send(on(40, velocity=32))
    desk.wait(3)
    assert desk.notes() == [("Lead", 60), ("Bass", 40)]
    assert [e.velocity for _, e in desk.events if isinstance(e, Note)] == [1, 0.252]
    assert desk.held() == [60, 40]
    assert abs(desk.audio[-1]).max() > 0.01
    desk.send(off(60), on(40, velocity=0))
    desk.wait(2)
    assert desk.held() == []
    assert abs(desk.audio[-1]).max() < 1e-4


def test_the_pedal_holds_notes_until_it_is_lifted_and_spares_keys_still_down(desk):
    desk.send(pedal(127), on(60), off(60), on(60), off(60), on(64))
    assert desk.held() == [60, 64]
    desk.send(pedal(0))
    assert desk.held() == [64]


@pytest.mark.parametrize(("wheel", "reach", "semitones"), [(8191, 2, 2), (-4096, 12, -6)])
def test_the_wheel_bends_a_note_by_the_range(desk, wheel, reach, semitones):
    desk.do(f"set midi bend_range {reach}\nset param Lead chorus off\nset param Lead cutoff 500")
    desk.send(on(57), f"pitchwheel pitch={wheel}")
    desk.wait(2.3)
    sound = np.concatenate(desk.audio[30:])[:, 0]
    peak = np.argmax(abs(np.fft.rfft(sound * np.hanning(len(sound))))) * 48000 / len(sound)
    assert peak == pytest.approx(220 * 2 ** (semitones / 12), abs=0.5)


def test_a_sound_is_not_left_bent_when_another_is_selected(desk):
    desk.send("pitchwheel pitch=8191")
    desk.do("select Bass")
    desk.send("pitchwheel pitch=0")
    desk.wait()
    assert [
        e.position for _, e in desk.events if isinstance(e, Wheel) and e.sound.name == "Lead"
    ] == [1, 0]


def test_a_one_voice_sound_goes_back_to_the_key_that_is_still_down(desk):
    desk.do("select Bass")
    desk.send(on(36), on(43), off(43))
    assert desk.notes() == [("Bass", 36), ("Bass", 43), ("Bass", 36)]
    assert desk.held() == [36]
    desk.wait(1)
    assert abs(desk.audio[-1]).max() > 0.01
    desk.send(off(36))
    assert desk.held() == []


def test_channel_10_plays_drums_by_general_midi_at_their_own_pitch(desk):
    desk.send(on(36, 10), on(38, 10), on(42, 10), on(81, 10))
    assert desk.notes() == [("Kick", None), ("Snare", None), ("Hat", None)]
    assert desk.inputs.monitor.lines()[-1][2] == "no sound for it"


def test_the_narrowest_route_wins(desk):
    desk.do("midi route 2 Bass\nmidi route 2 Kick 48\nmidi route 3 -\nmidi route 4 gm")
    desk.do("midi route 10 *")
    desk.send(on(47, 2), on(48, 2), on(50, 3), on(38, 4), on(36, 10))
    assert desk.notes() == [("Bass", 47), ("Kick", None), ("Snare", None), ("Lead", 36)]
    desk.do("midi unroute 2 48")
    desk.send(on(48, 2))
    assert desk.notes()[-1] == ("Bass", 48)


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
def test_a_note_ends_with_its_key_whatever_has_changed_since(desk, change):
    desk.do("play")
    desk.send(on(60))
    desk.wait()
    desk.do(change)
    desk.send(off(60))
    assert 60 not in desk.held()


def test_unplugging_ends_only_that_ports_notes_pedal_and_bend(desk):
    desk.send(pedal(127), on(60), off(60), on(62), "pitchwheel pitch=900")
    desk.send(on(64), port="Other")
    desk.inputs.lost(desk.now(), "Keys")
    assert desk.held() == [64]
    assert [e.position for _, e in desk.events if isinstance(e, Wheel)][-1] == 0
    desk.send(on(65), off(65))
    assert desk.held() == [64]


def test_all_notes_off_ends_a_channels_notes(desk):
    desk.send(on(60), on(62, 2), "control_change control=123")
    assert desk.held() == [62]


def test_the_mod_wheel_goes_along_the_mod_routes(desk):
    desk.do("route add Lead resonance")
    desk.send("control_change control=1 value=127", on(60))
    desk.wait()
    assert next(e.params for _, e in desk.events if isinstance(e, Note)) == {"resonance": 0.4}


def test_a_program_change_queues_a_column_a_routed_strips_pattern_or_a_slice(desk):
    desk.do("play\nmidi route 2 Bass")
    desk.wait(0.1)
    desk.send("program_change program=1 channel=1")
    assert desk.do("status")["queued"] == {"Keys": "B"}
    desk.send("program_change program=1")
    assert desk.do("status")["queued"] == {"Drums": "B", "Keys": "B"}
    desk.do("slice add One 8\nslice add Two 8\nset project mode song")
    desk.send("program_change program=1", "program_change program=9")
    desk.wait(2.1)
    assert desk.do("status")["slice"] == "Two"
    desk.do("set midi program_change off")
    desk.send("program_change program=0")
    desk.wait(2.1)
    assert desk.do("status")["slice"] == "Two"


def test_no_bytes_trip_the_input_or_leave_a_note_behind(desk):
    rng = np.random.default_rng(5)
    desk.follow()
    desk.do("midi map cc 3 project bpm\nrecord on\nplay\nset midi program_change off")
    for turn in range(4000):
        data = bytes([rng.integers(256), *rng.integers(130, size=rng.choice([0, 1, 2, 2, 2]))])
        desk.inputs.take(desk.now(), "Keys", data)
        if turn % 100 == 0:
            desk.wait()
    desk.inputs.lost(desk.now(), "Keys")
    desk.work()
    assert len(desk.notes()) > 50
    assert not desk.sequencer._hands._held
    assert len(desk.inputs.monitor.lines()) == 12
