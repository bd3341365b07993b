"""Snapshot and automation clips, laid over the project while they cover the playhead.

Most automation becomes ramps, which the audio callback runs from one point to the next. Settings
that Python reads are written into the project instead: as a note needs them if only notes do, and
otherwise, like the tempo, in steps.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from engine.model.arrangement import automation
from engine.model.arrangement.song import with_settings
from engine.model.arrangement.timeline import AutomationContent, Clip, SnapshotContent
from engine.model.fields import Field
from engine.model.kinds import Number
from engine.model.project import Project
from engine.model.targets import Target
from engine.sequencer.clock import BEAT, next_multiple
from engine.sequencer.events import Segment
from engine.sequencer.timeline import movement
from engine.sequencer.timeline.clip_index import Leaf, ticks

_GRID = BEAT // 32  # ticks between the steps of a setting that is not ramped
_NO_RAMPS: Mapping[Target, Segment] = {}


class _Curve(NamedTuple):
    content: AutomationContent
    origin: int
    field: Field


class _Plan(NamedTuple):
    base: Project
    project: Project  # with the snapshots
    written: list[_Curve]  # into the project
    stepped: list[_Curve]  # those of them that cannot wait for a note
    ramped: dict[Target, _Curve]


class Overlays:
    def __init__(self, *, ramps: bool = False) -> None:
        """Without `ramps`, all automation is stepped."""
        self._can_ramp = ramps
        self._snapshots: list[SnapshotContent] = []
        self._curves: list[tuple[AutomationContent, int]] = []  # each with its origin
        self._plan: _Plan | None = None
        self._last = Project()
        self._values: list[Any] | None = None  # that were written into it
        self._ramps, self._ramps_until = _NO_RAMPS, 0.0

    def __bool__(self) -> bool:
        return bool(self._snapshots or self._curves)

    @property
    def waits_for_notes(self) -> bool:
        """Whether `applied_to` must be called again before a note is decided, or starts."""
        return bool(self._plan and len(self._plan.written) > len(self._plan.stepped))

    def cover(self, leaves: Iterable[Leaf]) -> None:
        """Of two clips for one setting, the one on the lower row wins."""
        clips = [(leaf.element, leaf.origin) for leaf in leaves if isinstance(leaf.element, Clip)]
        clips.sort(key=lambda pair: (pair[0].row, pair[0].id))
        snapshots = [c.content for c, _ in clips if isinstance(c.content, SnapshotContent)]
        curves = [(c.content, o) for c, o in clips if isinstance(c.content, AutomationContent)]
        if (snapshots, curves) != (self._snapshots, self._curves):
            self._snapshots, self._curves, self._plan = snapshots, curves, None

    def applied_to(self, project: Project, now: int) -> Project:
        """Automation moves a snapshot's settings. What has not moved stays the same object, so
        that neither the players nor the mixer look at it again."""
        if not self:
            return project
        if not self._plan or self._plan.base is not project:
            self._plan, self._ramps_until, self._values = self._planned(project), 0, None
        project, written = self._plan.project, self._plan.written
        if not written:
            return project
        values = [
            automation.value_at(field, curve.points, _sampled(curve, origin, now))
            for curve, origin, field in written
        ]
        if values != self._values:
            for curve, value in zip(written, values, strict=True):
                if found := automation.resolve(project, curve.content.target):
                    project = found[1](value)
            self._last, self._values = _sharing(self._last, project), values
        return self._last

    def ramps(self, now: int, zero: int) -> Mapping[Target, Segment]:
        """After `applied_to`. `zero` is the clock's tick at the music's tick 0."""
        if not (self._plan and self._plan.ramped):
            return _NO_RAMPS
        if now >= self._ramps_until:
            ramped = self._plan.ramped
            self._ramps = {key: _segment(*each, now, zero) for key, each in ramped.items()}
            self._ramps_until = min(_next_point(*each[:2], now) for each in ramped.values())
        return self._ramps

    def point_at(self, target: Target, tick: int) -> tuple[Any, int] | None:
        """After `applied_to`, for a setting that holds between points: its value at a tick, and
        the tick of that point. None if no clip sets it."""
        for content, origin, field in reversed(self._plan.written) if self._plan else ():
            if content.target == target:
                passed = automation.points_until(content.points, (tick - origin) / BEAT)
                point = content.points[max(passed - 1, 0)]
                return automation.legal(field, point.value), origin + ticks(point.beat) * bool(
                    passed
                )
        return None

    def next_move(self, now: int) -> float:
        """After the two above: when either next changes. A level stretch costs nothing."""
        if not self._plan:
            return math.inf
        steps = (_next_step(*curve, now) for curve in self._plan.stepped)
        return min([self._ramps_until if self._plan.ramped else math.inf, *steps])

    def _planned(self, base: Project) -> _Plan:
        project, written, stepped, ramped = _with_snapshots(base, self._snapshots), [], [], {}
        for content, origin in self._curves:
            target = content.target
            if not (found := automation.resolve(project, target)):
                continue
            curve = _Curve(content, origin, found[0])
            if self._can_ramp and movement.is_ramped(project, target, curve.field):
                ramped[target] = curve
                if (target.scope, target.field) == ("strip", "filter"):  # it must not spring back
                    strip = project.strip_with_id(target.owner)
                    project = project.with_strip(strip.but(latch=True))
            if self._can_ramp and movement.is_read_by_notes(project, target, curve.field):
                written.append(curve)
            elif target not in ramped:
                written.append(curve)
                stepped.append(curve)
        if project is not base:
            project = self._last = _sharing(self._last, project)
        return _Plan(base, project, written, stepped, ramped)


def _with_snapshots(project: Project, snapshots: list[SnapshotContent]) -> Project:
    for content in snapshots:
        if snapshot := project.song.snapshot(content.sound, content.snapshot):
            sound = project.sound_with_id(content.sound)
            project = project.with_engine(sound, snapshot.sound.engine)
            project = project.with_sound(with_settings(sound, snapshot.sound))
    return project


def _sharing(old: Project, new: Project) -> Project:
    known = {strip.id: strip for strip in old.strips}
    new = new.but(strips=tuple(known[s.id] if known.get(s.id) == s else s for s in new.strips))
    # Comparing two long arrangements would take too long here.
    same_arrangement = new.timeline is old.timeline and new.song is old.song
    return old if same_arrangement and new == old else new


def _sampled(curve: AutomationContent, origin: int, now: int) -> float:
    """The beat of the curve's last move. An edit between moves must not add one, or the tempo,
    and with it every later frame, would depend on when edits came."""
    place = automation.points_until(curve.points, (now - origin) / BEAT)
    line = (now // _GRID * _GRID - origin) / BEAT
    return max(line, curve.points[place - 1].beat) if place else line


def _next_point(curve: AutomationContent, origin: int, now: int) -> float:
    place = automation.points_until(curve.points, (now - origin) / BEAT)
    if place == len(curve.points):
        return math.inf
    return max(origin + ticks(curve.points[place].beat), now + 1)


def _next_step(curve: AutomationContent, origin: int, field: Field, now: int) -> float:
    points, point = curve.points, _next_point(curve, origin, now)
    place = automation.points_until(points, (now - origin) / BEAT)
    level = place in (0, len(points)) or points[place - 1].value == points[place].value
    return point if level or automation.holds(field) else min(point, next_multiple(now + 1, _GRID))


def _segment(curve: AutomationContent, origin: int, field: Field, now: int, zero: int) -> Segment:
    points = curve.points
    place = automation.points_until(points, (now - origin) / BEAT)
    around = points[max(place - 1, 0)], points[min(place, len(points) - 1)]
    first, last = (zero + origin + ticks(point.beat) for point in around)
    start, end = (automation.legal(field, point.value) for point in around)
    if first == last or start == end:
        return Segment.level(start)
    return Segment(first, last, start, end, isinstance(field.kind, Number) and field.kind.log)
