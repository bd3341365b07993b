import numpy as np
import pytest
from scipy import signal

from tests import measure as m
from tests.studio import RATE


def wet(x, send, commands="", rate=RATE, **settings):
    """Only what comes back from a send."""
    lines = [f"set project {send}_{name} {value}" for name, value in settings.items()]
    sent = "\n".join([f"set sound A {send} 1", *lines, commands])
    return m.through(x, sent, rate=rate) - m.through(x, rate=rate)


def echoes(x, below=30):
    levels = abs(x).max(axis=1)
    return signal.find_peaks(levels, levels.max() * 10 ** (-below / 20), distance=500)[0]


@pytest.mark.parametrize(("decay", "size"), [(0.5, 0), (0.5, 0.6), (2.2, 0.6), (2.2, 0), (5, 1)])
def test_the_reverb_falls_60_db_in_its_decay_time(decay, size):
    tail = wet(m.impulse(decay + 0.2), "reverb", decay=decay, size=size)
    assert m.decay_time(m.band(tail[:, 0], 250, 700)) == pytest.approx(decay, rel=0.1)


def test_the_reverb_is_wide_dense_and_duller_as_it_dies():
    left, right = m.part(wet(m.impulse(1.5), "reverb"), 0.2).T
    assert abs(np.corrcoef(left, right)[0, 1]) < 0.2
    assert abs(m.db(m.rms(left) / m.rms(right))) < 1.5
    assert m.peak(left[:2400]) < 5 * m.rms(
        left[:2400]
    )  # as noise is; single echoes would stand out
    assert m.decay_time(m.band(left, 7000, 12000)) < 0.7 * m.decay_time(m.band(left, 250, 700))


def test_predelay_holds_the_reverb_back():
    none, some = (m.onset(wet(m.impulse(0.4), "reverb", predelay=ms)[:, 0]) for ms in (0, 100))
    assert some - none == pytest.approx(0.1 * RATE, abs=12)
    assert none < 0.015 * RATE


@pytest.mark.parametrize("size", [0, 1])
@pytest.mark.parametrize("rate", [8000, 96000])
def test_the_longest_brightest_reverb_still_dies_away(size, rate):
    burst = np.pad(np.random.default_rng(0).uniform(-1, 1, rate // 4), (0, 11 * rate // 4))
    tail = wet(burst, "reverb", rate=rate, decay=20, size=size, tone=16000, predelay=200)
    early, late = (m.rms(m.part(tail, at, at + 0.5, rate)) for at in (0.8, 2.5))
    assert m.db(late / early) < -4.5
    assert m.peak(tail) < 2


@pytest.mark.parametrize(("time", "beats"), [("1/16", 0.25), ("1/8t", 1 / 3), ("3/16", 0.75)])
def test_echoes_fall_on_their_note_value(time, beats):
    heard = echoes(wet(m.impulse(1.2), "delay", time=time, tone=16000, feedback=0.7))
    assert heard[:3] == pytest.approx(np.arange(1, 4) * beats * RATE / 2, abs=2)


@pytest.mark.parametrize("feedback", [0, 0.4, 0.95])
def test_each_echo_is_the_feedback_times_the_last(feedback):
    burst = np.pad(m.sine(700, 0.05) * np.hanning(2400), (0, 27600))
    heard = wet(burst, "delay", time="1/16", tone=16000, feedback=feedback)
    levels = [m.rms(echo) for echo in heard.reshape(5, -1)[1:]]
    assert np.divide(levels, levels[0]) == pytest.approx(feedback ** np.arange(4), abs=0.02)
    assert levels[0] < m.rms(burst[:6000]) * 1.01


def test_at_full_width_echoes_change_sides():
    heard = wet(m.impulse(0.5), "delay", time="1/16", width=1, feedback=0.9, tone=16000)
    assert abs(heard[echoes(heard)]).argmax(axis=1).tolist() == [0, 1, 0]


def test_the_delay_follows_a_tempo_change():
    ping = np.roll(m.impulse(2), RATE // 2)
    heard = m.through(
        ping, "set sound A delay 1\nset project delay_time 1/4\n@0.5 set project bpm 150"
    )
    assert echoes(heard)[:2] == pytest.approx([RATE // 2, RATE // 2 + 0.4 * RATE], abs=2)


def test_the_longest_delay_fits_at_the_highest_rate():
    studio = m.solo("hihat", "x")
    commands = "set project bpm 40\nset project delay_time 1/2\nset sound A delay 1"
    x = studio.take(commands, bars=0.55, rate=192000).left
    assert m.onset(x[192000:]) == pytest.approx(2 * 192000, abs=20)


def test_sends_follow_the_strips_volume_and_mute_but_their_tails_ring_on():
    ping = m.impulse(0.5)
    full = m.through(ping, "set sound A reverb 1")
    half = m.through(ping, "set sound A reverb 1\nset strip Strip volume 0.5")
    assert m.peak(half - full / 2) < 1e-6
    assert not m.through(ping, "set sound A reverb 1\nset strip Strip mute on").any()
    later = m.through(ping, "set sound A reverb 1\n@0.25 set strip Strip mute on")
    assert m.rms(m.part(later, 0.2)) == pytest.approx(m.rms(m.part(full, 0.2)), rel=0.01)
