import pytest

from tests.studio import Studio


@pytest.fixture
def band():
    """In C minor: a plain bass line, a triad built with `c`, and a kick."""
    studio = Studio().add("Bass", "neuro", "x").add("Keys", "juno").add("Kick", "kick", "x")
    studio.do("step chord Keys 1")
    return studio
