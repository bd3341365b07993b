"""Notices when PortAudio's ALSA thread is stuck, and lets it end.

When a sound server ends, or drops a stream, PortAudio 19.6 goes round its error path for ever, at
real-time priority, and prints 30 MB a second. Closing the stream cancels the thread, but it has
cancelling switched off. A signal handler, which runs in that thread, switches it on again.
"""

import ctypes
import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from engine.realtime.devices.portaudio import allow_cancelling

_SPINNING = 0.1  # seconds of CPU with no callback, beyond what the stream's buffer lasts
_SA_SIGINFO, _SA_RESTART = 4, 0x10000000
_THREAD_CPU_CLOCK = 6  # the low bits of such a clock's id; the rest are the thread's, inverted

_guards: set["ThreadGuard"] = set()  # those of running streams
_lock = threading.Lock()


class _SignalAction(ctypes.Structure):
    _fields_ = (
        ("handler", ctypes.c_void_p),
        ("mask", ctypes.c_char * 128),
        ("flags", ctypes.c_int),
        ("restorer", ctypes.c_void_p),
    )


class ThreadGuard:
    """It does nothing until `starting` has been used, which needs Linux."""

    def __init__(self) -> None:
        self._threads: set[int] = set()
        self._seen = -1, 0.0  # a count of callbacks, and the CPU time when that was first seen

    @contextmanager
    def starting(self) -> Iterator[None]:
        """Start the stream within this. Its thread may get stuck before its first callback."""
        with _lock:
            _guards.add(self)
            _set_c_stderr(quiet=True)
        before = _native_threads()
        yield
        self._threads = _native_threads() - before

    def is_stuck(self, calls: int, buffered: float) -> bool:
        used = sum(map(_cpu_time, self._threads))
        if calls != self._seen[0]:
            self._seen = calls, used
        return used - self._seen[1] > _SPINNING + buffered

    def free(self) -> None:
        """Linux gives the signal to the thread that is named, and it harms no other."""
        for thread in filter(_cpu_time, self._threads):
            libc = ctypes.CDLL(None)
            libc.sigqueue(thread, _handled_signal(), libc.pthread_setcancelstate)

    def close(self) -> None:
        """Once the stream has closed."""
        with _lock:
            if self in _guards:
                _guards.remove(self)
                _set_c_stderr(quiet=bool(_guards))


def _native_threads() -> set[int]:
    """This process's, but for Python's own."""
    with suppress(OSError):
        every = {int(task.name) for task in Path("/proc/self/task").iterdir()}
        return every - {thread.native_id for thread in threading.enumerate()}
    return set()


def _cpu_time(thread: int) -> float:
    """0 once it has ended."""
    with suppress(OSError):
        return time.clock_gettime(~thread << 3 | _THREAD_CPU_CLOCK)
    return 0.0


def _set_c_stderr(*, quiet: bool) -> None:
    """The stream that C libraries print to. Python's own output does not go through it."""
    variable, usual, silent = _c_streams()
    variable.value = silent if quiet and silent else usual


@cache
def _c_streams() -> tuple[ctypes.c_void_p, int | None, int | None]:
    libc = ctypes.CDLL(None)
    libc.fopen.restype, variable = ctypes.c_void_p, ctypes.c_void_p.in_dll(libc, "stderr")
    return variable, variable.value, libc.fopen(os.devnull.encode(), b"we")


@cache
def _handled_signal() -> int:
    action = _SignalAction(allow_cancelling.address, flags=_SA_SIGINFO | _SA_RESTART)
    ctypes.CDLL(None).sigaction(int(signal.SIGRTMIN), ctypes.byref(action), None)
    return int(signal.SIGRTMIN)
