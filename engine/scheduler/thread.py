"""The thread that keeps the scheduler ahead of the callback.

Other threads hand the scheduler their cues under its lock, and do that work themselves: a played
note then waits for no second thread to wake.
"""

import gc
import logging
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from engine.devices import priority
from engine.devices.audio import Output
from engine.looper.sources import Source
from engine.model.errors import counted
from engine.scheduler.cue_queue import Batch
from engine.scheduler.look_ahead import LookAhead, Losses
from engine.scheduler.master_taps import MasterTaps
from engine.scheduler.taps import Tap
from engine.scheduler.timebase import Timebase

LOOK_AHEAD = 0.03  # seconds beyond the block that is due next, as are the rest
# Each wake runs Python from cold caches, so the thread sleeps until something is due.
_SHORTEST_SLEEP = 0.005
_LONGEST_SLEEP = 0.02  # the sequencer's position then stays ahead of what is heard
_IDLE_SLEEP = 0.25  # while there are only reports to take
_TELL_EVERY = 10.0  # of losses

log = logging.getLogger(__name__)


class SchedulerThread:
    def __init__(self, scheduler: LookAhead, timebase: Timebase) -> None:
        self.scheduler, self._timebase = scheduler, timebase
        self._master_taps = MasterTaps()
        self._output: Output | None = None
        self._errors: deque[str] = deque(maxlen=1)
        self._told, self._tell_at = Losses(), 0.0
        self._alarm = threading.Lock()  # released to wake the thread; an Event costs far more
        self._wakes_at, self._ending = 0.0, False
        # A full collection would walk all of numba's objects, which takes over 50 ms.
        gc.collect()
        gc.freeze()
        self._thread = threading.Thread(target=self._run, name="scheduler", daemon=True)
        self._thread.start()

    @property
    def reach(self) -> int:
        """Frames by which the scheduler is ahead of the block that is due next."""
        if not (output := self._output):
            return 0
        block = max(int(output.callback.record["frames"]), output.block or 0)
        return block + round(LOOK_AHEAD * output.rate)

    def follow(self, output: Output, due: float) -> None:
        """Attaches the engine to an output, whose first block is due, or overdue, at a time."""
        with self._turn():
            self._output, mixer = output, self.scheduler.mixer
            self._timebase.restart(output.callback.record, mixer.frame, due)
            self._master_taps.tend(mixer)
            overdue = round((time.perf_counter() - due) * output.rate)
            self.scheduler.advance(mixer.frame + overdue + self.reach)
        mixer.core.attach_to(output.callback)

    def take(self, batch: Batch, at: int | None = None) -> None:
        with self._turn():
            self._advance()
            if at is not None and at > self.scheduler.frame:  # a long block outruns the look-ahead
                self.scheduler.advance(at)
            self.scheduler.take_now(batch, at)

    def set_input(self, source: Source | None) -> None:
        with self._turn():
            self._advance()
            self.scheduler.looper.ports.set_input(source)
            self.scheduler.advance(self.scheduler.frame)

    def tap(self, seconds: float) -> Tap:
        with self.scheduler.lock:
            tap, taps = Tap(self.scheduler.mixer.rate, seconds), self._master_taps
            taps.tend(self.scheduler.mixer)  # what has been played so far is the others'
            taps.taps.append(tap)
            taps.tend(self.scheduler.mixer)
            self._wake()
        return tap

    def untap(self, tap: Tap) -> None:
        with self.scheduler.lock:
            taps = self._master_taps
            taps.tend(self.scheduler.mixer)
            taps.taps = [each for each in taps.taps if each is not tap]
            taps.tend(self.scheduler.mixer)

    def faults(self) -> list[str]:
        news = [self._errors.popleft()] if self._errors else []
        with self.scheduler.lock:
            losses, faults = self.scheduler.losses(), self.scheduler.faults()
        if losses != self._told and time.perf_counter() >= self._tell_at:
            new = Losses(*(now - before for now, before in zip(losses, self._told, strict=True)))
            self._told, self._tell_at = losses, time.perf_counter() + _TELL_EVERY
            log.info("Records: %d late, %d waited for a full ring", new.late, new.overflows)
            if new.dropped:
                notes = counted(new.dropped, "late note")
                news.append(f"The machine fell behind, and left out {notes}")
            if new.unreported:
                news.append(f"The audio callback lost {counted(new.unreported, 'report')}")
        return news + faults

    def end(self) -> None:
        with self.scheduler.lock:
            self._ending = True
            self._wake()
        self._thread.join()

    @contextmanager
    def _turn(self) -> Iterator[None]:
        """Another thread's. It holds the lock, and a fault is reported while the music goes on."""
        with self.scheduler.lock:
            try:
                yield
                if self._next_wake(time.perf_counter()) < self._wakes_at:
                    self._wake()
            except Exception as error:
                self._report(error)
                self._wake()

    def _report(self, error: Exception) -> None:
        log.debug("the scheduler failed", exc_info=error)
        self._errors.append(f"The scheduler missed a turn: {error!r}")

    def _wake(self) -> None:
        """Call it with the scheduler's lock held."""
        if self._alarm.locked():
            self._alarm.release()

    def _next_wake(self, now: float) -> float:
        """The time at which the next thing to write comes within reach."""
        if not self._output or (self.scheduler.idle and not self._master_taps.taps):
            return now + _IDLE_SLEEP
        due = self._timebase.zero + (self.scheduler.next_instant - self.reach) / self._output.rate
        return min(max(due, now + _SHORTEST_SLEEP), now + _LONGEST_SLEEP)

    def _advance(self) -> None:
        """It goes by the time, since a device may ask for several blocks at once. But it waits for
        a device that has stalled."""
        if output := self._output:
            self._timebase.mark()
            rendered = self.scheduler.mixer.frame
            due = (time.perf_counter() - self._timebase.zero) * output.rate
            due = min(due, rendered + output.latency * output.rate)
            self.scheduler.advance(max(round(due) + self.reach, rendered))

    def _run(self) -> None:
        priority.ask_for(priority.SCHEDULER)
        while not self._ending:
            with self.scheduler.lock:
                try:
                    self._advance()
                    if self._master_taps.taps:
                        self._master_taps.tend(self.scheduler.mixer)
                    self._wakes_at = self._next_wake(time.perf_counter())
                except Exception as error:
                    self._report(error)
                    self._wakes_at = time.perf_counter() + _SHORTEST_SLEEP
            self._alarm.acquire(timeout=max(self._wakes_at - time.perf_counter(), 0))
