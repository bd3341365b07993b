import re

import pytest

from engine.dsp.layout import LANES
from engine.mixer.patchbay import VOICINGS


@pytest.mark.parametrize("engine", VOICINGS)
def test_a_synth_works_on_whole_vectors_of_float32(engine):
    """A loop that loses its marks still gives the right sound, at a tenth of the speed."""
    # inspect_llvm() is empty for code loaded from the cache, but the copy for linking is kept.
    code = str(VOICINGS[engine].synth.render._library._get_module_for_linking())
    types = re.findall(r"= f(?:add|sub|mul|div) [a-z ]*?(<\d+ x \w+>|float|double) ", code)
    vectors = types.count(f"<{LANES} x float>")
    assert vectors > 40
    assert len(types) - vectors < vectors / 20
    assert "double" not in code
