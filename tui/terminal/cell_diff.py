"""Remembers what the terminal shows, so that only the cells that differ are sent."""

import unicodedata
from collections.abc import Callable, Sequence

from rich.cells import cell_len
from rich.style import Style

from tui.painters import glyphs
from tui.terminal.sgr import Depth, Sgr, change, sgr_for

Cell = tuple[str, str | Style]  # a letter, with an ink or a style; empty after a wide letter
Row = Sequence[Cell]
_Mark = tuple[str, Sgr, bool]  # a cell as it is sent, and whether only its background shows

_MOST_MARKS = 20_000
_SHORT_GAP = 4  # cells; an escape that jumps them is as long as they are


class CellDiff:
    def __init__(
        self, style_of: Callable[[str], Style], depth: Depth, *, ascii: bool, encoding: str
    ) -> None:
        self._style_of, self._depth = style_of, depth
        self._table, self._encoding = glyphs.ASCII if ascii else {}, encoding
        self._sgrs: dict[str | Style, Sgr] = {}
        self._marks: dict[Cell, _Mark] = {}
        self._shown: list[Row] = []
        self._sgr: Sgr | None = None
        self._cursor = (-1, -1)

    def update(self, rows: Sequence[Row]) -> str:
        """What to send so that the terminal shows these rows. They must not change afterwards."""
        if len(self._marks) > _MOST_MARKS:
            self._marks, self._sgrs = {}, {}
        out: list[str] = []
        same_size = [*map(len, rows)] == [*map(len, self._shown)]
        for y, row in enumerate(rows):
            if not same_size:
                self._write(out, y, row, range(len(row)))
            elif row is not (old := self._shown[y]) and row != old:
                self._write(out, y, row, self._differing(old, row))
        self._shown = list(rows)
        return "".join(out)

    def _differing(self, old: Row, new: Row) -> list[int]:
        mark = self._mark
        return [
            x
            for x, (was, now) in enumerate(zip(old, new, strict=True))
            if was is not now and was != now and mark(was) != mark(now)
        ]

    def _write(self, out: list[str], y: int, row: Row, columns: Sequence[int]) -> None:
        for x in columns:
            letter, sgr, blank = mark = self._mark(row[x])
            if not letter:
                continue
            if self._cursor != (x, y):
                out.append(self._way_to(x, y, row))
            if not self._suits(mark):
                if blank and self._sgr and not self._sgr.marks_a_blank:
                    sgr = self._sgr._replace(back=sgr.back)
                out.append(change(self._sgr, sgr))
                self._sgr = sgr
            out.append(letter)
            self._cursor = x + (2 if x + 1 < len(row) and not row[x + 1][0] else 1), y

    def _way_to(self, x: int, y: int, row: Row) -> str:
        """What to send to move the cursor. Columns are absolute, so a terminal that disagrees on a
        letter's width cannot drift."""
        column, line = self._cursor
        if line != y:
            return f"\x1b[{y + 1};{x + 1}H"
        if 0 < x - column <= _SHORT_GAP:
            between = [self._mark(cell) for cell in row[column:x]]
            if all(" " <= mark[0] <= "~" and self._suits(mark) for mark in between):
                return "".join(mark[0] for mark in between)
        return f"\x1b[{x + 1}G"

    def _suits(self, mark: _Mark) -> bool:
        """Whether the terminal's current SGR state draws a cell as it should look."""
        (_, sgr, blank), held = mark, self._sgr
        return held == sgr or bool(
            blank and held and held.back == sgr.back and not held.marks_a_blank
        )

    def _mark(self, cell: Cell) -> _Mark:
        if found := self._marks.get(cell):
            return found
        letter, ink = cell
        if ink not in self._sgrs:
            style = self._style_of(ink) if isinstance(ink, str) else ink
            self._sgrs[ink] = sgr_for(style, self._depth)
        sgr, letter = self._sgrs[ink], letter.translate(self._table)
        try:
            letter.encode(self._encoding)
        except UnicodeEncodeError:
            bare = unicodedata.normalize("NFD", letter)[0]  # without its accents
            letter = bare if bare.isascii() else "?" * cell_len(letter)
        blank = letter == " " and not sgr.marks_a_blank
        found = self._marks[cell] = letter, Sgr(back=sgr.back) if blank else sgr, blank
        return found
