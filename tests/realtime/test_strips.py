import numpy as np
import pytest

from tests import measure as m
from tests.studio import RATE, STEP, Studio

TONE = m.sine(1000, 0.6)


def test_a_neutral_strip_passes_the_signal_on_time_and_unchanged():
    out = m.through(m.impulse(0.1))
    assert out[0] == pytest.approx([0.5, 0.5], rel=0.001)
    assert m.peak(out[1:]) < 0.001  # the DC blocker's tail


@pytest.mark.parametrize("fader", ["strip Strip", "sound A"])
def test_volume_is_a_plain_gain(fader):
    assert m.peak(m.through(TONE, f"set {fader} volume 0.3") - 0.3 * m.through(TONE)) < 1e-6


@pytest.mark.parametrize(
    ("pan", "gains"), [(-1, [2**0.5, 0]), (0, [1, 1]), (0.5, [0.5412, 1.3066]), (1, [0, 2**0.5])]
)
def test_pan_keeps_the_power_constant(pan, gains):
    out = m.through(TONE, f"set sound A pan {pan}")
    assert abs(m.part(out, 0.3)).max(axis=0) / 0.5 == pytest.approx(gains, abs=0.001)


@pytest.mark.parametrize("amount", [0.05, 0.5, 1])
def test_saturation_is_a_scaled_tanh(amount):
    x, drive = m.sine(500, 0.4, 0.8), 11 * amount
    expected = np.tanh(drive * m.through(x)) / np.tanh(drive)
    got = m.through(x, f"set strip Strip saturation {amount}")
    assert m.peak(m.part(got - expected, 0.2, 0.39)) < 0.03  # its DC blocker tilts the flat tops


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("volume 0.4", "saturation 0.5"),
        ("saturation 0.5", "compressor 0.9"),
        ("compressor 0.9", "filter 0.22"),
        ("compressor 0.9", "mid 9"),  # the filter and the EQ are linear: their order is unheard
    ],
)
def test_the_stages_run_in_order(first, second):
    x = m.sine(900, 0.4, 0.3) * np.hanning(round(0.4 * RATE))

    def strip(x, *settings):
        return m.through(x, "\n".join(f"set strip Strip {setting}" for setting in settings))[:, 0]

    both = strip(x, first, second)
    assert m.rms(strip(strip(x, first), second) - both) < 0.02 * m.rms(both)
    assert m.rms(strip(strip(x, second), first) - both) > 0.2 * m.rms(both)


@pytest.mark.parametrize(
    ("commands", "heard"),
    [
        ("", "AB"),
        ("set strip SA mute on", "B"),
        ("set sound B mute on", "A"),
        ("set strip SA solo on", "A"),
        ("set strip SA solo on\nset strip SA mute on", "A"),
        ("set strip SA solo on\nset strip SB solo on", "AB"),
    ],
)
def test_solo_overrides_mute_and_solos_sum(commands, heard):
    studio = Studio().add("A", "kick", "x", "SA").add("B", "kick", "x", "SB")
    studio.do("set sound A pan -1\nset sound B pan 1")
    sides = abs(m.play(studio, commands, 0.1)).max(axis=0)
    assert "".join(name for name, side in zip("AB", sides, strict=True) if side > 1e-6) == heard


def ducked(source_strip="Other", velocity=1, amount=0.5, attack=5, release=100, steps=".x"):
    studio = m.solo().add("Kick", "kick", steps, source_strip)
    studio.do(f"set step Kick 2 velocity {velocity}\nset sound A duck_source Kick")
    for name, value in {"amount": amount, "attack": attack, "release": release}.items():
        studio.do(f"set sound A duck_{name} {value}")
    return studio


def duck_gain(studio):
    x = np.resize([0.5, -0.5], RATE * 3 // 4)
    return m.through(x, "set sound Kick volume 0", studio=studio)[:, 0] / m.through(x)[:, 0]


@pytest.mark.parametrize(
    ("velocity", "amount", "attack", "release"),
    [(1, 0.5, 5, 100), (0.6, 1, 1, 10), (1, 1, 50, 500)],
)
def test_the_duck_follows_its_formula(velocity, amount, attack, release):
    gain = duck_gain(ducked("Other", velocity, amount, attack, release))
    corners = STEP + np.array([0, attack, attack + release]) * RATE / 1000
    expected = np.interp(np.arange(len(gain)), corners, [1, 1 - velocity * amount**0.5, 1])
    assert m.peak(gain - expected) < 1e-4


def test_a_duck_during_a_duck_starts_from_where_the_gain_is():
    gain = duck_gain(ducked(amount=1, release=500, steps=".xx"))
    assert m.peak(np.diff(gain)) < 1.01 / (0.005 * RATE)
    assert gain[2 * STEP + 240] == pytest.approx(0.15, abs=1e-3)


def test_a_source_in_the_ducked_strip_is_exempt_and_its_neighbours_are_not():
    studio = ducked("Strip", amount=1).add("Hat", "hihat", ".x", decay=400)
    studio.do("set sound Kick pan -1\nset sound Hat pan 1")
    with_duck, without = m.play(studio), m.play(studio, "set sound A duck_amount 0")
    assert m.peak((with_duck - without)[:, 0]) < 1e-6
    assert m.rms(with_duck[:, 1]) < 0.6 * m.rms(without[:, 1])


def test_the_duck_comes_before_saturation():
    commands = "set sound Kick volume 0\nset strip Strip saturation 1"
    out = m.through(TONE, commands, studio=ducked(amount=0.25, release=500))
    assert m.peak(m.part(out, 0.13, 0.135)) > 0.95  # half the level still saturates
