"""Splits clips, and opens and closes stretches of the timeline."""

from collections.abc import Iterator
from itertools import count

from engine.model.arrangement.bars import timeline_bars
from engine.model.arrangement.timeline import (
    DURATION,
    LAST_BEAT,
    MAX_CLIPS,
    TIME,
    Clip,
    MetrePoint,
)
from engine.model.errors import UserError
from engine.model.names import Namer
from engine.model.project import Project

_SHORTEST_LOOP = 0.25  # beats


def head(clip: Clip, beat: float) -> Clip | None:
    """The part of a clip before a beat, if there is enough of it."""
    if beat >= clip.end:
        return clip
    return clip.but(length=beat - clip.start) if beat - clip.start >= DURATION.low else None


def tail(clip: Clip, beat: float) -> Clip | None:
    """The part from a beat on, which plays what the whole did there."""
    if beat <= clip.start:
        return clip
    if clip.end - beat < DURATION.low:
        return None
    offset = clip.offset + beat - clip.start
    if max(offset, beat) > LAST_BEAT:
        raise UserError(f"{clip.name} cannot be cut beyond beat {LAST_BEAT}")
    return clip.but(start=beat, length=clip.end - beat, offset=offset)


def inserted(project: Project, bar: int, bars: int) -> Project:
    """With empty bars before a bar, which counts from 0. They are in that bar's metre."""
    lines = timeline_bars(project)
    start = lines.start_of(bar)
    by = bars * lines.metre_at(start).beats
    points = (
        p.but(beat=_moved(p.beat, by)) if p.beat > start else p for p in project.timeline.metres
    )
    return _spliced(project, start, start, by, tuple(points))


def deleted(project: Project, bar: int, bars: int) -> Project:
    lines, old = timeline_bars(project), project.timeline.metres
    start, end = lines.start_of(bar), lines.start_of(bar + bars)
    changes_within = any(start <= point.beat <= end for point in old)
    points = (
        *(point for point in old if point.beat < start),
        *[MetrePoint(start, str(lines.metre_at(end)))] * changes_within,
        *(point.but(beat=point.beat + start - end) for point in old if point.beat > end),
    )
    return _spliced(project, start, end, start - end, points)


def _spliced(
    project: Project, start: float, end: float, by: float, metres: tuple[MetrePoint, ...]
) -> Project:
    """Keeps what lies before `start`, and moves what lies from `end` on."""
    timeline = project.timeline
    namer = Namer(timeline.clips())
    ids = count(max((clip.id for clip in timeline.clips()), default=0) + 1)

    def pieces(clip: Clip) -> Iterator[Clip]:
        if before := head(clip, start):
            yield before
        if after := tail(clip, end):
            after = after.but(start=_moved(after.start, by))
            yield after.but(id=next(ids), name=namer.take(clip.name)) if before else after

    clips = tuple(piece for clip in timeline.main.clips for piece in pieces(clip))
    timeline = timeline.with_sequence(timeline.main.but(clips=clips)).but(metres=metres)
    if sum(len(sequence.clips) for sequence in timeline.sequences) > MAX_CLIPS:
        raise UserError(f"splitting there would pass the limit of {MAX_CLIPS} clips")
    first, last = project.loop_start, project.loop_end
    first = _moved(first, by) if first >= end and (first or last) else min(first, start)
    if last is not None:
        last = _moved(last, by) if last > end else min(last, start)
        last = last if last - first >= _SHORTEST_LOOP else None
    return project.but(timeline=timeline, loop_start=first, loop_end=last)


def _moved(beat: float, by: float) -> float:
    if not TIME.accepts(beat + by):
        raise UserError(f"that would move something beyond the last beat, {LAST_BEAT}")
    return beat + by
