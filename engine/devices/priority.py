"""Real-time priority. Most users may not have it, and everything works without."""

import os
import sys
import threading
from contextlib import suppress
from pathlib import Path

AUDIO = 60  # below JACK's own threads
MIDI = 50
WATCHER, LOWEST = 2, 1  # these are only lent


def ask_for(priority: int) -> None:
    """For the calling thread, unless it has a real-time priority of its own already."""
    _change(0, priority, up_to=WATCHER)


def lend(thread: threading.Thread, priority: int) -> bool:
    """To a thread of ordinary priority. False if it has another, or the system refuses."""
    return _is_running(thread) and _change(thread.native_id or 0, priority, up_to=0)


def take_back(thread: threading.Thread) -> None:
    if _is_running(thread):
        _change(thread.native_id or 0, 0, up_to=WATCHER)


def _is_running(thread: threading.Thread) -> bool:
    """Once it has ended, another program may be given its number."""
    return Path(f"/proc/self/task/{thread.native_id}").exists()


def _change(thread_id: int, priority: int, *, up_to: int) -> bool:
    """Unless the present one is above `up_to`."""
    with suppress(OSError):
        if sys.platform == "linux" and os.sched_getparam(thread_id).sched_priority <= up_to:
            # What a thread starts does not inherit a lent priority. Only root may undo that.
            kept = os.sched_getscheduler(thread_id) & os.SCHED_RESET_ON_FORK
            policy = os.SCHED_FIFO if priority else os.SCHED_OTHER
            policy |= os.SCHED_RESET_ON_FORK if priority <= WATCHER else kept
            os.sched_setscheduler(thread_id, policy, os.sched_param(priority))
            return True
    return False
