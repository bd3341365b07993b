"""The scheduler for live play. It stays some way ahead of the callback, and never goes back.

An edit or a cue is taken at the look-ahead point. What a performer must hear at once, such as a
fader, a mute or a played note, overtakes the rest by the immediate ring.
"""

from typing import NamedTuple

import numpy as np

from engine.jit.layout import QUANTUM
from engine.scheduler.cue_queue import Batch, CueQueue
from engine.scheduler.mixer import Mixer
from engine.scheduler.scheduler import Scheduler
from engine.sequencer import events
from engine.sequencer.clock import frame_at, next_multiple
from engine.sequencer.events import Event, Note, Release, Timed

_AT_ONCE = events.Wheel | events.Control | events.Silence | events.SetMix | events.PreviewFile


class Losses(NamedTuple):
    """Counts, since the rig started."""

    late: int = 0  # records that missed their frame
    dropped: int = 0  # notes among them that were too late to play
    overflows: int = 0  # records that waited for room in a ring
    unreported: int = 0  # reports for which the return ring had no room


class LookAhead(Scheduler):
    """Call its methods with `lock` held. The callback takes no lock."""

    def __init__(self, mixer: Mixer, cue_queue: CueQueue) -> None:
        super().__init__(mixer)
        self.mixer, self.lock = mixer, self.looper.lock
        self.frame = mixer.frame  # every event before this one has been written
        self._cue_queue = cue_queue
        self._earlier_losses = Losses()  # of other mixers
        self._played: set[int] = set()  # the serials of held notes that took the immediate ring

    @property
    def idle(self) -> bool:
        """Whether nothing will need writing until a cue comes."""
        waiting = self._cue_queue.waiting or self.mixer.queue.blocked_at is not None
        return self.sequencer.idle and self.looper.idle and not waiting

    @property
    def next_instant(self) -> float:
        """When there is next something to write, unless a cue comes. It is now for work that goes
        on all the time, such as following a clock or recording."""
        waiting = self._cue_queue.waiting or self.mixer.queue.blocked_at is not None
        if waiting or self.sequencer.clock_follower.leader or not self.looper.idle:
            return self.frame
        channels = (player.next_instant() for player in self.looper.players.values())
        return min([self.sequencer.next_instant, *channels])

    def advance(self, frame: int) -> None:
        """Writes everything before a frame, rounded up to a quantum."""
        self.mixer.take_reports()
        end = max(next_multiple(frame, QUANTUM), self.frame)
        due_at = self._cue_queue.due
        while (instant := due_at(self.sequencer, self.frame)) is not None and instant < end - 0.5:
            if frame_at(instant) > self.frame + QUANTUM:  # the tempo may yet change on the way
                self.frame += QUANTUM
                self.run_to(self.frame - 0.5)
                continue
            self.run_to(instant)
            for batch in self._cue_queue.release():
                self.take(batch)
        self.frame = end
        self.run_to(end - 0.5)
        for due, event in self._take_pending():
            self.mixer.write(due, event)
            if self._played and isinstance(event, Release):
                self._played.discard(event.serial)
        self.mixer.publish(end)
        self.mixer.core.set_written(min(end, self.mixer.queue.blocked_at or end))

    def take_now(self, batch: Batch, at: int | None = None) -> None:
        """`at` is the frame for whatever is heard at once. By default that is the soonest."""
        if self._cue_queue.keeps(batch):
            return
        now = min(max(self.mixer.frame, at or 0), self.frame)
        self.sequencer.lead = self.looper.timing.lead = self.frame - now
        try:
            self.take(batch)
        finally:
            self.sequencer.lead = self.looper.timing.lead = 0
            written: list[Timed] = []
            for frame, event in self.sequencer.drain():
                immediate = self._is_immediate(event)
                self.mixer.write(now if immediate else frame, event, immediate=immediate)
                written.append((self.mixer.queue.frame, event))
            self.mixer.publish(self.frame)
            if self.listener and written:
                self.listener(written)

    def change_mixer(self, mixer: Mixer) -> None:
        """Goes on with a mixer of another rate, which starts on `frame`. No device may be running
        the old one: it plays out here, unheard, so that takes end with all that has come in."""
        self.looper.end_takes()
        self.advance(self.frame)
        out = np.empty((self.frame - self.mixer.frame + 2 * QUANTUM, 2), np.float32)
        self.mixer.render((), out, self.frame)
        mixer.faults += self.mixer.faults
        self._earlier_losses, self.mixer = self.losses(), mixer
        self.sequencer.change_rate(mixer.rate)
        self.looper.change_mixer(mixer)

    def losses(self) -> Losses:
        core, queue = self.mixer.core, self.mixer.queue
        own = core.count("late"), core.count("dropped"), queue.overflows, core.count("unreported")
        return Losses(*map(sum, zip(own, self._earlier_losses, strict=True)))

    def faults(self) -> list[str]:
        return self._faults(self.mixer)

    def _is_immediate(self, event: Event) -> bool:
        """A release takes the ring that its note took, or it could overtake that."""
        if isinstance(event, Note):
            if event.sound.holds(event.params):
                self._played.add(event.serial)
            return True
        if isinstance(event, Release) and event.serial in self._played:
            self._played.remove(event.serial)
            return True
        return isinstance(event, _AT_ONCE)
