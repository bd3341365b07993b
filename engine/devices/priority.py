"""Real-time priority. Most users may not have it, and everything works without."""

import os
import sys
from contextlib import suppress

AUDIO = 60  # below JACK's own threads
MIDI = 50


def ask_for(priority: int) -> None:
    """For the calling thread, unless it has a real-time priority already."""
    if sys.platform == "linux" and os.sched_getscheduler(0) == os.SCHED_OTHER:
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(priority))
