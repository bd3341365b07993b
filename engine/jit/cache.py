"""Where compiled kernels are kept. This module imports no numba, so anyone may ask."""

import atexit
import hashlib
import os
import platform
import shutil
import sys
import tempfile
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import platformdirs

_VARIABLE = "STEPDECK_KERNELS"  # overrides the folder that holds the caches

# numba notices a change only in a kernel's own file, and freezes the globals that it reads.
_PACKAGES = ("jit", "dsp", "effects", "synths", "realtime")
_SOURCES = (*(f"{name}/**/*.py" for name in _PACKAGES), "model/engines/*.py", "model/sound.py")


@cache
def folder() -> Path:
    """A writable folder that is named for everything the machine code depends on."""
    base = Path(os.environ.get(_VARIABLE) or platformdirs.user_cache_path("stepdeck") / "kernels")
    path = base / _fingerprint()
    try:
        path.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()
    except OSError:
        # A read-only home: compile for this run alone. Child processes inherit the folder.
        os.environ[_VARIABLE] = tempfile.mkdtemp(prefix="stepdeck-")
        atexit.register(shutil.rmtree, os.environ[_VARIABLE], ignore_errors=True)
        path = Path(os.environ[_VARIABLE]) / path.name
        path.mkdir()
    return path


def _fingerprint() -> str:
    engine = Path(__file__).parent.parent
    files = [path for pattern in _SOURCES for path in sorted(engine.glob(pattern))]
    numba = find_spec("numba")
    if numba and numba.origin:
        files += Path(numba.origin).parent.glob("_version.py")
    digest = hashlib.sha256(f"{sys.version_info[:2]} {platform.machine()}".encode())
    for path in files:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
