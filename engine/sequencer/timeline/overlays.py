"""Snapshot and automation clips, laid over the project while they cover the playhead."""

import math
from collections.abc import Iterable

from engine.model.arrangement import automation
from engine.model.arrangement.song import with_settings
from engine.model.arrangement.timeline import AutomationContent, Clip, SnapshotContent
from engine.model.project import Project
from engine.sequencer.clock import BEAT, next_multiple
from engine.sequencer.timeline.clip_index import Leaf, ticks

_GRID = BEAT // 32  # ticks between moves; the mixer smooths what lies between


class Overlays:
    def __init__(self) -> None:
        self._snapshots: list[SnapshotContent] = []
        self._curves: list[tuple[AutomationContent, int]] = []  # each with its origin
        self._dressed: tuple[Project, Project] | None = None  # without and with the snapshots
        self._last = Project()

    def __bool__(self) -> bool:
        return bool(self._snapshots or self._curves)

    def cover(self, leaves: Iterable[Leaf]) -> None:
        """Of two clips for one setting, the one on the lower row wins."""
        clips = [(leaf.element, leaf.origin) for leaf in leaves if isinstance(leaf.element, Clip)]
        clips.sort(key=lambda pair: (pair[0].row, pair[0].id))
        snapshots = [c.content for c, _ in clips if isinstance(c.content, SnapshotContent)]
        if snapshots != self._snapshots:
            self._snapshots, self._dressed = snapshots, None
        self._curves = [
            (c.content, o) for c, o in clips if isinstance(c.content, AutomationContent)
        ]

    def next_move(self, now: int) -> float:
        """When a value next changes. A level stretch costs nothing."""
        return min((_next_move(*curve, now) for curve in self._curves), default=math.inf)

    def applied_to(self, project: Project, now: int) -> Project:
        """Automation moves a snapshot's settings. What has not moved stays the same object, so
        that neither the players nor the mixer look at it again."""
        if not self:
            return project
        if not self._dressed or self._dressed[0] is not project:
            self._dressed = project, _with_snapshots(project, self._snapshots)
        project = self._dressed[1]
        for curve, origin in self._curves:
            if found := automation.resolve(project, curve.target):
                field, write = found
                project = write(
                    automation.value_at(field, curve.points, _sampled(curve, origin, now))
                )
        self._last = _sharing(self._last, project)
        return self._last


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


def _next_move(curve: AutomationContent, origin: int, now: int) -> float:
    points = curve.points
    place = automation.points_until(points, (now - origin) / BEAT)
    if place == len(points):
        return math.inf
    point = max(origin + ticks(points[place].beat), now + 1)
    level = place == 0 or points[place - 1].value == points[place].value
    return point if level else min(point, next_multiple(now + 1, _GRID))
