"""Imports modules, which compiles their kernels, and reports progress."""

from collections.abc import Callable, Iterable
from importlib import import_module
from typing import Any

from numba.core import event


def compile_with(report: Callable[[], None], modules: Iterable[str]) -> None:
    """Calls `report` each time a function is done."""

    class Counter(event.Listener):  # type: ignore[misc]
        def on_start(self, _: Any) -> None:
            pass

        def on_end(self, _: Any) -> None:
            report()

    with event.install_listener("numba:compile", Counter()):
        for module in modules:
            import_module(module)
