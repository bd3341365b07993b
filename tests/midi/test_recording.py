"""Step entry and live recording. A step lasts 0.125 s."""

import pytest

from engine.sequencer.events import Click, Note
from tests.midi.test_keys import off, on


def steps(sim, name, *fields):
    project = sim.session.project
    track = project.track_of(project.sound_named(name))
    return {n: tuple(getattr(s, f) for f in fields) for n, s in track.steps.items() if s.active}


def strike(sim, *notes, held=0.1, velocity=100):
    sim.send(*(on(note, velocity=velocity) for note in notes))
    sim.wait(held)
    sim.send(*map(off, notes))


def test_entry_writes_pitch_velocity_and_length_and_moves_on_after_the_last_key(sim):
    sim.do("select Lead 3\nset record length 2\nentry on")
    sim.send(on(60), on(64), off(60), on(67, velocity=127))
    assert sim.do("get selection")["step"] == 3
    sim.send(off(64), off(67))
    sim.do("rest")
    strike(sim, 48, velocity=64)
    assert steps(sim, "Lead", "pitches", "velocity", "length") == {
        3: ((60, 64, 67), 0.787, 2),
        7: ((48,), 0.504, 2),
    }
    assert sim.do("get step-note Lead 3 67 velocity") == 1
    assert sim.do("undo\nundo\nget steps Lead") == "." * 16


def test_entry_can_stay_on_its_step_where_a_new_note_takes_the_old_ones_place(sim):
    sim.do("select Lead 5\nset record advance off\nentry on")
    strike(sim, 60, 64)
    strike(sim, 62)
    assert steps(sim, "Lead", "pitches") == {5: ((62,),)}
    sim.do("undo")
    assert steps(sim, "Lead", "pitches") == {5: ((60, 64),)}


def test_entry_wraps_round_a_loop_of_a_set_length_and_lets_an_auto_one_grow(sim):
    sim.do("select Lead 16\nentry on")
    assert sim.do("hit Lead 60\nget selection")["step"] == 17
    sim.do("set sound Lead length 6\nset sound Lead top 2\nselect Lead 8")
    assert sim.do("hit Lead 60\nget selection")["step"] == 3


def test_a_take_has_the_lengths_played_sounds_once_and_is_one_undo_step(sim):
    sim.do("record on\nplay")
    sim.wait(0.47)
    sim.send(on(60), on(64))
    sim.wait(0.25)
    sim.send(off(64))
    sim.wait(0.25)
    sim.send(off(60))
    sim.wait(0.3)
    strike(sim, 70, held=0.06)
    assert steps(sim, "Lead", "pitches", "length", "nudge") == {
        5: ((60, 64), 4, 0),
        11: ((70,), 0.5, 0),
    }
    assert len(sim.notes()) == 3
    sim.wait(2.1)
    assert len(sim.notes()) == 6
    assert sim.do("stop\nundo\nget steps Lead") == "." * 16


@pytest.mark.parametrize(
    ("swing", "at", "step", "nudge"), [(50, 0.47, 5, -0.24), (75, 0.2, 2, 0.1)]
)
def test_kept_timing_plays_back_where_it_was_played(sim, swing, at, step, nudge):
    sim.do(f"set project swing {swing}\nset record keep_timing on\nrecord on\nplay")
    sim.wait(at)
    strike(sim, 60)
    sim.wait(2.1)
    assert steps(sim, "Lead", "nudge") == {step: (nudge,)}
    played, again = (frame for frame, e in sim.events if isinstance(e, Note))
    assert again - played == pytest.approx(96000, abs=4)


@pytest.mark.parametrize(
    ("mode", "left"),
    [
        ("overdub", {1: ((48, 60),), 5: ((62,),), 9: ((50,),)}),
        ("replace", {1: ((60,),), 5: ((62,),)}),
    ],
)
def test_overdub_adds_and_replace_clears_only_the_sound_that_is_played(sim, mode, left):
    sim.do("set step Lead 1 pitches 48\nset step Lead 9 pitches 50\nsteps Kick x")
    sim.do(f"set record mode {mode}\nrecord on\nplay")
    strike(sim, 60, held=0.5)
    strike(sim, 62)
    assert steps(sim, "Lead", "pitches") == left
    assert list(steps(sim, "Kick")) == [1]


