"""An engine with far more parameters than any that is built in."""

from dataclasses import replace

import pytest

from engine.jit.layout import LANES, QUANTUM
from engine.model.engines import ENGINES, KICK
from engine.model.fields import Field
from engine.model.kinds import Amount
from engine.scheduler.voicing import VOICINGS, Voicing
from engine.synths import interface
from tests import measure as m

EXTRA = {f"p{n}": Field(f"p{n}", Amount(), 0.25, "") for n in range(200)}
WIDE = replace(KICK, name="wide", params={**KICK.params, **EXTRA})


@interface.synth(WIDE)
def render(v):
    """A square wave at half the rate, as high as the last parameter."""
    for n in range(LANES):
        v.alive[n] = 1.0
        for i in range(QUANTUM):
            v.out[i, n] = v.p199[n] if i % 2 else -v.p199[n]


def test_its_last_parameter_has_a_default_a_value_a_lock_and_a_ramp(monkeypatch):
    monkeypatch.setitem(ENGINES, "kick", replace(WIDE, name="kick"))
    monkeypatch.setitem(VOICINGS, "kick", Voicing(VOICINGS["kick"].number, render))
    studio = m.solo("kick", "x")
    studio.do("set step A 1 velocity 1")
    ramp = "clip add P pattern Strip 'Pattern 1' 0 4\nclip add C automation 'param A p199' 0 4"
    ramp += "\npoint add C 0 0\npoint add C 4 0.8\nset project mode timeline"
    scripts = "", "@0.5 set param A p199 0.5", "set lock A 1 p199 0.75\n@1 set param A p199 0", ramp
    levels = [m.peak(m.play(studio, script)[-100:]) for script in scripts]
    assert levels == pytest.approx([0.25, 0.5, 0.75, 0.4], abs=0.005)
