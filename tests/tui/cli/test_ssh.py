"""Through a real sshd and a real JACK server. `benchmarks/ssh.py` has the long form."""

import numpy as np

from tests.bad_link import Verdict, judge, perform


def test_killed_frozen_and_attached_again_no_step_is_missed(monkeypatch, tmp_path):
    live, rendered = perform(monkeypatch, tmp_path, frozen_for=1)
    verdict = judge(live, rendered)
    assert verdict.steps >= 32
    assert verdict == Verdict(verdict.steps, wrong=0, slip=0)

    middle = len(rendered) // 2  # and one lost block would have shown
    stalled = judge(np.insert(live, middle, np.zeros((256, 2)), axis=0), rendered)
    assert (stalled.slip, stalled.wrong > 0) == (256, True)
