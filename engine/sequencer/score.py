"""The timeline, indexed so that asking what covers a tick costs the same however long it is.

A score is built outside the audio thread, and reuses the indexes of sequences that are unchanged.
"""

import math
from bisect import bisect_right
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from engine.model.timeline import (
    MAIN,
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
    sound: str | None  # a note's


class _Span(NamedTuple):
    start: int
    end: int
    element: Clip | TimedNote


class _Index:
    """Elements are shelved by length, in powers of two. On one shelf, those that can cover a
    tick all start within that length of it, so a short backward scan finds them."""

    def __init__(self, sequence: Sequence) -> None:
        self.sequence = sequence
        heard: list[Clip | TimedNote] = [
            *sequence.notes,
            *(c for c in sequence.clips if not c.mute),
        ]
        spans = [_Span(ticks(each.start), ticks(each.end), each) for each in heard]
        spans.sort(key=lambda span: span.start)
        self.starts = [span.start for span in spans]
        self.end = ticks(sequence.end)
        self.paths = sequence.audio_paths()
        self._shelves: dict[int, tuple[list[int], list[_Span]]] = {}
        for span in spans:
            starts, shelf = self._shelves.setdefault(
                1 << (span.end - span.start).bit_length(), ([], [])
            )
            starts.append(span.start)
            shelf.append(span)

    def covering(self, tick: int) -> Iterator[_Span]:
        for longest, (starts, shelf) in self._shelves.items():
            for place in range(bisect_right(starts, tick - longest), bisect_right(starts, tick)):
                if shelf[place].end > tick:
                    yield shelf[place]

    def next_start(self, tick: int) -> float:
        place = bisect_right(self.starts, tick)
        return self.starts[place] if place < len(self.starts) else math.inf


class Sounding(NamedTuple):
    leaves: dict[Hashable, Leaf]  # by the path of ids and laps that leads to each
    until: float  # the next tick on which that changes
    overfull: bool


class Score:
    def __init__(self, timeline: Timeline, earlier: "Score | None" = None) -> None:
        known = earlier._indexes if earlier else {}
        self.timeline = timeline
        self._indexes: dict[str, _Index] = {
            s.id: known[s.id] if s.id in known and known[s.id].sequence is s else _Index(s)
            for s in timeline.sequences
        }
        self.end = self._indexes[MAIN].end
        self.paths = {path for index in self._indexes.values() for path in index.paths}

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
            for start, end, element in index.covering(now - origin):
                if (room := room - 1) < 0:
                    return Sounding(leaves, min(until, now + BEAT), overfull=True)
                stop, place = int(min(origin + end, limit)), (*path, element.id)
                until = min(until, stop)
                if isinstance(element, TimedNote):
                    leaves[place] = Leaf(element, origin + start, stop, gain, index.sequence.sound)
                    continue
                inner, level = origin + start - ticks(element.offset), gain * element.gain
                if not isinstance(element.content, SequenceContent):
                    leaves[place] = Leaf(element, inner, stop, level, None)
                    continue
                key, lap = element.content.sequence, 0
                if period := ticks(self._indexes[key].sequence.loop or 0):
                    lap = (now - inner) // period
                    inner += lap * period
                    stop = min(stop, inner + period)
                pending.append((key, (*place, lap), inner, stop, level))
        return Sounding(leaves, until, overfull=False)
