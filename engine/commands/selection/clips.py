"""The clips of a sequence."""

from collections.abc import Iterator, Sequence
from itertools import count

from engine.commands.selection.things import NEW, Item, Stored, Things
from engine.model.arrangement.timeline import MAX_CLIPS, ROWS, TIME, Clip
from engine.model.errors import UserError
from engine.model.fields import Field, field_named, fields_of
from engine.model.names import Namer
from engine.model.project import Project
from engine.model.prune_references import pruned

_VALUES = {name: field for name, field in fields_of(Clip).items() if name not in ("start", "row")}


class Clips(Things):
    NAME, OWNER, NOUN = "clips", "SEQUENCE", "clip"
    rows = range(ROWS)

    def __init__(self, project: Project, owner: str) -> None:
        self._home = project.timeline.sequence_named(owner)
        super().__init__(project, self._home.name)
        if self._home.sound:
            raise UserError(f"{self.owner} holds notes, not clips")

    def between(self, start: float, end: float) -> Iterator[Item]:
        return (_item(clip) for clip in self._home.clips if start <= clip.start < end)

    def extent(self, rows: range | None) -> float:
        return max(self._home.end, 1)

    def field(self, item: Item, name: str) -> Field:
        return field_named(name, _VALUES, "value")

    def at_speed(self, item: Item, speed: float) -> Item:
        raise self.cannot("played at another speed", "open one, and change what it plays")

    def stored(self, gone: Sequence[Item], come: Sequence[Item]) -> Stored:
        placed = [item.value.but(start=TIME.fit(item.start), row=item.row) for item in come]
        moved = {item.key: clip for item, clip in zip(come, placed, strict=True) if item.key != NEW}
        added = self._named([c for item, c in zip(come, placed, strict=True) if item.key == NEW])
        dropped = {item.key for item in gone} - moved.keys()
        kept = [moved.get(clip.id, clip) for clip in self._home.clips if clip.id not in dropped]
        project = self.project.with_sequence(self._home.but(clips=(*kept, *added)))
        if added:
            self._check(project, added)
        return Stored(project, list(map(_item, (*moved.values(), *added))))

    def _named(self, clips: list[Clip]) -> list[Clip]:
        """New clips, with ids and names of their own."""
        if not clips:
            return []
        others = list(self.project.timeline.clips())
        if len(others) + len(clips) > MAX_CLIPS:
            raise UserError(f"a project holds at most {MAX_CLIPS} clips")
        namer, keys = Namer(others), count(max((clip.id for clip in others), default=0) + 1)
        return [clip.but(id=next(keys), name=namer.take(clip.name)) for clip in clips]

    def _check(self, project: Project, added: list[Clip]) -> None:
        """A copy may have outlived what it plays, or be pasted into that."""
        alone = project.with_sequence(self._home.but(clips=tuple(added)))
        left = pruned(alone).timeline.sequence(self._home.id).clips
        if len(left) < len(added):
            lost = next(clip for clip in added if clip not in left)
            raise UserError(f"{lost.name} plays something that this project does not have")
        if fault := project.timeline.nesting_fault():
            raise UserError(fault)


def _item(clip: Clip) -> Item:
    return Item(clip.id, clip.start, clip.length, clip.row, clip)
