import numpy as np
import pytest

from engine.model.sound import CURVES, MAX_DISTORTIONS
from tests import measure as m

every_curve = pytest.mark.parametrize("curve", CURVES)


def stage(curve, number=1, **settings):
    lines = [f"set distortion A {number} {name} {value}" for name, value in settings.items()]
    return "\n".join([f"distortion add A {curve}", *lines, ""])


def harmonics(commands, level=0.5):
    """The first eight of a 200 Hz sine, in dB."""
    x = m.part(m.through(m.sine(200, 0.4, level), commands)[:, 0], 0.2)
    return m.db(m.spectrum(x)[1][40:321:40])


@every_curve
def test_full_drive_on_a_1_khz_sine_aliases_below_60_db(curve):
    x = m.through(m.sine(1013, 0.6), stage(curve, drive=1))[:, 0]
    assert m.aliasing(m.part(x, 0.3), 1013) < -60


def test_full_saturation_on_a_2_khz_sine_aliases_below_60_db():
    x = m.through(m.sine(2013, 0.6, 1), "set strip Strip saturation 1")[:, 0]
    assert m.aliasing(m.part(x, 0.3), 2013) < -60


@every_curve
def test_only_the_lopsided_curves_add_even_harmonics(curve):
    levels = harmonics(stage(curve, drive=0.8))
    assert (levels[1] > -45) == (curve in ("tube", "rectify"))
    assert levels[1:].max() > -40


@every_curve
def test_drive_keeps_the_loudness_about_level(curve):
    dry = m.play(m.solo("kick", "x...x..."))
    for drive in (0, 0.4, 1):
        wet = m.play(m.solo("kick", "x...x..."), stage(curve, drive=drive))
        assert abs(m.loudness(wet) - m.loudness(dry)) < 6, drive


@every_curve
def test_no_mix_is_the_dry_signal(curve):
    x = m.sine(1000, 0.1)
    assert m.peak(m.through(x, stage(curve, drive=1, mix=0)) - m.through(x)) < 1e-6


@pytest.mark.parametrize("curve", ["soft", "hard", "fold", "crush"])
def test_a_stage_keeps_the_top_end_of_what_it_does_not_bend(curve):
    x = m.sine(12000, 0.1, 0.1)
    wet = m.through(x, stage(curve, drive=0))
    assert m.db(m.rms(wet) / m.rms(m.through(x))) == pytest.approx(0, abs=1)


def test_level_trims_a_stage():
    assert harmonics(stage("soft", level=-12))[0] == pytest.approx(
        harmonics(stage("soft"))[0] - 12, abs=0.05
    )


def test_the_order_of_stages_matters():
    one = harmonics(stage("fold", drive=0.7) + stage("hard", 2))
    other = harmonics(stage("hard") + stage("fold", 2, drive=0.7))
    assert abs(one - other)[::2].max() > 6


@every_curve
def test_a_full_chain_at_full_drive_falls_silent_with_its_note(curve):
    rest = [stage("soft", number, drive=1) for number in range(2, MAX_DISTORTIONS + 1)]
    x = m.note("kick", None, 1.2, stage(curve, drive=1) + "".join(rest), decay=100)
    assert np.isfinite(x).all()
    assert m.peak(m.part(x, 0.6)) < 1e-4
    assert abs(x.mean()) < 1e-4
