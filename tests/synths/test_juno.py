import numpy as np
import pytest
from scipy import signal

from tests import measure as m
from tests.studio import RATE

OPEN = {"cutoff": 20000, "resonance": 0, "envelope": 0, "tracking": 0, "sustain": 1}
BARE = OPEN | {"chorus": "off"}


@pytest.mark.parametrize("rate", [44100, 192000])
def test_it_is_in_tune_over_its_range(rate):
    for key in range(12, 121, 9):
        hz, seconds = m.hz_of(key), max(0.2, 20 / m.hz_of(key))
        x = m.note("juno", key, seconds, rate=rate, **BARE)
        assert abs(m.cents(m.frequency(x, hz / 1.3, hz * 1.3, rate), hz)) < 1


@pytest.mark.parametrize("rate", [44100, 48000])
@pytest.mark.parametrize(
    "wave", [{}, {"saw": 0, "pulse": 1, "width": 0.2}, {"pulse": 1, "resonance": 0.7}], ids=str
)
def test_a_2_khz_wave_aliases_below_60_db(wave, rate):
    x = m.note("juno", 95, 0.6, rate=rate, **BARE | wave)
    assert m.aliasing(m.part(x, 0.1, rate=rate), m.hz_of(95), rate) < -60


def test_the_sub_is_an_octave_down():
    x = m.note("juno", 69, **BARE, saw=0, sub=1)
    assert m.frequency(x) == pytest.approx(220, abs=0.05)


def test_all_notes_of_a_chord_sound_equally():
    keys = range(60, 72)
    hz, amplitudes = m.spectrum(m.note("juno", ",".join(map(str, keys)), **BARE), padding=4)
    levels = m.db(np.interp([m.hz_of(key) for key in keys], hz, amplitudes))
    assert np.ptp(levels) < 0.2
    assert levels.min() > -20


def test_a_new_note_leaves_another_ringing():
    second = "set step A 3 pitches 67\nset step A 3 velocity 1\nset step A 3 length 16"
    hz, amplitudes = m.spectrum(m.part(m.note("juno", 60, 1, second, **BARE), 0.3), padding=4)
    first, later = m.db(np.interp([m.hz_of(60), m.hz_of(67)], hz, amplitudes))
    assert first == pytest.approx(later, abs=0.2)


def test_the_envelope_keeps_its_times():
    shape = {"attack": 100, "decay": 200, "sustain": 0.5, "release": 400}
    x = m.note("juno", 93, held=4, **BARE | shape)
    full = m.note("juno", 93, **BARE)

    def level(at):
        return m.rms(m.part(x, at - 0.001, at + 0.001)) / m.rms(
            m.part(full, at - 0.001, at + 0.001)
        )

    expected = {0.05: 0.5, 0.098: 0.98, 0.1 + 0.2 / 3: 0.55, 0.45: 0.5, 0.5 + 0.4 / 3: 0.05}
    assert [level(at) for at in expected] == pytest.approx(list(expected.values()), rel=0.03)


def test_the_low_pass_has_four_poles_at_its_cutoff():
    def harmonics(cutoff):
        hz, amplitudes = m.spectrum(m.note("juno", 45, **BARE | {"cutoff": cutoff}), padding=4)
        return m.db(np.interp([440, 1760], hz, amplitudes))

    assert harmonics(440) - harmonics(20000) == pytest.approx([-12, -49.2], abs=0.3)


@pytest.mark.parametrize("corner", [154, 339, 720])
def test_the_high_pass_has_one_pole_at_its_corner(corner):
    def ping(setting):
        return m.through(m.impulse(0.2), studio=m.solo("juno", chorus="off", highpass=setting))[
            :, 0
        ]

    gains = m.response(ping(corner), ping("off"), [corner / 4, corner, corner * 10])
    assert gains == pytest.approx([-12.3, -3.01, -0.04], abs=0.1)


def chorus_delays(mode, seconds):
    """Milliseconds from each of a train of pings to its echo, for each side."""
    gap = 400
    pings = np.tile(signal.unit_impulse(gap), round(seconds * RATE / gap))
    heard = m.through(pings, studio=m.solo("juno", chorus=mode)).reshape(-1, gap, 2)
    return (heard[:, 20:].argmax(axis=1) + 20) * 1000 / RATE, RATE / gap


@pytest.mark.parametrize(
    ("mode", "hz", "shortest", "longest", "polarity"),
    [("I", 0.513, 1.66, 5.35, -1), ("II", 0.863, 1.66, 5.35, -1), ("I+II", 9.75, 3.3, 3.7, 1)],
)
def test_the_chorus_sweeps_as_a_juno_60_does(mode, hz, shortest, longest, polarity):
    delays, rate = chorus_delays(mode, 5 / hz)
    left, right = (delays - delays.mean(axis=0)).T
    assert m.frequency(left, hz / 2, hz * 2, rate) == pytest.approx(hz, rel=0.005)
    assert delays.min(axis=0) == pytest.approx([shortest] * 2, abs=0.05)
    assert delays.max(axis=0) == pytest.approx([longest] * 2, abs=0.05)
    assert np.corrcoef(left, right)[0, 1] == pytest.approx(polarity, abs=0.01)
    assert m.rms(left) == pytest.approx((longest - shortest) / 12**0.5, rel=0.05)  # a triangle
