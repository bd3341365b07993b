"""The scheduler and the clocks are stood in for: few users may have real-time priority."""

import os
import threading
from collections import defaultdict
from types import SimpleNamespace

import pytest

from engine.devices import priority
from engine.rig.services import precedence


class Machine:
    def __init__(self, monkeypatch):
        self.priorities, self.policies, self.now, self.used = defaultdict(int), set(), 0.0, 0.0
        self.allowed, self.asked = True, 0
        clocks = SimpleNamespace(monotonic=lambda: self.now, process_time=lambda: self.used)
        monkeypatch.setattr(precedence, "time", clocks)
        monkeypatch.setattr(os, "sched_setscheduler", self._set)
        monkeypatch.setattr(os, "sched_getparam", lambda key: os.sched_param(self.priorities[key]))
        monkeypatch.setattr(os, "sched_getscheduler", lambda key: os.SCHED_OTHER)
        self.engine = SimpleNamespace(resting=False, audio_load=0.3)
        self.service = precedence.Precedence(self)

    def _set(self, key, policy, param):
        self.asked += 1
        if not self.allowed:
            raise PermissionError
        self.priorities[key] = param.sched_priority
        self.policies.add(policy)

    def run(self, share):
        self.now, self.used = self.now + 1, self.used + share
        self.service.tend()

    def of(self, *threads):
        return [self.priorities[thread.native_id] for thread in threads]


@pytest.fixture
def machine(monkeypatch):
    return Machine(monkeypatch)


@pytest.fixture
def threads():
    """This one, and two that wait."""
    done = threading.Event()
    others = [threading.Thread(target=done.wait) for _ in range(2)]
    for thread in others:
        thread.start()
    yield threading.current_thread(), *others
    done.set()


def test_threads_go_first_unless_they_are_busy_or_there_is_no_sound(machine, threads):
    machine.priorities[threads[2].native_id] = priority.AUDIO
    raised, lowered = [priority.WATCHER, priority.LOWEST, priority.AUDIO], [0, 0, priority.AUDIO]
    for share, resting, expected in (
        (0.6, False, raised),  # half of it is the audio's
        (0.8, False, lowered),
        (0.3, False, raised),
        (0.0, True, lowered),
        (0.3, False, raised),
    ):
        machine.engine.resting = resting
        machine.run(share)
        assert machine.of(*threads) == expected
    machine.service.close()
    assert machine.of(*threads) == lowered
    assert all(policy & os.SCHED_RESET_ON_FORK for policy in machine.policies)


def test_the_watcher_gives_up_its_own_priority_last(machine, threads, monkeypatch):
    machine.run(0.3)
    lowered = []
    monkeypatch.setattr(priority, "take_back", lowered.append)
    machine.run(1.0)
    assert set(lowered) >= set(threads)
    assert lowered[-1] is threads[0]


def test_a_thread_keeps_a_priority_that_it_has_since_got_for_itself(machine, threads):
    machine.run(0.3)
    machine.priorities[threads[1].native_id] = priority.MIDI
    machine.service.close()
    assert machine.of(*threads) == [0, priority.MIDI, 0]


def test_a_priority_of_its_own_passes_to_the_threads_that_one_starts(machine):
    priority.ask_for(priority.MIDI)
    assert (machine.priorities[0], machine.policies) == (priority.MIDI, {os.SCHED_FIFO})


def test_a_refusal_is_taken_for_an_answer(machine, threads):
    machine.allowed = False
    machine.run(0.3)
    asked = machine.asked
    machine.run(0.3)
    machine.service.close()
    assert machine.asked == asked >= len(threads)


def test_the_number_of_a_thread_that_has_ended_is_left_alone(machine):
    ended = SimpleNamespace(native_id=os.getppid())  # as if another program had been given it
    assert not priority.lend(ended, priority.LOWEST)
    priority.take_back(ended)
    assert not machine.asked
