"""The Turing machine."""

import pytest

from engine.model.engines import SYNTHS
from engine.model.scales import SCALES
from tests.studio import STEP, Studio


@pytest.fixture
def machine(studio):
    studio.add("T", "juno").do("set sound T sequencer turing")
    return studio


def melody(take, start, count):
    """The pitch on each step, or None for a rest."""
    pitches = dict(zip(take.when("T"), take.of("T", "pitch"), strict=True))
    return [pitches.get(when) for when in range(start, start + count)]


def tune(register):
    return [stage["pitch"] if stage["gate"] else None for stage in register]


@pytest.mark.parametrize("engine", SYNTHS)
def test_it_is_audible_and_pitched_on_every_engine(machine, engine):
    machine.do(f"set sound T engine {engine}")
    take = machine.take()
    assert abs(take.audio).max() > 0.01
    assert len(set(take.of("T", "pitch"))) > 2
    assert abs(take.audio - machine.take("set turing T root 60").audio).max() > 0.005


@pytest.mark.parametrize("lock", ["stability 1", "lock on"])
@pytest.mark.parametrize("stages", [1, 5, 8, 16])
def test_a_locked_loop_repeats_exactly(machine, lock, stages):
    machine.do(f"set turing T {lock}\nset turing T stages {stages}")
    register = tune(machine.do("get register T"))
    assert any(register)
    assert melody(machine.take(bars=4), 0, 64) == (register * 64)[:64]


def test_length_loops_the_first_stages(machine):
    machine.do("set turing T lock on\nset turing T length 3")
    assert melody(machine.take(), 0, 15) == tune(machine.do("get register T"))[:3] * 5


@pytest.mark.parametrize("scale", SCALES)
def test_a_free_loop_stays_in_scale_and_range(machine, scale):
    machine.do("set project key D")
    machine.do("set turing T stability 0\nset turing T root 61\nset turing T range 9")
    take = machine.take(f"set project scale {scale}", bars=16, rate=8000)
    allowed = {note for note in range(52, 71) if (note - 2) % 12 in SCALES[scale]}
    assert set(take.of("T", "pitch")) == allowed


def test_its_own_scale_wins_over_the_projects(machine):
    take = machine.take("set turing T stability 0\nset turing T scale pentatonic", bars=4)
    assert {pitch % 12 for pitch in take.of("T", "pitch")} == set(SCALES["pentatonic"])


def test_stability_is_the_share_of_stages_that_survive_a_turn(machine):
    machine.do("set turing T density 1\nset turing T range 48\nset turing T stability 0.75")
    pitches = machine.take("set project bpm 300", bars=32, rate=8000).of("T", "pitch")
    kept = [old == new for old, new in zip(pitches, pitches[8:], strict=False)]
    assert sum(kept) / len(kept) == pytest.approx(0.75, abs=0.06)


def test_the_grids_triggers_are_ignored_and_its_other_values_apply(machine):
    machine.do(
        "set turing T density 1\nsteps T x\nset step T 2 chance 0\nset step T 3 velocity 0.2"
    )
    take = machine.take(bars=0.25)
    assert (take.when("T"), take.of("T", "velocity")) == ([0, 2, 3], [0.85, 0.2, 0.85])


@pytest.mark.parametrize("lock", ["set turing T lock on", "nudge turing T stability 99"])
def test_locking_keeps_what_was_just_heard_and_stores_it(machine, lock):
    take = machine.take(f"set turing T stability 0\n@6 {lock}", bars=3)
    heard = melody(take, 16, 8)
    assert heard != melody(take, 0, 8)
    assert melody(take, 24, 24) == heard * 3
    assert melody(Studio(take.project).take(), 0, 8) == heard


def test_locking_while_a_switch_waits_does_not_make_the_melody_jump(machine):
    machine.do("set turing T stability 0\npattern add Strip B")
    take = machine.take("@5 pattern switch Strip B\n@6 set turing T lock on", bars=2)
    assert melody(take, 24, 8) == melody(take, 16, 8)


def test_each_pattern_starts_from_its_own_register(machine):
    machine.do("set turing T stability 0\npattern add Strip B\npattern switch Strip B")
    second = tune(machine.do("turing random T\nget register T"))
    first = tune(machine.do("pattern switch Strip 'Pattern 1'\nget register T"))
    take = machine.take("@1 pattern switch Strip B\n@5 pattern switch Strip 'Pattern 1'", bars=3)
    assert first != second
    assert [melody(take, start, 8) for start in (0, 16, 32)] == [first, second, first]


def test_an_unrelated_edit_does_not_reseed_it(machine):
    machine.do("set turing T stability 0.5")
    edited = machine.take("@5 set sound T volume 0.5\n@6 set step T 1 mod 1", bars=3)
    assert melody(edited, 0, 48) == melody(machine.take(bars=3), 0, 48)


def test_editing_a_stage_while_playing_keeps_the_other_stages_as_they_are(machine):
    edit = "@6 get register T\n@6 set stage T 2 gate on\n@6 set stage T 2 pitch C5"
    take = machine.take(f"set turing T stability 0\n{edit}\n@6 set turing T lock on", bars=2)
    wanted = tune(take.answers[0])
    wanted[1] = 60
    assert melody(take, 24, 8) == wanted


def test_an_edit_that_only_takes_back_a_mutation_is_heard(machine):
    machine.do("set turing T stages 1\nset turing T range 0\nset turing T density 0")
    machine.do("set turing T stability 0\nset stage T 1 gate on")
    take = machine.take("@1 get stage T 1 gate\n@1 set stage T 1 gate on\n@1 get stage T 1 gate")
    assert take.answers == [False, True]


@pytest.mark.parametrize("direction", ["forward", "reverse", "ping-pong", "random"])
@pytest.mark.parametrize(
    "setup",
    ["set turing T stages 8", "set turing T stages 5", "set sound T top 125", "set project sync 6"],
)
def test_printing_to_the_grid_plays_the_same_notes(machine, direction, setup):
    machine.do(f"set turing T lock on\nset sound T direction {direction}\n{setup}")
    printed = machine.take("turing print T", bars=2)
    assert printed.project.sound_named("T").sequencer == "grid"
    assert melody(printed, 0, 32) == melody(machine.take(bars=2), 0, 32)


def test_printing_while_playing_takes_the_register_as_it_stands(machine):
    take = machine.take("set turing T stability 0\n@6 turing print T", bars=2)
    assert melody(take, 24, 8) == melody(take, 16, 8)
    assert all(frame % STEP == 0 for frame in take.of("T"))
