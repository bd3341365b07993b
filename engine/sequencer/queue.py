"""Notes that have been decided on, and their ends, waiting for their tick."""

import heapq
import math
from collections.abc import Callable, Hashable, Iterable
from itertools import count

from engine.sequencer.events import Event, Note, Release, StartClip
from engine.sequencer.step_notes import StepNote

BY_HAND = "hand"  # the owner of notes that no pattern or clip asked for

# On one tick, starts go before ends, so that a slide finds its note still held.
_START, _END = 0, 1
_Waiting = tuple[
    int, int, int, Note | StartClip | Release, Hashable
]  # tick, rank, order, event, owner


class NoteQueue:
    """It counts the clock's ticks, which run on through a stop or a jump; `zero` converts."""

    def __init__(self) -> None:
        self.zero = 0  # the clock's tick at the music's tick 0
        self._heap: list[_Waiting] = []
        self._order = count()

    @property
    def due(self) -> float:
        return self._heap[0][0] if self._heap else math.inf

    def pop(self) -> list[Event]:
        """All that is due on the first tick."""
        heap, tick = self._heap, self.due
        events: list[Event] = []
        while heap and heap[0][0] == tick:
            events.append(heapq.heappop(heap)[3])
        return events

    def add(self, tick: int, event: Note | StartClip | Release, owner: Hashable = None) -> None:
        rank = _END if isinstance(event, Release) else _START
        heapq.heappush(self._heap, (tick + self.zero, rank, next(self._order), event, owner))

    def add_notes(self, notes: Iterable[StepNote], owner: Hashable = None) -> None:
        for start, end, note in notes:
            self.add(start, note, owner)
            if end is not None:
                self.add(end, Release(note.serial), owner)

    def cut(self, tick: int, whose: Callable[[Hashable], bool]) -> None:
        """Drops some owners' notes that have not started, and brings their ends forward."""
        theirs = [event for *_, event, _ in sorted(w for w in self._heap if whose(w[-1]))]
        if theirs:
            self._heap = sorted(waiting for waiting in self._heap if not whose(waiting[-1]))
        dropped = {event.serial for event in theirs if not isinstance(event, Release)}
        for event in theirs:
            if event.serial not in dropped:
                self.add(tick, event)

    def clear(self) -> None:
        self._heap.clear()
