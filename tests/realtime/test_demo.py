import pytest

from engine.storage import library
from tests import measure as m
from tests.studio import Studio


@pytest.fixture(scope="module")
def house():
    studio = Studio()
    studio.do("open demo:house")
    return studio


@pytest.mark.parametrize("column", [1, 2, 3, 4])
def test_every_column_is_full_centred_and_hardly_limited(house, column):
    mix = house.take(f"pattern column {column}", bars=4).audio
    unlimited = m.play(house, f"pattern column {column}", seconds=4 * m.BAR) / 2
    assert -21 < m.loudness(mix, window=8) < -15
    assert m.db(m.rms(mix) / m.rms(unlimited)) > -1
    assert abs(m.db(m.rms(mix[:, 0]) / m.rms(mix[:, 1]))) < 1


@pytest.mark.parametrize("column", [1, 2])
def test_the_kick_leads_and_nothing_is_buried(house, column):
    names = [sound.name for sound in house.project.sounds()]

    def alone(name):
        others = [f"set sound {other} volume 0" for other in names if other != name]
        lines = [f"pattern column {column}", "set project glue 0", *others]
        return m.loudness(house.take("\n".join(lines), bars=4).audio, window=8)

    kick = alone("Kick")
    for name in set(names) - {"Kick"}:
        assert -11 < alone(name) - kick < -2.5, name


def test_its_sounds_are_the_factory_presets_that_they_name(house):
    for sound in house.project.sounds():
        presets = {preset.name: preset for preset in library.factory_presets(sound.engine)}
        assert presets[sound.preset].applied_to(sound) == sound
