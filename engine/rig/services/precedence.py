"""Keeps other programs from holding up the audio thread by way of the GIL.

A thread that is put off its core while it has the GIL keeps it until it runs again, some
milliseconds later. So while there is sound, every thread here has the lowest real-time priority.
They lose it while they are busy, as with a long command or a flood of short ones: the system
would then stop all real-time threads for a while, the audio's too.
"""

import threading
import time
from typing import TYPE_CHECKING

from engine.devices import priority
from engine.rig.service import RigService

if TYPE_CHECKING:
    from engine.rig.rig import Rig

_BUSY = 0.4  # of a core, not counting the audio thread's share


class Precedence(RigService):
    def __init__(self, rig: "Rig") -> None:
        super().__init__(rig)
        self._raised: dict[threading.Thread, bool] = {}  # whether the system allowed it
        self._last = time.monotonic(), time.process_time()

    def tend(self) -> None:
        (then, had_used), engine = self._last, self.rig.engine
        now, used = self._last = time.monotonic(), time.process_time()
        if engine.resting or used - had_used > (engine.audio_load + _BUSY) * (now - then):
            self.close()
            return
        # This thread must be able to interrupt the others, to lower them.
        own, known = threading.current_thread(), self._raised
        self._raised = {
            thread: known[thread]
            if thread in known
            else priority.lend(thread, priority.WATCHER if thread is own else priority.LOWEST)
            for thread in threading.enumerate()
        }

    def close(self) -> None:
        raised, self._raised = self._raised, {}
        # Its own goes last: with one core, a busy thread would not let it finish.
        for thread in sorted(raised, key=lambda each: each is threading.current_thread()):
            if raised[thread]:
                priority.take_back(thread)
