"""Real-time priority. Most users may not have it, and everything works without."""

import os
import sys
from contextlib import suppress

AUDIO = 60  # unless a JACK server has given its clients a priority
# These run Python. They must not preempt a JACK client, whose priority is 5 by default.
MIDI = 3
SCHEDULER = 2


def ask_for(priority: int) -> None:
    """For the calling thread. One that the user has made real-time already is left alone."""
    with suppress(OSError):
        if sys.platform == "linux" and not os.sched_getparam(0).sched_priority:
            # The threads and processes that it starts get the ordinary priority.
            policy = os.SCHED_FIFO | os.SCHED_RESET_ON_FORK
            os.sched_setscheduler(0, policy, os.sched_param(priority))
