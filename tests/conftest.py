import os
import re
import tempfile
import threading
from functools import cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parent.parent

# One kernel cache for the whole run and the next, apart from the user's own.
os.environ.setdefault("STEPDECK_KERNELS", str(ROOT / ".pytest_cache" / "kernels"))
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_sessionstart(session):
    """Compiles before any test imports the DSP, so that two workers never do it at once."""
    from engine.jit import build

    build.compile_once()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker takes all that uses JACK. Even on two servers, it fails two clients of one name
    that open together. The rest go by file, since a file's tests share their renders."""
    uses_jack = cache(lambda path: bool(re.search("jack_server|bad_link", path.read_text())))
    for item in items:
        group = "jack" if uses_jack(item.path) else f"{item.path.parent.name}-{item.path.stem}"
        item.add_marker(pytest.mark.xdist_group(group))


@pytest.fixture(autouse=True)
def _isolated():
    """Every test has folders of its own, with paths short enough for a socket.

    It is apart from `home` and `monkeypatch`, so that shadowing or undoing those cannot lift it.
    """
    with (
        tempfile.TemporaryDirectory(prefix="sd-") as folder,
        pytest.MonkeyPatch.context() as monkeypatch,
    ):
        for kind in ("CONFIG", "DATA", "CACHE", "STATE"):
            monkeypatch.setenv(f"XDG_{kind}_HOME", f"{folder}/{kind.lower()}")
        for name in ("NO_COLOR", "SSH_CONNECTION", "SSH_CLIENT", "SSH_TTY", "TMUX"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("JACK_DEFAULT_SERVER", "stepdeck-test-none")
        monkeypatch.setenv("JACK_NO_START_SERVER", "1")
        # ALSA's default may lead to a sound server, which must not be the developer's own.
        for name in ("PIPEWIRE_REMOTE", "PIPEWIRE_NODE", "PIPEWIRE_ALSA", "PULSE_SERVER"):
            monkeypatch.delenv(name, raising=False)
        for name in ("PIPEWIRE_RUNTIME_DIR", "XDG_RUNTIME_DIR"):
            monkeypatch.setenv(name, folder)
        monkeypatch.setenv("STEPDECK_MIDI_API", "none")  # the machine's own ports are not ours
        yield Path(folder)


@pytest.fixture
def home(_isolated):
    return _isolated


@pytest.fixture
def studio():
    from tests.studio import Studio

    return Studio()


@pytest.fixture
def start_rig():
    """Starts rigs in this process, with no audio device, and ends them after the test."""
    from engine.rig.options import RigOptions
    from engine.rig.rig import Rig

    started = []

    def start(project=None, first_time=None, **options):
        rig = Rig(RigOptions(**{"audio": "none", **options}), project, first_time)
        rig.thread = threading.Thread(target=rig.serve)
        rig.thread.start()
        started.append(rig)
        rig.wait_until_ready()
        return rig

    yield start
    for rig in started:
        rig.ending.set()
        rig.thread.join()
