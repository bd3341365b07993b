"""How a sound's steps are divided into pages."""

from bisect import bisect_right
from functools import cache
from typing import NamedTuple

STEPS = 128  # of a sound in a pattern
PADS = 16  # on a card, and so the most steps on a page

_ROW = 4  # pads


class Pages(NamedTuple):
    """Pages and steps count from 1, and pads from 0."""

    starts: tuple[int, ...]  # the first step of each

    @property
    def last(self) -> int:
        return len(self.starts)

    def steps(self, page: int) -> range:
        end = self.starts[page] if page < self.last else STEPS + 1
        return range(self.starts[page - 1], end)

    def page_of(self, step: int) -> int:
        return bisect_right(self.starts, step)

    def place(self, step: int) -> tuple[int, int]:
        """A step's page and pad."""
        page = self.page_of(step)
        return page, step - self.starts[page - 1]


@cache
def pages_for(bar: int) -> Pages:
    """A page is a bar of so many steps. Very short bars share a page. A bar that is too long for
    one is divided evenly between whole rows of pads: 5/4 into 12 steps and 8."""
    if bar < PADS // 2:
        bar *= PADS // bar
    rows = -(-bar // _ROW)
    parts = -(-bar // PADS)
    size = -(-rows // parts) * _ROW
    starts = (first + within for first in range(0, STEPS, bar) for within in range(0, bar, size))
    return Pages(tuple(start + 1 for start in starts if start < STEPS))
