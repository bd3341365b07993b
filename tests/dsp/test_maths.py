import numba
import numpy as np
import pytest
from scipy import signal

from engine.dsp import decimator, maths, oversampler


def compiled(function, x):
    """The machine code's answers, since plain Python would work in float64."""

    @numba.njit
    def each(values):
        for index in range(len(values)):
            values[index] = function(values[index])

    values = x.copy()
    each(values)
    return values.astype(float)


def span(low, high):
    return np.linspace(low, high, 100001, dtype=np.float32)


@pytest.mark.parametrize(
    ("function", "x", "error", "bound"),
    [
        (maths.exp2, span(-40, 40), lambda x, y: y / 2**x - 1, 3e-6),
        (maths.log2, 2 ** span(-20, 20), lambda x, y: y - np.log2(x), 3e-4),
        (maths.sine, span(-4, 4), lambda x, y: y - np.sin(2 * np.pi * x), 4e-6),
        (maths.tanh, span(-20, 20), lambda x, y: y - np.tanh(x), 1e-4),
    ],
    ids=["exp2", "log2", "sine", "tanh"],
)
def test_an_approximation_is_as_close_as_it_says(function, x, error, bound):
    assert abs(error(x.astype(float), compiled(function, x))).max() < bound


@pytest.mark.parametrize(
    ("factor", "gain", "sections"),
    [(2, decimator.GAIN_2X, decimator.SECTIONS_2X), (4, decimator.GAIN_4X, decimator.SECTIONS_4X)],
)
def test_the_decimators_are_scipys_elliptic_filters(factor, gain, sections):
    hz = np.linspace(0, factor / 2, 4001)  # in output rates
    table = [[1, b, 1, 1, a1, a2] for b, a1, a2 in sections]
    ours = gain * abs(signal.sosfreqz(table, hz, fs=factor)[1])
    designed = signal.ellip(8, 0.1, 70, 0.4, fs=factor, output="sos")
    assert ours == pytest.approx(abs(signal.sosfreqz(designed, hz, fs=factor)[1]), abs=1e-5)
    assert abs(20 * np.log10(ours[hz <= 0.4])).max() < 0.1001
    assert 20 * np.log10(ours[hz >= 0.5].max()) < -67


def test_the_oversampler_is_flat_to_037_and_70_db_down_from_064():
    hz = np.linspace(0, 2, 2001)
    taps = oversampler._PHASES.T.ravel() / oversampler.FACTOR
    gains = 20 * np.log10(abs(signal.freqz(taps, worN=hz, fs=oversampler.FACTOR)[1]) + 1e-12)
    assert abs(gains[hz <= 0.37]).max() < 0.05
    assert gains[hz >= 0.64].max() < -70
