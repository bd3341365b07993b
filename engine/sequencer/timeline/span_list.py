"""Spans of ticks in order of their starts, in pages, so that an edit copies only one of those."""

import math
from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterator
from operator import itemgetter
from typing import NamedTuple

from engine.model.arrangement.timeline import Clip, TimedNote

_PAGE = 128  # spans; a page is split at twice this
_START, _ORDER = itemgetter(0), itemgetter(0, 1)


class Span(NamedTuple):
    start: int
    id: int  # orders those that start together
    end: int
    element: Clip | TimedNote


class SpanList:
    """A new one shares the earlier one's pages, and leaves them as they are."""

    def __init__(self, earlier: "SpanList | None", gone: list[Span], come: list[Span]) -> None:
        self._pages: list[list[Span]] = earlier._pages.copy() if earlier else []  # none is empty
        for span in gone:
            at, page = self._page_for(span)
            del page[bisect_left(page, span[:2], key=_ORDER)]
            self._pages[at : at + 1] = [page] if page else []
        for span in sorted(come, key=_ORDER):
            at, page = self._page_for(span)
            insort(page, span, key=_ORDER)
            halves = [page[:_PAGE], page[_PAGE:]] if len(page) >= 2 * _PAGE else [page]
            self._pages[at : at + 1] = halves

    def __bool__(self) -> bool:
        return bool(self._pages)

    @property
    def last_start(self) -> int:
        return self._pages[-1][-1].start

    def starting(self, after: int, until: int) -> Iterator[Span]:
        pages = self._pages
        for at in range(bisect_right(pages, after, key=_last_start), len(pages)):
            page = pages[at]
            stop = bisect_right(page, until, key=_START)
            yield from page[bisect_right(page, after, key=_START) : stop]
            if stop < len(page):
                return

    def next_start(self, tick: int) -> float:
        if (at := bisect_right(self._pages, tick, key=_last_start)) == len(self._pages):
            return math.inf
        return self._pages[at][bisect_right(self._pages[at], tick, key=_START)].start

    def _page_for(self, span: Span) -> tuple[int, list[Span]]:
        """Its place, and a copy of it."""
        at = bisect_left(self._pages, span[:2], hi=max(len(self._pages) - 1, 0), key=_last_order)
        return at, self._pages[at].copy() if self._pages else []


def _last_start(page: list[Span]) -> int:
    return page[-1].start


def _last_order(page: list[Span]) -> tuple[int, int]:
    return page[-1][:2]
