"""Finds the notes in a stretch of time, so that a draw costs what is on screen."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import accumulate
from operator import attrgetter

from engine.model.arrangement.timeline import TimedNote

_START, _PITCH = attrgetter("start"), attrgetter("pitch")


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

    def beside(self, beat: float, pitch: int, by: int) -> TimedNote | None:
        """The next note after a place, or the last before it. It goes round the ends."""
        near = sorted(self._starting(beat), key=_PITCH)[::by]
        if following := [note for note in near if (note.pitch - pitch) * by > 0]:
            return following[0]
        if not self.notes:
            return None
        find = bisect_right if by > 0 else bisect_left
        start = self.notes[(find(self.notes, beat, key=_START) - (by < 0)) % len(self.notes)].start
        return sorted(self._starting(start), key=_PITCH)[::by][0]

    def _starting(self, beat: float) -> list[TimedNote]:
        first, end = (find(self.notes, beat, key=_START) for find in (bisect_left, bisect_right))
        return self.notes[first:end]

    def last_before(self, beat: float) -> TimedNote | None:
        place = bisect_left(self.notes, beat, key=_START)
        return self.notes[place - 1] if place else None
