"""Where MIDI meets the looper: keyboards, pedals, the control key and another's clock."""

from contextlib import suppress
from random import Random

import pytest

from engine.model.errors import UserError
from tests.midi.test_following import pulses


def tap(sim, *notes):
    for note in notes:
        sim.send(f"note_on note={note}")
        sim.wait(0.1)
        sim.send(f"note_off note={note}")


def taken(sim, scene=0):
    takes = sim.session.project.channels[0].scenes[scene].takes
    return [played for take in takes for played in take.played]


@pytest.fixture
def sim(sim):
    sim.do("channel add L midi\nselect Synth")
    return sim


def test_the_control_key_is_a_note_at_the_start_of_a_tune_within_it_and_after_a_rest(sim):
    tap(sim, 64, 62, 64, 67)
    sim.wait(2.1)
    tap(sim, 64)
    assert [message.note for message in sim.out("note_on")] == [64, 62, 64, 67, 64]


@pytest.mark.parametrize("chord", [(60, 64, 67), (64, 60, 67), (64, 72, 69)])
def test_a_chord_with_the_control_key_changes_no_scene(sim, chord):
    sim.do("scene_add")
    sim.send(*(f"note_on note={note}" for note in chord))
    assert sim.held() == list(chord)
    assert [sim.do(f"get channel L {fact}") for fact in ("scene", "scenes")] == [1, 2]


@pytest.mark.parametrize(("route", "heard"), [("", [64]), ("midi route any - 64", [])])
def test_a_scene_note_ends_the_control_key_which_a_route_can_silence(sim, route, heard):
    sim.do(f"scene_add\n{route}")
    sim.send("note_on note=64")
    tap(sim, 69, 67)
    assert sim.hanging() == set()
    assert [message.note for message in sim.out("note_on")] == heard
    assert [sim.do(f"get channel L {fact}") for fact in ("scene", "scenes")] == [2, 3]


def test_a_take_keeps_the_control_key_unless_a_scene_follows(sim):
    sim.do("scene_add\nloop record")
    sim.wait()
    tap(sim, 64, 60)
    sim.send("note_on note=64")
    sim.wait(0.1)
    tap(sim, 67)
    assert sim.hanging() == set()
    sim.wait(2)
    assert [played.number for played in taken(sim)] == [64, 60]
    assert sim.do("get channel L scene") == 2


def test_a_loop_plays_a_pedalled_note_out_for_as_long_as_it_was_sustained(sim):
    sim.do("set channel L bars 1\nloop record")
    sim.send("control_change control=64 value=127")
    tap(sim, 60)
    sim.wait(0.9)
    sim.send("control_change control=64 value=0")
    sim.wait(2.5)
    times = [message.time / 48000 for message in sim.out("note_on", "note_off")]
    assert times == pytest.approx([0, 1, 2, 3], abs=0.011)


def test_lifting_the_pedal_starts_no_note_on_a_single_voice(sim):
    sim.do("select Bass")
    sim.send("control_change control=64 value=127")
    tap(sim, *range(40, 48))
    sim.send("control_change control=64 value=0")
    assert (sim.held(), len(sim.notes())) == ([], 8)


def test_what_is_armed_waits_for_the_leader_through_its_stop(sim):
    sim.follow()
    assert "Waiting" in sim.do("set channel L bars 1\nrecord on\nloop record")["message"]
    pulses(sim, 40)
    sim.send("stop", "songpos pos=0", "start")
    pulses(sim, 25)
    sim.send("note_on note=50", "note_off note=50")
    pulses(sim, 80)
    assert [played.beat for played in taken(sim)] == pytest.approx([1], abs=0.05)
    assert sim.do("get channel L state") == "looping"
    assert sim.do("get step Synth 5 pitches") == (50,)


_MESSAGES = """note_on note=64;note_on note=67;note_on note=69;note_on note=50;note_off note=64
note_off note=67;note_off note=50;control_change control=64 value=127;control_change control=64
pitchwheel pitch=900;start;stop;continue;songpos pos=20;program_change program=1"""
_LINES = """loop cycle;loop cycle;loop record;loop pause;loop undo;loop clear;scene_remove;undo;redo
play;stop;panic;select Synth;select Bass;record;entry;toggle strip Keys mute
set param Synth channel 2;set channel L sound Synth;set channel L quantize step
sound remove Synth;set sound Synth engine juno"""


@pytest.mark.parametrize("seed", range(4))
def test_nothing_hangs_whatever_the_order(sim, seed):
    rng = Random(seed)
    messages, lines = (text.replace("\n", ";").split(";") for text in (_MESSAGES, _LINES))
    sim.follow()
    for _ in range(120):
        sim.send(*rng.choices(messages, k=2))
        with suppress(UserError):
            sim.do(rng.choice(lines))
        pulses(sim, rng.randrange(5))
    sim.inputs.lost(sim.now(), "Keys")
    sim.do("stop")
    assert (sim.hanging(), sim.faults()) == (set(), [])
