"""Splitting clips, inserting and deleting bars, and naming clips and rows."""

from random import Random

import numpy as np
import pytest

from engine import UserError, load, save
from tests.studio import STEP

ARRANGED = """
set sound Kick length 3
sequence add Tune Bass
set sequence Tune loop 3
note add Tune 0.5 40 0.25
note add Tune 2 43 0.25
clip add Beat pattern Strip 'Pattern 1' 0 24
clip add Melody sequence Tune 2 19
clip add Fade automation 'sound Kick volume' 0 24
point add Fade 24 0.1
set project mode timeline
"""


@pytest.fixture
def s(studio):
    studio.add("Kick", "kick", "x", decay=30).add("Bass", "juno", strip="Low").do(ARRANGED)
    return studio


def played(studio):
    return sorted((n.frame / STEP / 4, n.sound, n.pitch) for n in studio.take(bars=None).notes)


def test_split_clips_play_what_the_whole_ones_did(s):
    before = s.take(bars=None)
    for name, beat in (("Beat", 5.25), ("Melody", 9.5), ("Fade", 7)):
        assert s.do(f"clip split {name} {beat}")["name"] == f"{name} 2"
    after = s.take(bars=None)
    assert after.notes == before.notes
    assert np.abs(after.audio - before.audio).max() < 1e-3


@pytest.mark.parametrize("beat", [1, 2, 21, 20.995])
def test_a_split_outside_the_clip_is_refused(s, beat):
    with pytest.raises(UserError, match="must lie within Melody"):
        s.do(f"clip split Melody {beat}")


@pytest.mark.parametrize("seed", range(3))
def test_bars_are_inserted_and_deleted_in_one_undo_step(s, seed, tmp_path):
    rng, start, notes = Random(seed), s.project, played(s)
    bar, bars = rng.randint(1, 4), rng.randint(1, 2)
    first, beats = 4 * (bar - 1), 4 * bars
    s.do(f"timeline insert {bar} {bars}")
    assert played(s) == [(beat + beats * (beat >= first), *rest) for beat, *rest in notes]
    s.do(f"undo\ntimeline delete {bar} {bars}")
    kept = [note for note in notes if not first <= note[0] < first + beats]
    assert played(s) == [(beat - beats * (beat >= first), *rest) for beat, *rest in kept]
    save(s.project, tmp_path / "cut")
    assert load(tmp_path / "cut") == s.project
    s.do("undo")
    assert s.project == start


def test_changes_of_metre_and_the_loop_move_with_the_bars(s):
    def state():
        metres = [(each["bar"], each["metre"]) for each in s.do("metre list")["metres"]]
        return metres, s.project.loop_start, s.project.loop_end

    s.do("metre set 4 7/8\nmetre set 11 3/4\nset project loop_start 4\nset project loop_end 14")
    s.do("timeline insert 3 2")
    assert state() == ([(2, "7/8"), (6, "3/4")], 4, 21)
    s.do("timeline delete 1 3")
    assert state() == ([(1, "7/8"), (3, "3/4")], 0, 10)
    s.do("timeline delete 1 3")
    assert state() == ([(1, "3/4")], 0, None)


def test_bars_beyond_the_end_say_that_nothing_changed(s):
    assert "has nothing from that bar" in s.do("timeline delete 40")["message"]


def test_a_clip_is_named_for_what_it_plays_and_never_clashes(s):
    kinds = ["pattern Strip 'Pattern 1'"] * 2 + [
        "automation 'param Bass lfo_rate'",
        "sequence Tune",
    ]
    names = [s.do(f"clip add - {kind} 0 4")["name"] for kind in kinds]
    assert names == ["Strip Pattern 1", "Strip Pattern 2", "Bass lfo rate", "Tune"]


def test_rows_are_named_saved_and_given_their_numbers_back(s, tmp_path):
    s.do("row rename 2 Sweeps\nrow rename 0 Drums")
    save(s.project, tmp_path / "named")
    assert load(tmp_path / "named").timeline.main.rows == {0: "Drums", 2: "Sweeps"}
    assert s.do("row rename 0 -\nget rows") == {"2": "Sweeps"}
    assert s.do("slice link\ntimeline from-song\nget rows") == {"0": "Strip"}


@pytest.mark.parametrize("verb", ["insert", "delete"])
def test_moving_clips_under_other_chords_says_so(s, verb):
    s.do("set project chords 'C [F G]'")
    assert "chords" not in s.do(f"timeline {verb} 2 2")["message"]
    assert "chords still count from bar 1" in s.do(f"timeline {verb} 2 1")["message"]
