"""Getting hold of the compiled DSP. Nothing else in the rig imports numba, even indirectly.

The first time, child processes compile and this one loads the result: the compiler's memory
goes with them, and its long hold on the GIL is theirs too.
"""

import gc
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

from engine.jit import cache
from engine.model.engines import ENGINES
from engine.model.errors import UserError
from engine.storage.lock import FileLock

Progress = Callable[[float], None]

_STEPS = 157 + 6 * len(ENGINES)  # about how many functions numba compiles
_STALE_AFTER = 30 * 24 * 3600  # seconds


def compile_once(progress: Progress = lambda done: None) -> None:
    folder = cache.folder()
    complete = folder / "complete"
    if complete.exists():
        return
    progress(0)
    with FileLock(folder / "lock").waiting():
        if complete.exists():
            return
        for leftover in folder.glob("*.nb?*"):
            leftover.unlink()
        _run_compiler(progress)
        complete.touch()
    _prune(folder)
    progress(1)


def _run_compiler(progress: Progress) -> None:
    """With two cores, one child takes the mixer, and another what the mixer calls by address."""
    root = str(Path(__file__).parents[2])
    code = f"import sys; sys.path.insert(0, {root!r}); from {__name__} import compile_all as c; c()"
    synths = [f"engine.synths.{e.name.replace('-', '_')}" for e in ENGINES.values() if e.audible]
    mixer, called = ["engine.realtime.kernels"], [*synths, "engine.realtime.master"]
    shares = [mixer, called] if (os.cpu_count() or 1) > 1 else [mixer + called]
    reading, writing = os.pipe()
    with ExitStack() as stack:
        errors, children = stack.enter_context(tempfile.TemporaryFile()), []
        lines = stack.enter_context(os.fdopen(reading, "rb"))
        with os.fdopen(writing, "wb") as out:
            for modules in shares:
                command = [sys.executable, "-P", "-c", code, *modules]
                child = subprocess.Popen(
                    command, stdin=subprocess.DEVNULL, stdout=out, stderr=errors
                )
                children.append(stack.enter_context(child))
                stack.callback(child.kill)  # if this process is interrupted
        for done, _ in enumerate(lines, 1):
            progress(min(done / _STEPS, 0.99))
        if any(child.wait() for child in children):
            errors.seek(0)
            reason = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
            raise UserError(f"the sound engine would not compile: {reason or 'it was killed'}")


def _prune(current: Path) -> None:
    """Removes the caches of other versions that nobody has built lately."""
    for other in current.parent.glob("[0-9a-f]" * len(current.name)):
        with suppress(OSError):
            if time.time() - other.stat().st_mtime > _STALE_AFTER:
                shutil.rmtree(other)


def compile_all() -> None:
    """A child: prints a line for each function compiled. It ends if nobody is reading."""
    from engine.jit.progress import compile_with

    gc.set_threshold(50_000)  # numba makes objects by the million, and frees few
    compile_with(lambda: print(flush=True), sys.argv[1:])
