"""Where MIDI meets the looper: keyboards, pedals, the control key and another's clock."""

from contextlib import suppress
from random import Random

import pytest

from engine.model.errors import UserError
from tests.midi.test_following import pulses


def tap(desk, *notes):
    for note in notes:
        desk.send(f"note_on note={note}")
        desk.wait(0.1)
        desk.send(f"note_off note={note}")


def taken(desk, scene=0):
    takes = desk.session.project.channels[0].scenes[scene].takes
    return [played for take in takes for played in take.played]


@pytest.fixture
def desk(desk):
    desk.do("channel add L midi\nselect Synth")
    return desk


def test_the_control_key_is_a_note_at_the_start_of_a_tune_within_it_and_after_a_rest(desk):
    tap(desk, 64, 62, 64, 67)
    desk.wait(2.1)
    tap(desk, 64)
    assert [message.note for message in desk.out("note_on")] == [64, 62, 64, 67, 64]


@pytest.mark.parametrize("chord", [(60, 64, 67), (64, 60, 67), (64, 72, 69)])
def test_a_chord_with_the_control_key_changes_no_scene(desk, chord):
    desk.do("scene_add")
    desk.send(*(f"note_on note={note}" for note in chord))
    assert desk.held() == list(chord)
    assert [desk.do(f"get channel L {fact}") for fact in ("scene", "scenes")] == [1, 2]


@pytest.mark.parametrize(("route", "heard"), [("", [64]), ("midi route any - 64", [])])
def test_a_scene_note_ends_the_control_key_which_a_route_can_silence(desk, route, heard):
    desk.do(f"scene_add\n{route}")
    desk.send("note_on note=64")
    tap(desk, 69, 67)
    assert desk.hanging() == set()
    assert [message.note for message in desk.out("note_on")] == heard
    assert [desk.do(f"get channel L {fact}") for fact in ("scene", "scenes")] == [2, 3]


def test_a_take_keeps_the_control_key_unless_a_scene_follows(desk):
    desk.do("scene_add\nloop record")
    desk.wait()
    tap(desk, 64, 60)
    desk.send("note_on note=64")
    desk.wait(0.1)
    tap(desk, 67)
    assert desk.hanging() == set()
    desk.wait(2)
    assert [played.number for played in taken(desk)] == [64, 60]
    assert desk.do("get channel L scene") == 2


def test_a_loop_plays_a_pedalled_note_out_for_as_long_as_it_was_sustained(desk):
    desk.do("set channel L bars 1\nloop record")
    desk.send("control_change control=64 value=127")
    tap(desk, 60)
    desk.wait(0.9)
    desk.send("control_change control=64 value=0")
    desk.wait(2.5)
    times = [message.time / 48000 for message in desk.out("note_on", "note_off")]
    assert times == pytest.approx([0, 1, 2, 3], abs=0.011)


def test_lifting_the_pedal_starts_no_note_on_a_single_voice(desk):
    desk.do("select Bass")
    desk.send("control_change control=64 value=127")
    tap(desk, *range(40, 48))
    desk.send("control_change control=64 value=0")
    assert (desk.held(), len(desk.notes())) == ([], 8)


def test_what_is_armed_waits_for_the_leader_through_its_stop(desk):
    desk.follow()
    assert "Waiting" in desk.do("set channel L bars 1\nrecord on\nloop record")["message"]
    pulses(desk, 40)
    desk.send("stop", "songpos pos=0", "start")
    pulses(desk, 25)
    desk.send("note_on note=50", "note_off note=50")
    pulses(desk, 80)
    assert [played.beat for played in taken(desk)] == pytest.approx([1], abs=0.05)
    assert desk.do("get channel L state") == "looping"
    assert desk.do("get step Synth 5 pitches") == (50,)


_MESSAGES = """note_on note=64;note_on note=67;note_on note=69;note_on note=50;note_off note=64
note_off note=67;note_off note=50;control_change control=64 value=127;control_change control=64
pitchwheel pitch=900;start;stop;continue;songpos pos=20;program_change program=1"""
_LINES = """loop cycle;loop cycle;loop record;loop pause;loop undo;loop clear;scene_remove;undo;redo
play;stop;panic;select Synth;select Bass;record;entry;toggle strip Keys mute
set param Synth channel 2;set channel L sound Synth;set channel L quantize step
sound remove Synth;set sound Synth engine juno"""


@pytest.mark.parametrize("seed", range(4))
def test_nothing_hangs_whatever_the_order(desk, seed):
    rng = Random(seed)
    messages, lines = (text.replace("\n", ";").split(";") for text in (_MESSAGES, _LINES))
    desk.follow()
    for _ in range(120):
        desk.send(*rng.choices(messages, k=2))
        with suppress(UserError):
            desk.do(rng.choice(lines))
        pulses(desk, rng.randrange(5))
    desk.inputs.lost(desk.now(), "Keys")
    desk.do("stop")
    assert (desk.hanging(), desk.faults()) == (set(), [])
