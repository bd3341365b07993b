"""Where compiled kernels are kept, and which compiler makes them. This module imports no numba."""

import atexit
import hashlib
import os
import platform
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import platformdirs

_VARIABLE = "STEPDECK_KERNELS"  # overrides the folder that holds the caches
_COMPILER = "STEPDECK_COMPILER"  # `stock` forces the stock compiler
_FAILURE = "failure"  # a file in the tuned compiler's folder that says why it could not be used
_ENGINE = Path(__file__).parent.parent

# numba notices a change only in a kernel's own file, and freezes the globals that it reads.
_PACKAGES = ("jit", "dsp", "effects", "synths", "realtime")
_SOURCES = (*(f"{p}/**/*.py" for p in _PACKAGES), "model/engines/*.py")
# What they take from the rest of the model, whose other changes need no new code.
CONSTANTS = {
    "engine.model.looper": ("MAX_CHANNELS", "MAX_TAKES"),
    "engine.model.project": ("FILTER_FLAT", "MAX_SOUNDS", "MAX_STRIPS"),
    "engine.model.sound": ("CURVES", "MAX_DISTORTIONS"),
}


def why_stock() -> str | None:
    """Why the stock compiler is in use. None if the tuned one is."""
    if os.environ.get(_COMPILER) == "stock":
        return f"{_COMPILER} is set to stock"
    note = folder(stock=False) / _FAILURE
    if not note.exists():
        return None
    return f"the tuned compiler failed ({note.read_text('utf-8')}). To try again, delete {note}"


@contextmanager
def trying_stock(failure: str) -> Iterator[None]:
    """Switches every process to the stock compiler, until the sources or numba change.

    If that fails too, the fault was not the tuned compiler's, so the switch is undone.
    """
    note = folder(stock=False) / _FAILURE
    note.write_text(failure, "utf-8")
    try:
        yield
    except BaseException:
        note.unlink(missing_ok=True)
        raise


def folder(*, stock: bool | None = None) -> Path:
    """A writable folder that is named for everything the machine code depends on.

    By default it is that of the compiler in use.
    """
    base = Path(os.environ.get(_VARIABLE) or platformdirs.user_cache_path("stepdeck") / "kernels")
    path = base / _fingerprint(why_stock() is not None if stock is None else stock)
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


def sources() -> list[Path]:
    """The files of ours that the machine code depends on."""
    return [path for pattern in _SOURCES for path in sorted(_ENGINE.glob(pattern))]


def _fingerprint(stock: bool) -> str:
    """Stock numba finds its files by the path of their source, so that counts too."""
    return hashlib.sha256(_hash_of_sources() + bytes(_ENGINE) * stock).hexdigest()[:16]


@cache
def _hash_of_sources() -> bytes:
    files = sources()
    for package in map(find_spec, ("numba", "llvmlite")):
        if package and package.origin:
            files += Path(package.origin).parent.glob("_version.py")
    digest = hashlib.sha256(f"{sys.version_info[:2]} {platform.machine()}".encode())
    for module, names in CONSTANTS.items():
        digest.update(repr([getattr(import_module(module), name) for name in names]).encode())
    for path in files:
        digest.update(path.read_bytes())
    return digest.digest()
