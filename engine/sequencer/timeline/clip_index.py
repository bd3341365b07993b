"""The timeline, indexed so that asking what covers a tick costs the same however long it is.

An index is built outside the scheduler, from the last one and what has changed since.
"""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

from engine.model import splices
from engine.model.arrangement.timeline import (
    MAIN,
    AudioContent,
    Clip,
    Sequence,
    SequenceContent,
    TimedNote,
    Timeline,
)
from engine.sequencer.clock import BEAT
from engine.sequencer.timeline.span_list import Span, SpanList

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


_FEW = 8  # elements


class _Index:
    """Elements are listed by length, in powers of two. In one list, those that can cover a
    tick all start within that length of it, so a short backward scan finds them."""

    def __init__(self, sequence: Sequence, earlier: "_Index | None") -> None:
        """An earlier index stays as it is, since the scheduler may be reading it."""
        self.sequence = sequence
        self._lists: dict[int, SpanList] = dict(earlier._lists) if earlier else {}
        self.paths: Counter[str] = earlier.paths.copy() if earlier else Counter()
        old, new = _elements(earlier.sequence) if earlier else (), _elements(sequence)
        gone, come = splices.exchanged(old, new)
        old_spans, new_spans = list(map(_span, gone)), list(map(_span, come))
        self._refile(old_spans, new_spans)
        self.edited = old_spans + new_spans if earlier and len(gone + come) <= _FEW else None
        self.paths += Counter(_paths(come))
        self.paths -= Counter(_paths(gone))
        end = earlier.end if earlier else 0
        if any(span.end == end for span in old_spans):
            end = max((span.end for span in self._last_spans()), default=0)
        self.end: int = max([end, *(span.end for span in new_spans)])

    def covering(self, tick: int) -> Iterator[Span]:
        for size, spans in self._lists.items():
            for span in spans.starting(tick - size, tick):
                if span.end > tick and not (isinstance(span.element, Clip) and span.element.mute):
                    yield span

    def next_start(self, tick: int) -> float:
        return min((spans.next_start(tick) for spans in self._lists.values()), default=math.inf)

    def _last_spans(self) -> Iterator[Span]:
        """Among them is the one that ends last."""
        for size, spans in self._lists.items():
            yield from spans.starting(spans.last_start - size, spans.last_start)

    def _refile(self, gone: list[Span], come: list[Span]) -> None:
        for size in {_size(span) for span in (*gone, *come)}:
            own = ([span for span in spans if _size(span) == size] for spans in (gone, come))
            self._lists[size] = SpanList(self._lists.get(size), *own)
        # In order of size, so that notes on one tick start in one order however they were added.
        self._lists = {size: spans for size, spans in sorted(self._lists.items()) if spans}


def _span(element: Clip | TimedNote) -> Span:
    return Span(ticks(element.start), element.id, ticks(element.end), element)


def _size(span: Span) -> int:
    return 1 << (span.end - span.start).bit_length()


def _elements(sequence: Sequence) -> tuple[Clip | TimedNote, ...]:
    return sequence.notes or sequence.clips


def _paths(elements: Iterable[Clip | TimedNote]) -> Iterator[str]:
    clips = (each for each in elements if isinstance(each, Clip))
    return (clip.content.path for clip in clips if isinstance(clip.content, AudioContent))


class Sounding(NamedTuple):
    leaves: dict[Hashable, Leaf]  # by the path of ids and laps that leads to each
    until: float  # the next tick on which that changes
    overfull: bool


class ClipIndex:
    def __init__(self, timeline: Timeline, earlier: "ClipIndex | None" = None) -> None:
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

    def spares(self, earlier: "ClipIndex", now: int) -> float:
        """The tick until which it plays just what the earlier index does, as far as is known."""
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
