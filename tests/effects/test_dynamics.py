import numpy as np
import pytest

from tests import measure as m
from tests.studio import RATE

COMPRESSORS = pytest.mark.parametrize("fader", ["strip Strip compressor", "project glue"])


def square(*stretches):
    """A 1 kHz wave whose level is the same on every frame, from pairs of seconds and dB."""
    levels = np.concatenate([np.full(round(s * RATE), 10 ** (db / 20)) for s, db in stretches])
    return levels * np.where(np.arange(len(levels)) % 48 < 24, 1, -1)


def gain(x, commands):
    return m.db(m.through(x, commands)[:, 0] / m.through(x)[:, 0])


def soft_knee(level, threshold, ratio, knee=12):
    """Giannoulis, Massberg and Reiss's static curve, as a gain in dB."""
    over = level - threshold
    if abs(over) <= knee / 2:
        return (1 / ratio - 1) * (over + knee / 2) ** 2 / (2 * knee)
    return (1 / ratio - 1) * max(over, 0)


@COMPRESSORS
@pytest.mark.parametrize("amount", [0.2, 0.5, 1])
def test_one_fader_sets_threshold_ratio_and_make_up(fader, amount):
    levels = [-45, -33, -30, -27, -18, -12, -6, 0]
    gains = gain(square(*((0.1, level) for level in levels)), f"set {fader} {amount}")
    expected = [soft_knee(level, -30 * amount, 1 + 9 * amount) + 6 * amount for level in levels]
    assert gains.reshape(len(levels), -1)[:, -100] == pytest.approx(expected, abs=0.1)


@COMPRESSORS
def test_attack_is_6_ms_and_release_60(fader):
    cut = 6 - gain(square((0.1, -50), (0.2, -10), (0.3, -50)), f"set {fader} 1")
    attack = np.argmax(m.part(cut, 0.1) > 18 * (1 - 1 / np.e)) / RATE
    assert attack == pytest.approx(0.006, rel=0.05)
    early, late = cut[round(0.34 * RATE)], cut[round(0.40 * RATE)]
    assert 0.06 / np.log(early / late) == pytest.approx(0.060, rel=0.05)


def test_the_master_halves_the_sum_and_the_limiter_leaves_quiet_music_alone():
    x = m.sine(1000, 0.2, 0.99)
    assert m.peak(m.part(m.through(x, padded=False), 0.1)) == pytest.approx(0.495, rel=0.002)


@pytest.mark.parametrize("over", [3, 12, 30])
def test_the_limiter_is_20_to_1_above_minus_6_db_from_the_first_peak(over):
    burst = np.pad(m.sine(1000, 0.3, 2 * 10 ** ((over - 6) / 20)), (1000, 0))
    out = m.through(burst, padded=False)
    assert m.db(m.peak(m.part(out, 0.2))) == pytest.approx(-6 + over / 20, abs=0.05)
    assert m.db(m.peak(out)) == pytest.approx(-6 + over / 20, abs=0.1)


def test_the_limiter_does_not_distort_bass():
    out = m.part(m.through(m.sine(50, 1, 4), padded=False)[:, 0], 0.4)
    hz, amplitudes = m.spectrum(out)
    assert m.db(amplitudes[hz > 80].max() / amplitudes.max()) < -60


@pytest.mark.parametrize("rate", [8000, 44100, 192000])
def test_nothing_passes_full_scale(rate):
    rng = np.random.default_rng(1)
    x = rng.standard_normal(rate // 4) * np.repeat(10 ** rng.uniform(-2, 3, 25), rate // 100)
    boosts = [
        f"set {who} {band} 12" for who in ("sound A", "strip Strip") for band in ("low", "high")
    ]
    assert 0.5 < m.peak(m.through(x, "\n".join(boosts), padded=False, rate=rate)) < 1
