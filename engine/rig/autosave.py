"""Autosave: soon after an edit, and at least each second while edits keep coming."""

import threading
import time
from collections.abc import Callable

from engine.model.errors import UserError
from engine.protocol.messages import Goodbye
from engine.storage import files
from engine.storage.keeping.recovery import Recovery
from engine.storage.takes import Unwritten
from engine.storage.work import Work

QUIET = 0.15  # seconds after the last edit
# After the first unsaved edit. The rest of a second is for this write, the last, and a slow disk.
LONGEST = 0.5
_RETRY = 5.0  # seconds after a failure
CANNOT_QUIT = "not quitting, since unsaved work cannot be kept"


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
        self.problem: str | None = None  # why the last write failed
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
                if not self.problem:
                    self._warn(f"Autosave is failing: {error}")
                self.problem, self._retry_at = str(error), self._clock() + _RETRY
            else:
                if self.problem:
                    self._warn("Autosave works again")
                self._written, self._first_change, self.problem = work, None, None

    def why_not_kept(self, work: Work, unwritten: Unwritten, *, closed: bool = False) -> str | None:
        """Writes now. Returns why the next start would not find unsaved work whole, if so."""
        self.write(work, closed=closed)
        reasons = self.problem, *(take.why for take in unwritten.values())
        return next(filter(None, reasons), None) if work.unsaved else None

    def finish(self, work: Work, unwritten: Unwritten) -> Goodbye:
        """The last write. If it fails, the work goes to a rescue folder: even saved work, since
        the next start would otherwise resume something older."""
        why = self.why_not_kept(work, unwritten, closed=True)
        if not (why or self.problem):
            return Goodbye()
        try:
            path = self._recovery.rescue(work, unwritten if why else {})
        except UserError as error:
            text = f"Unsaved work on {work.title} is lost: {why}, and {error}"
            return Goodbye(text, lost=True) if why else Goodbye()
        text = f"Autosave failed, so unsaved work on {work.title} is in {files.shown(path)}"
        return Goodbye(text if why else "")
