"""Loads the compiled code, and with it numba. Everything else in the rig starts without either."""

from typing import TYPE_CHECKING

from engine.jit import build, cache

if TYPE_CHECKING:
    from engine.scheduler.mixer import Mixer


def mixer_class(progress: build.Progress = lambda done: None) -> "type[Mixer]":
    """`progress` is called, with 0 to 1, only if there is compiling to do."""
    build.compile_once(progress)
    try:
        from engine.scheduler.mixer import Mixer
    except Exception:  # a cache damaged by a crash or a full disk: start it over
        (cache.folder() / "complete").unlink(missing_ok=True)
        build.compile_once(progress)
        from engine.scheduler.mixer import Mixer
    return Mixer
