"""Every edit makes the sequencer plan afresh. That must never drop, move or repeat a note."""

import os
from random import Random

import pytest

from engine.model.arrangement.song import Slice
from engine.model.fields import fields_of
from engine.model.pattern import Step, Track
from engine.model.project import Project


def scatter(studio, rng, where, struct, names):
    for name in names.split():
        kind = fields_of(struct)[name].kind
        if rng.random() < 0.6:
            position = rng.random() * {"length": 0.1, "top": 0.03, "sync": 0.03}.get(name, 1)
            studio.do(f"set {where} {name} {kind.at(position)}")


@pytest.mark.parametrize("seed", range(12))
def test_edits_that_touch_no_note_change_no_note(studio, seed):
    rng = Random(seed)
    studio.add("S", "juno").add("T", "kick").do("set sound T sequencer turing")
    scatter(studio, rng, "project", Project, "bpm swing speed sync quantize")
    for pattern in "AB":
        studio.do(
            f"pattern add Strip {pattern}\npattern switch Strip {pattern}\nsteps S {'x' * 16}"
        )
        for sound in "ST":
            scatter(studio, rng, f"sound {sound}", Track, "length top speed direction")
            for number in range(1, 17):
                scatter(studio, rng, f"step {sound} {number}", Step, "nudge ratchet chance")
    switches = [f"@{rng.uniform(0, 12):.2f} pattern switch Strip {name}" for name in "ABAB"]
    edits = [f"@{rng.uniform(0, 12):.3f} turn sound S pan {rng.random():.2f}" for _ in range(150)]
    plain = studio.take("\n".join(switches), bars=3, rate=8000)
    edited = studio.take("\n".join(switches + edits), bars=3, rate=8000, block=333)
    assert plain.notes
    assert edited.notes == plain.notes


@pytest.mark.parametrize("seed", range(int(os.environ.get("STEPDECK_SEEDS", "6"))))
@pytest.mark.parametrize("mode", ["song", "timeline"])
def test_nor_do_they_in_an_arrangement_even_on_its_edges(studio, mode, seed):
    rng = Random(seed)
    studio.add("S", "juno").add("T", "kick").add("Idle", "hihat")
    studio.do(f"set sound T sequencer turing\nsteps S {'x' * 16}\nset project song_loop on")
    scatter(studio, rng, "project", Project, "bpm swing sync")
    for name in "ABC":
        for sound in "ST":
            scatter(studio, rng, f"sound {sound}", Track, "length top speed direction")
            for number in range(1, 17):
                scatter(studio, rng, f"step {sound} {number}", Step, "nudge ratchet chance")
        studio.do(f"slice capture {name} 1\nslice cell {name} Idle -")
        scatter(studio, rng, f"slice {name}", Slice, "bpm")
    if mode == "timeline":
        studio.do(f"""timeline from-song
            set project loop_start {rng.choice([0, 1.3, 4])}
            set clip 'Strip B' offset {rng.choice([0, 0.6])}
            clip add Ramp automation 'project bpm' 9 2
            point add Ramp 2 250""")
    studio.do(f"set project mode {mode}")
    jump = ["@6.5 slice go A", f"@{rng.choice([16, 17.1])} locate {rng.choice([4, 5.7])}"]
    beats = [*range(20), *(rng.uniform(0, 20) for _ in range(80))]
    edits = [f"@{beat:.3f} turn sound Idle pan {rng.random():.2f}" for beat in beats]
    plain = studio.take("\n".join(jump), bars=5, rate=8000)
    edited = studio.take("\n".join(jump + edits), bars=5, rate=8000, block=rng.choice([31, 333]))
    assert plain.notes
    assert edited.notes == plain.notes
    assert len(edited.audio) == len(plain.audio)
