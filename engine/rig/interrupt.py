"""Makes Ctrl+C arrive as one KeyboardInterrupt, whatever code it lands in."""

import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_AGAIN = 0.02  # seconds, as is the next
_CLEANING_UP = 2.0

_number: int | None = None  # of the last signal
_deaf_until = 0.0


def on_signal(number: int, frame: object) -> None:
    """A handler for any signal that should end the program as Ctrl+C does. A hang-up or a key
    often comes twice, and the second would cut short the removal of temporary files."""
    global _number, _deaf_until
    if time.monotonic() >= _deaf_until:
        _number, _deaf_until = number, time.monotonic() + _CLEANING_UP
        raise KeyboardInterrupt


def has_come() -> bool:
    return _number is not None


@contextmanager
def watched() -> Iterator[None]:
    """Goes round a whole program. An import or a class definition that is interrupted may raise
    some other error, which is turned back into a KeyboardInterrupt."""
    is_heeded = signal.getsignal(signal.SIGINT) is not signal.SIG_IGN  # a background job's is not
    try:
        sys.unraisablehook = _on_unraisable
        if is_heeded:
            signal.signal(signal.SIGINT, on_signal)
        if sys.platform != "win32":  # `run` blocks it while Python starts
            signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})
        yield
    except Exception:
        if has_come():
            raise KeyboardInterrupt from None
        raise
    finally:
        if is_heeded:
            signal.signal(signal.SIGINT, signal.SIG_DFL)  # nothing is left to clean up


def _on_unraisable(fault: Any) -> None:
    """Python drops what is raised in a finaliser or a C callback, so the signal is sent again.
    Objects that it left half made may fail in their own finalisers, which is not worth showing."""
    global _deaf_until
    if _number is None:
        sys.__unraisablehook__(fault)
    elif issubclass(fault.exc_type, KeyboardInterrupt):
        _deaf_until = 0.0
        again = threading.Timer(_AGAIN, _send, [_number])
        again.daemon = True
        again.start()


def _send(number: int) -> None:
    if sys.platform == "win32":
        signal.raise_signal(number)
    else:  # that would go to this thread, and leave the main one waiting
        os.kill(os.getpid(), number)
