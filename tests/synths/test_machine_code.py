import re

import pytest

from engine.dsp.layout import LANES
from engine.mixer.patchbay import VOICINGS
from engine.model.engines import SYNTHS

VECTOR = f"<{LANES} x float>"


def arithmetic(engine):
    """An engine's code, and the type of each of its operations on floats."""
    # inspect_llvm() is empty for code loaded from the cache, but the copy for linking is kept.
    code = str(VOICINGS[engine].synth.render._library._get_module_for_linking())
    assert "double" not in code
    return code, re.findall(r"= f(?:add|sub|mul|div) [a-z ]*?(<\d+ x \w+>|float|double) ", code)


@pytest.mark.parametrize("engine", SYNTHS)
def test_a_synth_works_on_whole_vectors_of_float32(engine):
    """A loop that loses its marks still gives the right sound, at a tenth of the speed."""
    types = arithmetic(engine)[1]
    vectors = types.count(VECTOR)
    assert vectors > 40
    assert len(types) - vectors < vectors / 20


def test_the_sampler_sums_its_taps_in_vectors():
    """Its voices read apart, so what surrounds those sums is scalar."""
    code, types = arithmetic("sampler")
    assert types.count(VECTOR) > 40
    assert re.search(rf"%vec\.phi\S* = phi [a-z ]*{VECTOR}", code)
