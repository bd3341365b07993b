import gc
import sys

import numpy as np
import pytest

from engine.render.job import Render
from engine.scheduler.callback import Callback
from engine.scheduler.cue_queue import CueQueue
from engine.scheduler.timebase import Timebase


@pytest.mark.parametrize("looping", [False, True])
def test_nothing_interrupts_a_block_and_all_is_put_back_even_after_a_fault(studio, looping):
    studio.add("Kick", "kick", "x").do("channel add L audio" if looping else "status")
    job, seen, usual = (
        Render(studio.project, 48000, 256, lambda frames: None),
        [],
        sys.getswitchinterval(),
    )
    job.session.run("play")
    callback, out = Callback(job.player, CueQueue(), Timebase()), np.zeros((256, 2), np.float32)
    callback(out)
    between = sys.getswitchinterval()
    job.player.listener = lambda _: seen.append((gc.isenabled(), sys.getswitchinterval())) or 1 / 0
    callback(out)
    after = gc.isenabled(), sys.getswitchinterval()
    sys.setswitchinterval(usual)
    [(collecting, within)] = seen
    assert "ZeroDivisionError" in callback.errors[0]
    assert not collecting
    assert within == between if looping else within > 4 * between
    assert after == (True, between)
