"""Compiles the DSP into the cache. This module imports no numba, except in its child processes.

Children compile, so the compiler's memory is freed when they end, and it never holds the rig's GIL.
"""

import gc
import logging
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import lru_cache
from pathlib import Path

from engine.jit import cache
from engine.jit.tuned import expected
from engine.model.engines import ENGINES
from engine.model.errors import UserError
from engine.storage.lock import FileLock

Progress = Callable[[float], None]

_STEPS = 270 + 6 * len(ENGINES)  # about how many functions numba compiles
_DEVICES = [f"engine.realtime.devices.{name}" for name in ("clock", "portaudio", "jack")]
_CORE, _CALLED = ("process", "dispatch", "pages"), ("master", "loops", "loop_kernels")
_STALE_AFTER = 30 * 24 * 3600  # seconds
_TESTED = "tested"  # a file that says the self-test passed
_CRASHES = (signal.SIGSEGV, signal.SIGILL, signal.SIGABRT, signal.SIGFPE)

log = logging.getLogger(__name__)


class _SelfTestError(UserError):
    def __init__(self, reason: str) -> None:
        super().__init__(f"the sound engine would not compile: {reason}")
        self.reason = reason


def notice() -> str | None:
    """What to tell the user if the stock compiler is in use."""
    why = cache.why_stock()
    return why and f"The sound engine uses slower code from stock numba, because {why}"


def compile_once(progress: Progress = lambda done: None) -> None:
    """Falls back to the stock compiler if the tuned one fails its self-test."""
    try:
        _fill(cache.folder(), progress)
    except _SelfTestError as error:
        if cache.why_stock():
            raise
        with cache.trying_stock(error.reason):
            _fill(cache.folder(), progress)
    if text := notice():
        _log_once(text)


@lru_cache
def _log_once(text: str) -> None:
    log.warning(text)


def _fill(folder: Path, progress: Progress) -> None:
    complete = folder / "complete"
    if complete.exists():
        return
    progress(0)
    with FileLock(folder / "lock").waiting():
        if complete.exists():
            return
        if folder != cache.folder():  # the process that held the lock has fallen back
            _fill(cache.folder(), progress)
            return
        for leftover in (*folder.rglob("*.nb?*"), *folder.glob(_TESTED)):
            leftover.unlink()
        _run_compiler(progress)
        complete.touch()
    _prune(folder)
    progress(1)


def _shares() -> list[list[str]]:
    """The modules for each child. They call each other by address, so they compile apart."""
    synths = [f"engine.synths.{e.name.replace('-', '_')}" for e in ENGINES.values() if e.audible]
    core = [f"engine.realtime.{name}" for name in _CORE]
    called = [*synths, *(f"engine.realtime.{name}" for name in _CALLED), *_DEVICES]
    return [core, called] if (os.cpu_count() or 1) > 1 else [core + called]


def _run_compiler(progress: Progress) -> None:
    root = str(Path(__file__).parents[2])
    code = f"import sys; sys.path.insert(0, {root!r}); from {__name__} import compile_all as c; c()"
    shares = _shares()
    reading, writing = os.pipe()
    with ExitStack() as stack:
        errors, children = stack.enter_context(tempfile.TemporaryFile()), []
        lines = stack.enter_context(os.fdopen(reading, "rb"))
        with os.fdopen(writing, "wb") as out:
            for modules in shares:
                command = [sys.executable, "-P", "-c", code, *modules]
                command += ["--self-test"] * (modules is shares[-1])
                child = subprocess.Popen(
                    command, stdin=subprocess.DEVNULL, stdout=out, stderr=errors
                )
                children.append(stack.enter_context(child))
                stack.callback(child.kill)  # if this process is interrupted
        for done, _ in enumerate(lines, 1):
            progress(min(done / _STEPS, 0.99))
        statuses = [child.wait() for child in children]
        if any(statuses):
            errors.seek(0)
            raise _failure(statuses[-1], errors.read().decode(errors="replace"))


def _failure(status: int, printed: str) -> UserError:
    """`status` is that of the child with the self-test. Being killed says nothing about numba."""
    crashed = -status in _CRASHES
    reason = printed.strip().rpartition("\n")[2] or ("it crashed" if crashed else "it was killed")
    if (crashed or status > 0) and not (cache.folder() / _TESTED).exists():
        return _SelfTestError(reason)
    return UserError(f"the sound engine would not compile: {reason}")


def _prune(current: Path) -> None:
    """Removes other caches that have not been built lately."""
    for other in current.parent.glob("[0-9a-f]" * len(current.name)):
        with suppress(OSError):
            if time.time() - other.stat().st_mtime > _STALE_AFTER:
                shutil.rmtree(other)


def compile_all() -> None:
    """Runs in a child. Prints a line for each function, and ends if the parent stops reading."""
    from engine.jit.progress import compile_with

    gc.set_threshold(50_000)  # numba makes objects by the million, and frees few
    modules = [word for word in sys.argv[1:] if word != "--self-test"]
    if not cache.why_stock():
        expected.check()
    if "--self-test" in sys.argv:
        from engine.jit import self_test

        self_test.run()
        (cache.folder() / _TESTED).touch()
    compile_with(lambda: print(flush=True), modules)
