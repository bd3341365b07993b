"""Following another's clock, in simulated time."""

from itertools import accumulate
from random import Random

import numpy as np
import pytest

from engine.midi.follower import PulseFollower
from engine.midi.sync import ClockSync
from engine.sequencer import cues
from engine.sequencer.clock import PULSE
from engine.sequencer.events import Note
from engine.sequencer.sequencer import Sequencer


def pulses(sim, count, bpm=120):
    for number in range(count):
        due = sim.due = getattr(sim, "due", sim.now()) + 2.5 / bpm * bool(
            number or hasattr(sim, "due")
        )
        while sim.now() + 0.005 < due:
            sim.wait()
        sim.send("clock", at=due)


def kicks(sim):
    return [e.step for _, e in sim.events if isinstance(e, Note)]


class Bare:
    """A host with a sequencer and no mixer, so that an hour is soon over."""

    def __init__(self, session):
        self.session, self.sequencer = session, Sequencer(48000)
        self.sequencer.take(cues.SetProject(session.project))
        self.post = self.sequencer.take

    def later(self, job):
        self.post(cues.Play(True))

    def instant_at(self, seconds):
        return seconds * 48000


def test_an_hour_with_2_ms_of_jitter_leaves_no_drift_and_a_steady_tempo(studio):
    from mido import Message

    host, rng, bpm = Bare(studio.add("Kick", "kick", "x").session), Random(1), 127.33
    sync, clock, period = ClockSync(host), Message("clock"), 2.5 / bpm
    sync.take(0, "Box", Message("start"))
    frames, shown = [], set()
    for number in range(round(3600 / period)):
        time = 1 + number * period + rng.uniform(-0.002, 0.002)
        events = host.sequencer.advance(time * 48000)
        frames += [frame for frame, event in events if isinstance(event, Note)]
        sync.take(time, "Box", clock)
        if number >= 4 * 96:
            shown.add(host.sequencer.project.bpm)
    late = np.array(frames) / 48000 - 1 - np.arange(len(frames)) * 96 * period
    assert len(frames) == 1910
    assert abs(late[4:]).max() < 0.001
    assert abs(late[-100:].mean()) < 0.0001
    assert len(shown) == 1
    assert shown.pop() == pytest.approx(bpm, abs=0.1)


def followed(periods, delay):
    """After each pulse, the tempo shown and the error in its time."""
    follower, shown, errors = PulseFollower(120), [], []
    for number, due in enumerate(accumulate(periods)):
        follower.pulse(due + delay(number, due))
        shown.append(follower.shown)
        errors.append(follower.time - due)
    return np.array(shown), np.array(errors)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("bpm", [60.04, 120, 174.56, 240])
def test_jitter_with_a_deviation_of_2_ms_does_not_move_the_tempo_shown(bpm, seed):
    rng = Random(seed)
    shown, _ = followed([2.5 / bpm] * 10000, lambda *_: rng.gauss(0, 0.002))
    assert abs(shown[500:] - bpm).max() <= 0.1


@pytest.mark.parametrize("bpm", [100, 120, 133])
def test_pulses_that_come_only_at_the_start_of_a_jack_period_give_a_steady_tempo(bpm):
    shown, _ = followed([2.5 / bpm] * 5000, lambda _, due: -due % (1024 / 48000))
    assert abs(shown[500:] - bpm).max() <= 0.2


def test_a_ramp_is_tracked_and_then_settles():
    rng, tempos = Random(2), np.concatenate([[100] * 600, np.linspace(100, 140, 768), [140] * 900])
    shown, errors = followed(2.5 / tempos, lambda *_: rng.uniform(-0.002, 0.002))
    assert abs(shown - tempos)[100:].max() < 2
    assert abs(errors[100:]).max() < 0.008
    assert shown[-1] == pytest.approx(140, abs=0.1)


@pytest.mark.parametrize("bpm", [80, 123, 170])
def test_a_sudden_change_is_found_within_two_beats(bpm):
    rng = Random(3)
    shown, _ = followed(
        [2.5 / 120] * 600 + [2.5 / bpm] * 600, lambda *_: rng.uniform(-0.001, 0.001)
    )
    assert abs(shown[648:] - bpm).max() < 1


def test_pulses_that_are_held_up_and_come_in_a_burst_change_nothing():
    shown, errors = followed([2.5 / 120] * 900, lambda _, due: max(10.2 - due, 0) * (due > 10))
    assert set(shown[100:]) == {120}
    assert abs(errors[100:]).max() < 0.001


