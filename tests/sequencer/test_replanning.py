"""Every edit makes the sequencer plan afresh. That must never drop, move or repeat a note."""

from random import Random

import pytest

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
