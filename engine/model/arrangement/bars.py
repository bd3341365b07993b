"""The bar lines of a project's patterns, its song and its timeline, in beats."""

from collections.abc import Iterator
from functools import lru_cache

from engine.model.arrangement.timeline import MetrePoint
from engine.model.bars.lines import BarLines, bar_lines
from engine.model.bars.metre import Metre, metre_of
from engine.model.project import Project


def bars_of(project: Project) -> BarLines[float]:
    """The lines of what the project's mode plays."""
    if project.mode == "song":
        return song_bars(project)
    return timeline_bars(project) if project.mode == "timeline" else bar_lines(project.bar)


def what_bars_need(project: Project) -> tuple[object, ...]:
    """While this stays equal, so does `bars_of`."""
    return project.mode, _first_metre(project), project.song.slices, project.timeline.metres


def timeline_bars(project: Project) -> BarLines[float]:
    return _through(_first_metre(project), project.timeline.metres)


def song_bars(project: Project) -> BarLines[float]:
    """With each slice played once."""
    return bar_lines(metre_of(_first_metre(project)), slice_starts(project))


def slice_starts(project: Project) -> Iterator[tuple[float, Metre]]:
    """The beat on which each slice starts, and its metre."""
    beat, metre = 0.0, metre_of(_first_metre(project))
    for row in project.song.slices:
        metre = metre_of(row.metre) if row.metre else metre
        yield beat, metre
        beat += row.bars * metre.beats


def _first_metre(project: Project) -> str:
    """The project's own, whatever a slice has put in its place."""
    return project.song.displaced.metre or project.metre


@lru_cache(4)
def _through(first: str, points: tuple[MetrePoint, ...]) -> BarLines[float]:
    return bar_lines(metre_of(first), ((point.beat, metre_of(point.metre)) for point in points))
