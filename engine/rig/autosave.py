"""Autosave: soon after an edit, and at least each second while edits keep coming."""

import threading
import time
from collections.abc import Callable

from engine.model.errors import UserError
from engine.storage.recovery import Recovery
from engine.storage.work import Work

QUIET = 0.15  # seconds after the last edit
# After the first unsaved edit. The rest of a second is for this write, the last, and a slow disk.
LONGEST = 0.5
_RETRY = 5.0  # seconds after a failure


class Autosave:
    """`poll` is called often from one thread, and does the writing there."""

    def __init__(
        self,
        recovery: Recovery,
        warn: Callable[[str], None],
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._recovery, self._warn, self._clock = recovery, warn, clock
        self._written: Work | None = None
        self._seen: Work | None = None
        self._first_change: float | None = None
        self._last_change = self._retry_at = 0.0
        self._failure = ""
        self._writing = threading.Lock()

    def poll(self, work: Work) -> None:
        now = self._clock()
        if work is not self._seen:
            self._seen, self._last_change = work, now
        if work is self._written or now < self._retry_at:
            return
        if self._first_change is None:
            self._first_change = now
        if now - self._last_change >= QUIET or now - self._first_change >= LONGEST:
            self.write(work)

    def write(self, work: Work, *, closed: bool = False) -> None:
        with self._writing:
            try:
                self._recovery.write(work, closed=closed)
            except UserError as error:
                if not self._failure:
                    self._warn(f"Autosave is failing: {error}")
                self._failure, self._retry_at = str(error), self._clock() + _RETRY
            else:
                if self._failure:
                    self._warn("Autosave works again")
                self._written, self._first_change, self._failure = work, None, ""
