"""The timeline, indexed so that asking what covers a tick costs the same however long it is.

A score is built outside the audio thread, from the last one and what has changed since.
"""

import math
from bisect import bisect_left, bisect_right, insort
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from operator import itemgetter
from typing import NamedTuple

from engine.model import splices
from engine.model.timeline import (
    MAIN,
    AudioContent,
    Clip,
    Sequence,
    SequenceContent,
    TimedNote,
    Timeline,
)
from engine.sequencer.clock import BEAT

MOST_AT_ONCE = 1024  # elements; nesting can multiply them without end


def ticks(beats: float) -> int:
    return round(beats * BEAT)


class Leaf(NamedTuple):
    """A note, or a clip that is not a sequence, where it lies in the whole."""

    element: Clip | TimedNote
    origin: int  # where the start of what it plays lies, which may be before it can be heard
    end: int
    gain: float
    sound: str | None = None  # a note's
    swings: bool = False


class _Span(NamedTuple):
    start: int
    id: int  # orders those that start together
    end: int
    element: Clip | TimedNote

    @classmethod
    def of(cls, element: Clip | TimedNote) -> "_Span":
        return cls(ticks(element.start), element.id, ticks(element.end), element)

    @property
    def shelf(self) -> int:
        return 1 << (self.end - self.start).bit_length()


_FEW = 8  # elements
_START, _ORDER = itemgetter(0), itemgetter(0, 1)


class _Index:
    """Elements are shelved by length, in powers of two. On one shelf, those that can cover a
    tick all start within that length of it, so a short backward scan finds them."""

    def __init__(self, sequence: Sequence, earlier: "_Index | None") -> None:
        """An earlier index stays as it is, since the audio thread may be reading it."""
        self.sequence = sequence
        self._shelves: dict[int, list[_Span]] = dict(earlier._shelves) if earlier else {}
        self.paths: Counter[str] = earlier.paths.copy() if earlier else Counter()
        old, new = _elements(earlier.sequence) if earlier else (), _elements(sequence)
        start, tail = splices.changed(old, new)
        gone, come = old[start : len(old) - tail], new[start : len(new) - tail]
        old_spans, new_spans = list(map(_Span.of, gone)), list(map(_Span.of, come))
        self._reshelve(old_spans, new_spans)
        self.edited = old_spans + new_spans if earlier and len(gone + come) <= _FEW else None
        self.paths += Counter(_paths(come))
        self.paths -= Counter(_paths(gone))
        lasts = (self._near(size, shelf[-1].start) for size, shelf in self._shelves.items())
        self.end = max((span.end for last in lasts for span in last), default=0)

    def covering(self, tick: int) -> Iterator[_Span]:
        for size in self._shelves:
            for span in self._near(size, tick):
                if span.end > tick and not (isinstance(span.element, Clip) and span.element.mute):
                    yield span

    def next_start(self, tick: int) -> float:
        soonest = math.inf
        for shelf in self._shelves.values():
            if (place := bisect_right(shelf, tick, key=_START)) < len(shelf):
                soonest = min(soonest, shelf[place].start)
        return soonest

    def _near(self, size: int, tick: int) -> list[_Span]:
        shelf = self._shelves[size]
        first = bisect_right(shelf, tick - size, key=_START)
        return shelf[first : bisect_right(shelf, tick, first, key=_START)]

    def _reshelve(self, gone: list[_Span], come: list[_Span]) -> None:
        sizes = {span.shelf for span in (*gone, *come)}
        shelves = {size: self._shelves.get(size, []).copy() for size in sizes}
        for span in gone:
            del shelves[span.shelf][bisect_left(shelves[span.shelf], span[:2], key=_ORDER)]
        for span in sorted(come, key=_ORDER):
            insort(shelves[span.shelf], span, key=_ORDER)
        # In order of size, so that notes on one tick start in one order however they were added.
        self._shelves = {size: s for size, s in sorted((self._shelves | shelves).items()) if s}


def _elements(sequence: Sequence) -> tuple[Clip | TimedNote, ...]:
    return sequence.notes or sequence.clips


def _paths(elements: Iterable[Clip | TimedNote]) -> Iterator[str]:
    clips = (each for each in elements if isinstance(each, Clip))
    return (clip.content.path for clip in clips if isinstance(clip.content, AudioContent))


class Sounding(NamedTuple):
    leaves: dict[Hashable, Leaf]  # by the path of ids and laps that leads to each
    until: float  # the next tick on which that changes
    overfull: bool


class Score:
    def __init__(self, timeline: Timeline, earlier: "Score | None" = None) -> None:
        known = earlier._indexes if earlier else {}
        self.timeline = timeline
        self._indexes: dict[str, _Index] = {
            s.id: known[s.id]
            if s.id in known and known[s.id].sequence is s
            else _Index(s, known.get(s.id))
            for s in timeline.sequences
        }
        self.end = self._indexes[MAIN].end
        patched = earlier and earlier.timeline.main is not timeline.main
        self._patched = earlier.timeline.main if earlier and patched else None
        self.paths = {path for index in self._indexes.values() for path in index.paths}

    def spares(self, earlier: "Score", now: int) -> float:
        """The tick until which it plays just what the earlier score does, as far as is known."""
        edited = self._indexes[MAIN].edited
        same = self.timeline.sequences[1:] == earlier.timeline.sequences[1:]
        if edited is None or self._patched is not earlier.timeline.main or not same:
            return 0
        return min((span.start for span in edited if span.end > now), default=math.inf)

    def sounding(self, now: int) -> Sounding:
        leaves: dict[Hashable, Leaf] = {}
        until, room = math.inf, MOST_AT_ONCE
        pending: list[tuple[str, tuple[object, ...], int, float, float]] = [
            (MAIN, (), 0, math.inf, 1)
        ]
        while pending:
            key, path, origin, limit, gain = pending.pop()
            index = self._indexes[key]
            until = min(until, limit, origin + index.next_start(now - origin))
            for start, _, end, element in index.covering(now - origin):
                if (room := room - 1) < 0:
                    return Sounding(leaves, min(until, now + BEAT), overfull=True)
                stop, place = int(min(origin + end, limit)), (*path, element.id)
                until = min(until, stop)
                if isinstance(element, TimedNote):
                    sound, swings = index.sequence.sound, index.sequence.swing
                    leaves[place] = Leaf(element, origin + start, stop, gain, sound, swings)
                    continue
                inner, level = origin + start - ticks(element.offset), gain * element.gain
                if not isinstance(element.content, SequenceContent):
                    leaves[place] = Leaf(element, inner, stop, level)
                    continue
                key, lap = element.content.sequence, 0
                if period := ticks(self._indexes[key].sequence.loop or 0):
                    lap = (now - inner) // period
                    inner += lap * period
                    stop = min(stop, inner + period)
                pending.append((key, (*place, lap), inner, stop, level))
        return Sounding(leaves, until, overfull=False)
