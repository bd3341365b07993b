"""The points of an automation clip."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from engine.commands.arrangement.contents import Curve
from engine.commands.selection.things import NEW, Clipping, Item, Stored, Things
from engine.model.arrangement import automation
from engine.model.arrangement.timeline import LAST_BEAT, MAX_POINTS, TIME, Point
from engine.model.errors import UserError
from engine.model.fields import Field, field_named
from engine.model.project import Project


class Points(Things):
    """A point's key is its number. To move it by rows is to move it by hundredths of its fader."""

    NAME, OWNER, NOUN = "points", "CLIP", "point"
    LENGTH = ""
    COVERS = True

    def __init__(self, project: Project, owner: str) -> None:
        self._curve = Curve(project, owner)
        super().__init__(project, self._curve.clip.name)

    def between(self, start: float, end: float) -> Iterator[Item]:
        numbered = enumerate(self._curve.points, 1)
        return (Item(n, p.beat, 0, 0, p) for n, p in numbered if start <= p.beat < end)

    def extent(self, rows: range | None) -> float:
        clip = self._curve.clip
        return max(clip.offset + clip.length, self._curve.points[-1].beat + self.STEP)

    def field(self, item: Item, name: str) -> Field:
        return field_named(name, {"value": replace(self._curve.field, name="value")}, "value")

    def value(self, item: Item, name: str) -> Any:
        return automation.legal(self._curve.field, item.value.value)

    def room(self, items: Sequence[Item]) -> tuple[float, float]:
        """Points stay between their neighbours. Two on one beat make a jump."""
        points, first, last = self._curve.points, items[0], items[-1]
        before = points[first.key - 2].beat if first.key > 1 else 0
        after = points[last.key].beat if last.key < len(points) else LAST_BEAT
        return before - first.start, after - last.start

    def headroom(self, items: Sequence[Item]) -> tuple[int, int]:
        heights = [100 * self._kind.position(self.value(item, "value")) for item in items]
        return -math.ceil(min(heights)), math.ceil(100 - max(heights))

    def lifted(self, items: Sequence[Item], rows: int) -> list[Item]:
        kind = self._curve.field.kind

        def lift(value: Any) -> Any:
            return kind.at(kind.position(value) + rows / 100) if rows else value

        return [self.changed(item, "value", lift) for item in items]

    def at_speed(self, item: Item, speed: float) -> Item:
        return item

    def adopted(self, clipping: Clipping, row: int | None) -> Clipping:
        """The points of another setting keep their height on the fader."""
        clipping, source, kind = super().adopted(clipping, 0), clipping.source, self._kind
        assert isinstance(source, Points)
        if source._kind == kind:
            return clipping
        heights = (source._kind.position(source.value(item, "value")) for item in clipping.items)
        items = (
            item._replace(value=Point(0, kind.at(height)))
            for item, height in zip(clipping.items, heights, strict=True)
        )
        return clipping._replace(items=tuple(items))

    @property
    def _kind(self) -> Any:
        return self._curve.field.kind

    def stored(self, gone: Sequence[Item], come: Sequence[Item]) -> Stored:
        taken = {item.key for item in gone}
        first = min((item.key for item in come if item.key != NEW), default=MAX_POINTS + 1)
        # On one beat, the points that stay keep their side of those that come.
        ranked = [
            (point.beat, -1 if number < first else 1, point)
            for number, point in enumerate(self._curve.points, 1)
            if number not in taken
        ]
        ranked += [(TIME.fit(item.start), 0, item.value) for item in come]
        ranked.sort(key=lambda entry: entry[:2])
        if not ranked:
            raise UserError(f"{self.owner} must keep at least one point")
        if len(ranked) > MAX_POINTS:
            raise UserError(f"a clip holds at most {MAX_POINTS} points")
        points = tuple(point.but(beat=beat) for beat, _, point in ranked)
        placed = [
            Item(index + 1, point.beat, 0, 0, point)
            for index, point in enumerate(points)
            if ranked[index][1] == 0
        ]
        return Stored(self._curve.with_points(points), placed)
