import ctypes
import time

import pytest

from engine.devices import audio
from tests.devices.counter import Counter
from tests.terminal import eventually


@pytest.fixture(params=["compiled", "paced by Python"])
def clock(request, monkeypatch):
    monkeypatch.setattr(audio, "_CAN_PACE_ITSELF", request.param == "compiled")
    clock = audio.SilentClock(48000, 256)
    yield clock
    clock.callback.detach()
    clock.stop()


def test_it_catches_up_from_when_it_was_due_and_never_runs_ahead(clock):
    engine, due = Counter(0), time.monotonic() - 0.25
    engine.play_on(clock, due)
    eventually(lambda: engine.frame >= (time.monotonic() - due) * 48000 - 4800)
    clock.stop()
    assert 0.15 * 48000 < engine.frame <= (time.monotonic() - due) * 48000 + 256


def test_after_a_suspension_it_goes_on_from_the_present_and_counts_a_dropout(clock):
    engine, began = Counter(0), time.monotonic()
    engine.play_on(clock, began - 600)
    eventually(lambda: engine.frame > 1024)
    clock.stop()
    assert clock.xruns >= 1
    assert engine.frame <= (time.monotonic() - began) * 48000 + 256


def test_it_renders_while_another_thread_holds_the_gil():
    engine, clock = Counter(0), audio.SilentClock(48000, 256)
    engine.play_on(clock)
    eventually(lambda: engine.frame)
    sleep_with_the_gil = ctypes.PyDLL(None).usleep
    before = engine.frame
    sleep_with_the_gil(500_000)
    rendered = engine.frame - before
    clock.stop()
    assert rendered > 20 * 256
