"""Finds the notes in a stretch of time, so that a draw costs what is on screen."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import accumulate
from operator import attrgetter

from engine.model.arrangement.timeline import TimedNote

_START = attrgetter("start")


class NoteIndex:
    def __init__(self, notes: Iterable[TimedNote]) -> None:
        self.notes = sorted(notes, key=_START)
        # The latest end among the notes up to each.
        self._reach = list(accumulate([note.start + note.length for note in self.notes], max))

    @property
    def end(self) -> float:
        return self._reach[-1] if self._reach else 0

    def overlapping(self, start: float, end: float) -> list[TimedNote]:
        near = self.notes[
            bisect_right(self._reach, start) : bisect_left(self.notes, end, key=_START)
        ]
        return [note for note in near if note.start + note.length > start]

    def last_before(self, beat: float) -> TimedNote | None:
        place = bisect_left(self.notes, beat, key=_START)
        return self.notes[place - 1] if place else None
