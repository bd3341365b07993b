from functools import cache
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from engine.model.engines import SYNTHS
from engine.storage import library
from engine.storage.format import writer
from tests import measure as m

every_engine = pytest.mark.parametrize("engine", SYNTHS)


@cache
def auditions(engine):
    names = [preset.name for preset in library.factory_presets(engine)]
    return {name: m.audition(engine, f"preset load A '{name}'") for name in names}


@every_engine
def test_there_are_twelve_and_some_use_distortion_and_eq(engine):
    presets = library.factory_presets(engine)
    assert len({preset.name.lower() for preset in presets}) == len(presets) >= 12
    assert any(preset.distortion for preset in presets)
    assert any(preset.low or preset.mid or preset.high for preset in presets)


@every_engine
def test_each_file_is_what_saving_its_preset_writes(engine):
    folder = Path(library.__file__).parent / "presets" / engine
    for preset in library.factory_presets(engine):
        path = folder / f"{preset.name.lower().replace(' ', '-')}.json"
        assert path.read_bytes() == writer.document(preset)


@every_engine
def test_each_is_as_loud_as_the_engines_defaults(engine):
    usual = m.loudness(m.audition(engine))
    for name, audio in auditions(engine).items():
        assert np.isfinite(audio).all(), name
        assert m.loudness(audio) == pytest.approx(usual, abs=0.5), name
        assert m.peak(audio) < 1.5, name  # which a new strip keeps near the limiter's threshold


@every_engine
def test_no_two_are_alike(engine):
    prints = {name: m.fingerprint(audio[:, 0]) for name, audio in auditions(engine).items()}
    for first, second in combinations(prints, 2):
        assert m.difference(prints[first], prints[second]) > 4.5, (first, second)


@pytest.mark.parametrize("engine", [name for name in SYNTHS if SYNTHS[name].melodic])
def test_melodic_presets_are_tuned_to_c(engine):
    assert all(p.params.get("pitch", 0) % 12 == 0 for p in library.factory_presets(engine))
