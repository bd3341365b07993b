"""The midi engine, and the clock that we send. A step lasts 6,000 frames."""

from itertools import groupby

import numpy as np
import pytest

from engine.sequencer import cues
from engine.sequencer.events import Note


def spelled(messages):
    return [(m.time, m.hex()) for m in messages]


def test_chords_lengths_and_velocities_go_out_on_the_frames_of_our_own_notes(sim):
    sim.do("set param Synth channel 3\nset step Synth 2 pitches 60,64\nset step Synth 2 length 2")
    sim.do("set step Synth 2 velocity 1\nsteps Kick .x\nplay")
    sim.wait(1)
    assert spelled(sim.out()) == [
        (6000, "92 3C 7F"),
        (6000, "92 40 7F"),
        (18000, "82 3C 00"),
        (18000, "82 40 00"),
    ]
    assert {frame for frame, e in sim.events if isinstance(e, Note)} == {6000}


def test_locks_go_ahead_of_their_note_and_the_next_note_takes_them_back(sim):
    sim.do("set param Synth value2 20\nset param Synth bank 130\nset param Synth program 5")
    sim.wait()
    assert [m.hex() for m in sim.out()] == ["B0 00 01", "B0 20 02", "C0 04", "B0 4A 14"]
    sim.sent.clear()
    sim.do("steps Synth xxx\nset lock Synth 2 value2 99\nset lock Synth 2 program 9\nplay")
    sim.wait(0.3)
    sent = [m.hex() for m in sim.out() if m.type != "note_off"]
    assert sent == ["90 3C 6C", "C0 08", "B0 4A 63", "90 3C 6C", "C0 04", "B0 4A 14", "90 3C 6C"]
    assert sim.hanging() == {(1, 60)}


def test_a_wheel_or_a_knob_moved_by_hand_is_not_undone_by_the_next_note(sim):
    sim.do("set param Synth value2 20\nbend Synth 0.5\ncontrol Synth 74 90\nhit Synth")
    sim.wait()
    assert [m.hex() for m in sim.out()] == ["B0 4A 14", "E0 00 60", "B0 4A 5A", "90 3C 6C"]
    sim.do("set param Synth value2 30")
    sim.wait()
    assert sim.out()[-1].hex() == "B0 4A 1E"


def test_a_sound_plays_the_port_that_it_names_or_else_all(sim):
    sim.ports = ["Out", "Volca"]
    sim.do("hit Synth 1\nset sound Synth port Volca\nhit Synth 2")
    sim.wait()
    assert [[m.note for m in sim.out(port=port)] for port in sim.ports] == [[1], [1, 2]]


def test_a_port_that_comes_back_is_sent_its_program_again(sim):
    sim.do("set param Synth program 5")
    sim.wait()
    assert list(sim.voices.opened("Out")) == [("Out", b"\xc0\x04")]


@pytest.mark.parametrize(
    "change",
    [
        "stop",
        "panic",
        "locate 9",
        "set sound Synth mute on",
        "set strip Keys mute on",
        "set strip Drums solo on",
        "sound remove Synth",
        "strip remove Keys",
        "set sound Synth engine juno",
        "new",
        "set sound Kick choke 1\nhit Kick",
    ],
)
def test_a_long_note_ends_at_once(sim, change):
    sim.do(
        "set sound Synth choke 1\nset step Synth 1 pitches 60,67\nset step Synth 1 length 64\nplay"
    )
    sim.wait(0.2)
    assert sim.hanging() == {(1, 60), (1, 67)}
    sim.do(change)
    assert sim.hanging() == set()