def test_a_count_in_clicks_first_and_takes_only_a_note_that_is_early_for_the_downbeat(sim):
    sim.do("steps Kick x\nset record count_in 1\nrecord on\nplay")
    sim.wait(1)
    strike(sim, 50, held=0.97)
    strike(sim, 60)
    clicks = [(frame, e.accent) for frame, e in sim.events if isinstance(e, Click)]
    assert clicks == [(0, True), (24000, False), (48000, False), (72000, False)]
    assert [f for f, e in sim.events if isinstance(e, Note) and e.sound.name == "Kick"] == [96000]
    assert steps(sim, "Lead", "pitches") == {1: ((60,),)}


def test_a_stop_during_the_count_in_ends_it(sim):
    sim.do("steps Kick x\nset record count_in 2\nrecord on\nplay")
    sim.wait(0.7)
    sim.do("stop")
    sim.wait(1)
    sim.do("play")
    sim.wait()
    assert sum(isinstance(e, Click) for _, e in sim.events) == 2
    assert [f for f, e in sim.events if isinstance(e, Note)] == [81600]


def test_a_note_still_held_at_the_stop_is_as_long_as_it_got(sim):
    sim.do("record on\nplay")
    sim.send(on(60))
    sim.wait(1)
    sim.do("stop")
    sim.send(off(60))
    assert steps(sim, "Lead", "length") == {1: (8,)}


def test_a_note_held_across_a_switch_is_closed_in_its_own_pattern(sim):
    sim.do("record on\nplay")
    sim.send(on(60))
    sim.do("set project quantize beat\npattern switch Keys B")
    sim.wait(1)
    sim.send(off(60))
    assert steps(sim, "Lead") == {}
    sim.do("pattern switch Keys 'Pattern 1'")
    assert steps(sim, "Lead", "length") == {1: (8,)}


def test_a_knob_records_locks_on_the_steps_that_it_passes_and_leaves_the_sound(sim):
    sim.do("steps Lead x.x.x.x.x.x.x.x.\nmidi map cc 74 param Lead resonance")
    sim.do("set mapping 1 mode jump\nrecord on\nplay")
    sim.wait(0.5)
    for level in (0, 127, 64):
        sim.send(f"control_change control=74 value={level}")
        sim.wait(0.25)
    locks = {n: s[0]["resonance"] for n, s in steps(sim, "Lead", "locks").items() if s[0]}
    assert locks == {5: 0, 7: 1, 9: 0.5, 11: 0.5}
    assert sim.do("get param Lead resonance") == 0.15
    sim.do("stop\nundo")
    assert not any(s[0] for s in steps(sim, "Lead", "locks").values())


def test_a_midi_sound_records_the_controllers_that_it_has_slots_for(sim):
    sim.do("steps Synth x\nselect Synth\nrecord on\nplay")
    sim.send("control_change control=74 value=90", "control_change control=20 value=1")
    assert steps(sim, "Synth", "locks") == {1: ({"value2": 90},)}


def test_a_script_can_hold_bend_and_record_notes(studio):
    script = (
        "record on\n@1 press S C5 1\n@1.2 knob S resonance 1\n@2.5 release S 60\n@3 get step S 5"
    )
    take = studio.add("S", "juno").take(script)
    assert (take.answers[0]["pitches"], take.answers[0]["length"]) == ((60,), 6)
    assert take.project.track_of(take.project.sound_named("S")).step(5).locks == {"resonance": 1}


def test_a_keyboard_writes_into_the_sequence_that_is_open(sim):
    sim.do("sequence add Tune Lead\nfocus-sequence Tune 2\nrecord on")
    strike(sim, 60, 64)
    strike(sim, 67)
    notes = [(note["start"], note["pitch"]) for note in sim.do("get notes Tune")]
    assert (notes, steps(sim, "Lead", "pitches")) == ([(2, 60), (2, 64), (2.25, 67)], {})
