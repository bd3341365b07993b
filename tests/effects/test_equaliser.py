import numpy as np
import pytest
from scipy import signal

from tests import measure as m
from tests.studio import RATE

HZ = np.geomspace(20, 20000, 31)


def cookbook(kind, hz, gain=0.0, q=0.5**0.5):
    """A biquad from Robert Bristow-Johnson's Audio EQ Cookbook."""
    a, w = 10 ** (gain / 40), 2 * np.pi * hz / RATE
    cos, alpha = np.cos(w), np.sin(w) / (2 * q)
    if kind == "bell":
        return [1 + alpha * a, -2 * cos, 1 - alpha * a], [1 + alpha / a, -2 * cos, 1 - alpha / a]
    s = 1 if kind.startswith("low") else -1
    if kind.endswith("pass"):
        return np.array([0.5, s, 0.5]) * (1 - s * cos), [1 + alpha, -2 * cos, 1 - alpha]
    lift, c = 2 * a**0.5 * alpha, s * cos
    above, below = (a + 1) - (a - 1) * c, (a + 1) + (a - 1) * c
    return (
        [a * (above + lift), 2 * s * a * ((a - 1) - (a + 1) * c), a * (above - lift)],
        [below + lift, -2 * s * ((a - 1) + (a + 1) * c), below - lift],
    )


def reference(*biquads):
    return sum(m.db(signal.freqz(*biquad, worN=HZ, fs=RATE)[1]) for biquad in biquads)


def measured(commands):
    ping = m.impulse(0.5)
    return m.response(m.through(ping, commands)[:, 1], m.through(ping)[:, 1], HZ)


@pytest.mark.parametrize("owner", ["sound A", "strip Strip"])
@pytest.mark.parametrize(
    "gains", [(12, 0, 0), (0, 12, 0), (0, 0, 12), (-12, -12, -12), (4.5, -7, 2)], ids=str
)
def test_the_eq_is_within_a_tenth_of_a_db_of_the_cookbook(owner, gains):
    low, mid, high = gains
    expected = reference(
        cookbook("low shelf", 250, low),
        cookbook("bell", 1000, mid, q=1),
        cookbook("high shelf", 8000, high),
    )
    got = measured(f"set {owner} low {low}\nset {owner} mid {mid}\nset {owner} high {high}")
    assert abs(got - expected).max() < 0.1


@pytest.mark.parametrize(
    ("position", "kind", "corner"),
    [
        (0, "low pass", 20),
        (1 / 6, "low pass", 200),
        (1 / 3, "low pass", 2000),
        (0.475, "low pass", 14159),
        (0.525, "high pass", 28.25),
        (2 / 3, "high pass", 200),
        (5 / 6, "high pass", 2000),
        (1, "high pass", 20000),
    ],
)
def test_the_dj_filter_sweeps_from_20_hz_to_20_khz_at_a_q_of_07(position, kind, corner):
    expected = reference(cookbook(kind, corner, q=0.7))
    got = measured(f"set strip Strip latch on\nset strip Strip filter {position}")
    assert abs(got - expected)[expected > -50].max() < 0.1


def test_a_filter_and_an_eq_brought_back_to_the_middle_are_out_of_the_signal():
    x = m.sine(60, 1)
    moves = "set strip Strip filter 0.9\nset strip Strip low 9\n"
    moves += "@0.5 set strip Strip filter 0.5\n@0.5 set strip Strip low 0"
    assert m.peak(m.part(m.through(x, moves) - m.through(x), 0.5)) == 0