@pytest.mark.parametrize(
    "change",
    [
        "pattern switch Keys B",
        "slice go Two",
        "set param Synth channel 9\nsteps Synth .",
        "set sound Synth port Volca",
        "undo\nundo\nundo\nundo\nundo",
    ],
)
def test_a_note_that_is_sounding_still_gets_its_end(sim, change):
    sim.do("set step Synth 16 pitches 60\nset step Synth 16 length 8\nslice add One 9")
    sim.do("slice add Two 9\nset part Two Keys pattern B")
    sim.do("set project mode song\nplay" if "slice" in change else "play")
    sim.wait(1.9)
    assert sim.hanging() == {(1, 60)}
    sim.do(change)
    sim.wait(1.5)
    assert sim.hanging() == set()


def test_panic_reaches_every_channel_and_centres_the_wheel(sim):
    sim.do("bend Synth 1\npanic")
    sim.wait()
    assert {m.channel for m in sim.out("control_change") if m.control == 123} == set(range(16))
    assert sim.out("pitchwheel")[-1].pitch == 0


@pytest.mark.parametrize("pedal", [64, 66])
def test_a_pedal_that_panic_has_lifted_can_be_pressed_again(sim, pedal):
    for line in (f"control Synth {pedal} 127", "panic", f"control Synth {pedal} 127"):
        sim.do(line)
        sim.wait()
    channel = sim.do("get param Synth channel") - 1
    own = (m for m in sim.out("control_change") if (m.channel, m.control) == (channel, pedal))
    assert [value for value, _ in groupby(m.value for m in own)] == [127, 0, 127]


def transport(sim):
    """Start, stop, continue and song position, with the number of pulses between them."""
    found = []
    for message in sim.out("clock", "start", "stop", "continue", "songpos"):
        if message.type != "clock":
            found.append(f"at {message.pos}" if message.type == "songpos" else message.type)
        elif found and isinstance(found[-1], int):
            found[-1] += 1
        else:
            found.append(1)
    return found


def test_pulses_lie_on_the_sample_clock_96_to_a_bar_whatever_the_swing(sim):
    sim.post(cues.SendClock(True))
    sim.do("set project bpm 133\nset project swing 70\nplay")
    sim.wait(4 * 4 * 60 / 133 - 0.01)
    sim.do("stop")
    sim.wait(0.1)
    assert transport(sim)[:3] == ["start", 4 * 96, "stop"]
    frames = [m.time for m in sim.out("clock")][: 4 * 96]
    np.testing.assert_allclose(frames, np.arange(4 * 96) * 48000 * 60 / 133 / 24, atol=0.501)


def test_a_jump_sends_the_position_and_continues_on_the_next_sixteenth(sim):
    sim.post(cues.SendClock(True))
    sim.do("locate 8\nplay")
    sim.wait(0.5)
    sim.do("locate 2.125")
    sim.wait(0.1)
    assert transport(sim) == ["at 32", "continue", 24, "stop", "at 9", 3, "continue", 2]


def test_a_port_that_joins_late_is_told_where_the_music_is(sim):
    sim.ports = []
    sim.post(cues.SendClock(True))
    sim.do("play")
    sim.wait(1.01)
    sim.ports = ["Out"]
    sim.wait(0.2)
    assert transport(sim)[:3] == ["at 9", 5, "continue"]


def test_clock_runs_straight_through_a_loop_of_the_timeline_and_waits_for_a_count_in(sim):
    sim.post(cues.SendClock(True))
    sim.do(
        "set project mode timeline\nset project loop_end 2\nset record count_in 1\nrecord on\nplay"
    )
    sim.wait(6)
    assert transport(sim) == [96, "start", 192]


def test_a_note_still_ends_after_its_port_is_added_for_another_sound(sim):
    sim.do("press Synth 60")
    sim.wait()
    list(sim.voices.opened("Out"))
    sim.do("release Synth 60")
    assert sim.hanging() == set()


@pytest.mark.parametrize("change", ["set strip Keys mute on", "sound remove Synth"])
def test_a_pedal_is_lifted_when_its_sound_is_silenced(sim, change):
    sim.do("control Synth 64 127\nset param Synth level -1")
    sim.wait()
    sim.do(change)
    sim.wait()
    assert [m.value for m in sim.out("control_change") if m.control == 64] == [127, 0]
