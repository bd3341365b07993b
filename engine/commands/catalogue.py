"""What adding a clip must know of all the others, so that a script of thousands stays quick."""

import math
from collections import defaultdict
from itertools import count

from engine.model.errors import UserError
from engine.model.names import checked_name, folded
from engine.model.timeline import MAX_CLIPS, ROWS, Clip, Sequence, SequenceContent, Timeline


class Catalogue:
    """An index of one timeline. It follows `add`; after any other edit, make a new one."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self._named: dict[str, Clip] = {}
        self._last_id = 0
        self._rows: dict[tuple[str, int], list[Clip]] = defaultdict(list)  # by sequence and row
        self._row_ends: dict[tuple[str, int], float] = {}
        self._nested: set[tuple[str, str]] = set()  # outer and inner sequences' ids
        for sequence in timeline.sequences:
            for clip in sequence.clips:
                self._note(sequence.id, clip)

    def next_id(self, newcomers: int = 1) -> int:
        if len(self._named) + newcomers > MAX_CLIPS:
            raise UserError(f"a project holds at most {MAX_CLIPS} clips")
        return self._last_id + 1

    def checked_name(self, name: str) -> str:
        namesake = self._named.get(folded(name))
        return checked_name(name, [namesake] if namesake else [])

    def free_row(self, home: Sequence, start: float, end: float) -> int:
        def is_free(key: tuple[str, int]) -> bool:
            return self._row_ends.get(key, -math.inf) <= start or not any(
                clip.start < end and start < clip.end for clip in reversed(self._rows[key])
            )

        return min(next(row for row in count() if is_free((home.id, row))), ROWS - 1)

    def add(self, home: Sequence, clip: Clip) -> Timeline:
        """The timeline with one more clip, unless a sequence would then hold itself."""
        timeline = self.timeline.with_sequence(home.but(clips=(*home.clips, clip)))
        content = clip.content
        nests_anew = (
            isinstance(content, SequenceContent) and (home.id, content.sequence) not in self._nested
        )
        if nests_anew and (fault := timeline.nesting_fault()):
            raise UserError(fault)
        self.timeline = timeline
        self._note(home.id, clip)
        return timeline

    def _note(self, home: str, clip: Clip) -> None:
        key = home, clip.row
        self._named[folded(clip.name)] = clip
        self._last_id = max(self._last_id, clip.id)
        self._rows[key].append(clip)
        self._row_ends[key] = max(self._row_ends.get(key, 0), clip.end)
        if isinstance(clip.content, SequenceContent):
            self._nested.add((home, clip.content.sequence))
