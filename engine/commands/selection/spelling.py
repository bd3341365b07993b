"""A selection, and the one quoted word that spells it in commands: 'notes Lead 1-16 C3 C5'."""

import re
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from engine.commands import words
from engine.commands.selection.clips import Clips
from engine.commands.selection.pattern_notes import PatternNotes
from engine.commands.selection.points import Points
from engine.commands.selection.sequence_notes import SequenceNotes
from engine.commands.selection.slices import Slices
from engine.commands.selection.steps import Steps
from engine.commands.selection.things import LOOSE, Area, Item, Things
from engine.model.errors import UserError, quoted, unknown
from engine.model.kinds import Number
from engine.model.project import Project

KINDS: dict[str, type[Things]] = {
    kind.NAME: kind for kind in (Steps, PatternNotes, SequenceNotes, Points, Clips, Slices)
}
_ONLY = re.compile(r"only=((?:[0-9]{1,10}(?:-[0-9]{1,10})?(?:,|$))*)")
_MOST_KEYS = 100_000
_INSTANT = 1e-4  # beats that a single beat's selection spans


class Selected(NamedTuple):
    things: Things
    area: Area

    @classmethod
    def of(cls, things: Things, items: Sequence[Item], near: Area) -> "Selected":
        """Just these items, in an area as like another as will hold them."""
        starts, used = [item.start for item in items], [item.row for item in items]
        start, end = max(near.start, 0), min(near.end, things.last)
        if items and (things.COUNTED or min(starts) <= start - LOOSE or max(starts) >= end + LOOSE):
            start, end = min(start, *starts), max(end, max(starts) + things.STEP)
        rows = near.rows
        if rows and items and not (min(used) in rows and max(used) in rows):
            rows = range(min(used), max(used) + 1)
        area, keys = Area(round(start, 6), round(end, 6), rows), {item.key for item in items}
        exact = {item.key for item in things.items(area)} == keys
        return cls(things, area if exact else area._replace(only=frozenset(keys)))

    def items(self) -> list[Item]:
        return self.things.items(self.area)

    def spelt(self) -> str:
        things, (start, end, rows, only) = self
        span = "-".join(
            f"{time:f}".rstrip("0").rstrip(".") for time in (start + things.COUNTED, end)
        )
        ends = dict.fromkeys((rows[0], rows[-1])) if rows and things.rows[1:] else {}
        named = () if only is None else (f"only={_runs(only)}",)
        owner = (things.owner,) * bool(things.OWNER)
        return words.join(things.NAME, *owner, span, *map(things.row_word, ends), *named)


def read(project: Project, selection: str) -> Selected:
    name, *rest = words.split(selection) or [""]
    if name.lower() not in KINDS:
        raise unknown("kind of selection", name, KINDS)
    kind = KINDS[name.lower()]
    found = _ONLY.fullmatch(rest[-1]) if rest[1:] else None
    given = rest[: -1 if found else None]
    owner = given.pop(0) if kind.OWNER and given else ""
    if not 1 <= len(given) <= 3:
        usage = " ".join(filter(None, (kind.NAME, kind.OWNER, "FROM-TO [ROW] [ROW]")))
        raise UserError(f"a selection is one quoted word, here '{usage}', not {quoted(selection)}")
    things = kind(project, owner)
    ends = [things.read_row(word) for word in given[1:]]
    rows = range(min(ends), max(ends) + 1) if ends else None
    only = _keys(found[1]) if found else None
    return Selected(things, Area(*_span(things, given[0], rows), rows, only))


def _span(things: Things, word: str, rows: range | None) -> tuple[float, float]:
    """Steps and slices are given with both ends. A range of beats stops short of its end."""
    if word.lower() == "all":
        return 0, things.extent(rows)
    first, dash, last = word.partition("-")
    kind = Number(int(things.COUNTED), things.last, whole=things.COUNTED)
    start = words.parse("the start of the selection", kind, first)
    end = words.parse("the end of the selection", kind, last) if dash else start
    if end < start:
        raise UserError(f"the selection {quoted(word)} ends before it starts")
    return (start - 1, end) if things.COUNTED else (start, max(end, start + _INSTANT))


def _keys(runs: str) -> frozenset[int]:
    ends = [[int(end) for end in run.split("-")] for run in runs.split(",") if run]
    spans = [range(run[0], run[-1] + 1) for run in ends]
    if sum(map(len, spans)) > _MOST_KEYS:
        raise UserError(f"only= names at most {_MOST_KEYS} things")
    return frozenset(key for span in spans for key in span)


def _runs(keys: Iterable[int]) -> str:
    runs = groupby(enumerate(sorted(keys)), lambda pair: pair[1] - pair[0])
    spans = ([key for _, key in run] for _, run in runs)
    return ",".join(f"{span[0]}-{span[-1]}" if span[1:] else str(span[0]) for span in spans)
