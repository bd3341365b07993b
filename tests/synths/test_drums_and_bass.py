import numpy as np
import pytest
from scipy import signal

from tests import measure as m
from tests.studio import RATE


@pytest.mark.parametrize(
    ("engine", "params"),
    [
        ("kick", {"hold": 1, "drive": 0, "sweep": 0, "pitch": 55}),
        ("snare", {"snappy": 0, "drive": 0}),
        ("hihat", {}),
        ("bia-clone", {"harmonics": 0, "fold": 0, "pitch": 60}),
    ],
)
@pytest.mark.parametrize("decay", [200, 800])
def test_decay_is_the_time_to_fall_60_db(engine, params, decay):
    x = m.note(engine, seconds=1.2, decay=decay, **params)
    assert m.decay_time(x) == pytest.approx(decay / 1000, rel=0.1)


def test_a_kick_falls_onto_its_note():
    x = m.note("kick", 45, sweep=24, sweep_time=100, hold=300, decay=3000, click=0)
    rising = np.flatnonzero((x[:-1] < 0) & (x[1:] >= 0)) / RATE
    times, hz = (rising[1:] + rising[:-1]) / 2, 1 / np.diff(rising)
    above = np.interp([0.1, 0.2, 0.9], times, m.cents(hz, 110) / 100)
    assert above == pytest.approx([12, 6, 0], abs=0.2)


def test_a_clap_is_three_bursts_and_a_tail():
    x = m.note("snare", snappy=1, clap=0.75, tone=3000, drive=0)
    levels = np.sqrt(np.convolve(x**2, np.ones(96), "same"))[: RATE // 20]
    bursts = signal.find_peaks(np.pad(levels, (1, 0)), distance=400, prominence=levels.max() / 3)[0]
    assert bursts / RATE == pytest.approx([0.001, 0.013, 0.025, 0.037], abs=0.004)


def test_a_hihat_lies_above_its_tone_and_rolls_off_at_the_top():
    x = m.note("hihat", metal=0, decay=800)
    assert m.db(m.rms(m.band(x, 20, 2000)) / m.rms(x)) < -30
    assert m.db(m.rms(m.band(x, 18000, 23000)) / m.rms(m.band(x, 7000, 12000))) < -12


def test_no_two_hihat_hits_are_alike():
    first, second = m.play(m.solo("hihat", "x...x", metal=1))[:, 0].reshape(2, -1)
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.5


def test_the_neuro_sub_stays_steady_under_the_beating_saws():
    x = m.band(m.note("neuro", 33, 3, detune=40, drive=1), 40, 70)
    levels = [m.db(m.peak(stretch)) for stretch in m.part(x, 0.5).reshape(25, -1)]
    assert np.ptp(levels) < 3


LONG = {"hold": 300, "decay": 3000, "sweep": 0, "click": 0}
STILL = {"detune": 0, "movement": 0, "envelope": 0, "cutoff": 12000}


FOLDED = {"fold": 1, "spread": 0, "harmonics": 1, "decay": 4000}


@pytest.mark.parametrize(
    ("engine", "key", "params"),
    [
        ("kick", 67, LONG | {"drive": 1}),
        ("bia-clone", 72, FOLDED | {"morph": 0}),
        ("bia-clone", 60, FOLDED | {"morph": 0.66}),
        ("bia-clone", 60, FOLDED | {"morph": 1}),
        ("bia-clone", 60, FOLDED | {"morph": 0.3, "mode": "metal", "harmonics": 0.5}),
        ("neuro", 72, STILL | {"drive": 1}),
    ],
)
def test_full_drive_aliases_below_60_db(engine, key, params):
    x = m.part(m.note(engine, key, 0.25, **params), 0.1)
    assert m.aliasing(x, m.hz_of(key)) < -60


def test_a_snare_at_full_drive_aliases_below_60_db():
    """Its partials are no harmonics. At four times the rate they stay, and the aliases move."""

    def partials(rate):
        x = m.note("snare", 84, 0.3, rate=rate, drive=1, snappy=0, sweep=0, decay=1000)
        return m.spectrum(m.part(x, 0.05, rate=rate), rate)[1][: 20000 // 4]

    plain, fine = partials(RATE), partials(4 * RATE)
    assert m.db((plain - 2 * fine).max() / plain.max()) < -60
