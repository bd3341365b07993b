"""Indexes of the timeline's clips, so that an edit need not search them all."""

import math
from collections import Counter, defaultdict
from collections.abc import Set
from itertools import count

from engine.model import splices
from engine.model.arrangement.timeline import (
    MAX_CLIPS,
    ROWS,
    AnyContent,
    Clip,
    Sequence,
    SequenceContent,
    Timeline,
)
from engine.model.errors import UserError
from engine.model.names import Namer, checked_name, folded


class ClipLookup:
    """Indexes a timeline's clip names, ids and rows, and is updated by each edit."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = Timeline()
        self._named: dict[str, Clip] = {}
        self._last_id = 0
        # By sequence and row: its clips by id, and a beat after which it has none.
        self._rows: dict[tuple[str, int], dict[int, Clip]] = defaultdict(dict)
        self._row_ends: dict[tuple[str, int], float] = {}
        self._contents: dict[str, Counter[AnyContent]] = defaultdict(Counter)  # by sequence
        self.follow(timeline)

    def follow(self, timeline: Timeline) -> None:
        if timeline is self.timeline:
            return
        old, new = ({s.id: s.clips for s in each.sequences} for each in (self.timeline, timeline))
        edits = [(key, *splices.exchanged(old.get(key, ()), new.get(key, ()))) for key in old | new]
        for home, gone, _ in edits:  # removals first: a name may pass to another clip
            for clip in gone:
                self._forget(home, clip)
        for home, _, come in edits:
            for clip in come:
                self._note(home, clip)
        self.timeline = timeline

    def next_id(self, count: int = 1) -> int:
        if len(self._named) + count > MAX_CLIPS:
            raise UserError(f"a project holds at most {MAX_CLIPS} clips")
        return self._last_id + 1

    def checked_name(self, name: str, own: Clip | None = None) -> str:
        namesake = self._named.get(folded(name))
        return checked_name(name, [namesake] if namesake and namesake != own else [])

    def free_name(self, stem: str) -> str:
        return Namer((), self._named).take(stem)

    def contents(self, home: Sequence) -> Set[AnyContent]:
        return self._contents[home.id].keys()

    def free_row(self, home: Sequence, start: float, end: float) -> int:
        def is_free(key: tuple[str, int]) -> bool:
            return self._row_ends.get(key, -math.inf) <= start or not any(
                clip.start < end and start < clip.end for clip in reversed(self._rows[key].values())
            )

        return min(next(row for row in count() if is_free((home.id, row))), ROWS - 1)

    def add(self, home: Sequence, clip: Clip) -> Timeline:
        """The timeline with one more clip, unless a sequence would then hold itself."""
        clips = splices.spliced(home.clips, len(home.clips), clip)
        timeline = self.timeline.with_sequence(home.but(clips=clips))
        content = clip.content
        nests_anew = isinstance(content, SequenceContent) and content not in self.contents(home)
        if nests_anew and (fault := timeline.nesting_fault()):
            raise UserError(fault)
        return timeline

    def _note(self, home: str, clip: Clip) -> None:
        key = home, clip.row
        self._named[folded(clip.name)] = clip
        self._last_id = max(self._last_id, clip.id)
        self._rows[key][clip.id] = clip
        self._row_ends[key] = max(self._row_ends.get(key, 0), clip.end)
        self._contents[home][clip.content] += 1

    def _forget(self, home: str, clip: Clip) -> None:
        self._named.pop(folded(clip.name), None)
        self._rows[home, clip.row].pop(clip.id, None)
        contents = self._contents[home]
        contents[clip.content] -= 1
        if not contents[clip.content]:
            del contents[clip.content]
