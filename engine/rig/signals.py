"""The signals that ask a process to end."""

import signal
from collections.abc import Callable
from types import FrameType

from engine.rig import interrupt

_ENDING = ("SIGTERM", "SIGINT", "SIGHUP", "SIGQUIT")


def on_ending(handler: Callable[[int, FrameType | None], None]) -> None:
    """One that is ignored, as under nohup or in a shell's background, stays so."""
    for name in _ENDING:
        number = getattr(signal, name, None)
        if number and (name == "SIGTERM" or signal.getsignal(number) != signal.SIG_IGN):
            signal.signal(number, handler)


def unwind_on_signals() -> None:
    """Makes each act as Ctrl+C does, so that temporary files are removed."""
    on_ending(interrupt.on_signal)