@pytest.fixture
def sim(sim):
    sim.do("steps Kick xxxxxxxxxxxxxxxx")
    sim.follow()
    return sim


@pytest.mark.parametrize(
    "opening", [["start"], ["start", "continue"], ["songpos pos=0", "continue"]]
)
def test_the_pulse_after_start_is_the_downbeat_and_pulses_before_it_do_not_count(sim, opening):
    pulses(sim, 50, bpm=100)
    sim.send(*opening)
    assert not sim.do("status")["playing"]
    pulses(sim, 94, bpm=100)
    assert kicks(sim) == list(range(1, 17))
    assert sim.do("status")["bpm"] == 100
    assert sim.do("get project bpm") == 120


def test_stop_keeps_the_place_continue_goes_on_and_start_goes_back(sim):
    sim.send("start")
    pulses(sim, 22)
    sim.send("stop")
    pulses(sim, 30)
    assert sim.do("status")["beat"] == pytest.approx(22 / 24, abs=1e-3)
    sim.send("continue")
    pulses(sim, 12)
    sim.send("start")
    pulses(sim, 10)
    sim.send("stop", "songpos pos=28", "continue")
    pulses(sim, 10)
    assert kicks(sim) == [1, 2, 3, 4, 5, 6, 1, 2, 13, 14]


@pytest.mark.parametrize(
    "meddling", ["locate 37", "stop\nplay", "set project speed 2", "set project bpm 60"]
)
def test_the_position_comes_back_to_the_pulse_count(sim, meddling):
    sim.send("start")
    pulses(sim, 200)
    sim.do(meddling)
    pulses(sim, 101)
    assert sim.sequencer.tick_at(sim.due * 48000) / PULSE == pytest.approx(300, abs=0.1)


def test_a_position_past_the_end_of_a_looping_song_falls_within_it(sim):
    sim.do("slice add A 1\nslice add B 2\nset project mode song\nset project song_loop on")
    sim.send(f"songpos pos={16 * 7}", "continue")
    pulses(sim, 94)
    assert (sim.do("status")["slice"], kicks(sim)) == ("B", list(range(1, 17)))


def test_a_position_is_found_among_the_bars_of_a_songs_metres(sim):
    sim.do("slice add A 1\nslice add B 2\nset project mode song\nset project song_loop on")
    sim.do("set slice A metre 3/8\nset slice B metre 4/4")
    sim.send(f"songpos pos={6 + 32 + 6}", "continue")
    pulses(sim, 94)
    assert (sim.do("status")["slice"], kicks(sim)) == ("B", list(range(1, 17)))


def test_a_lost_clock_is_reported_once_and_the_music_plays_on(sim):
    sim.send("start")
    pulses(sim, 96, bpm=150)
    sim.wait(3.2)
    assert sim.notices == ["The clock from Keys is lost; playing on at 150 BPM"]
    assert (sim.inputs.sync.state, len(kicks(sim))) == ("lost", 48)


def test_once_the_clock_is_lost_a_tempo_set_by_hand_counts_until_it_is_back(sim):
    sim.send("start")
    pulses(sim, 48, bpm=150)
    sim.wait(0.6)
    sim.do("set project bpm 90")
    sim.wait(0.02)
    assert sim.do("status")["bpm"] == 90
    del sim.due
    pulses(sim, 24, bpm=150)
    assert sim.do("status")["bpm"] == 150


def test_a_leader_that_stops_its_pulses_with_its_music_is_not_lost(sim):
    sim.send("start")
    pulses(sim, 30)
    sim.send("stop")
    sim.wait(2)
    assert (sim.notices, sim.inputs.sync.state) == ([], "waiting")


def test_our_own_clock_come_back_leaves_no_tempo_and_no_loss_behind(sim):
    sim.do("set midi clock_out on")
    sim.send("start")
    pulses(sim, 10, bpm=123)
    sim.echoes.looped.add("Keys")
    pulses(sim, 40, bpm=123)
    assert (sim.do("status")["bpm"], sim.notices) == (120, [])


def test_a_second_clock_is_ignored_while_the_first_runs(sim):
    sim.send("start")
    for _ in range(46):
        pulses(sim, 1)
        sim.send("clock", "stop", port="Other")
    assert kicks(sim) == list(range(1, 9))
