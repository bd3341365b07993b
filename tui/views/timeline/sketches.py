"""What a clip plays, as one line of braille: its steps, its notes or its curve."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from engine.model.arrangement import automation, timeline
from engine.model.arrangement.timeline import (
    AutomationContent,
    Clip,
    PatternContent,
    Point,
    SequenceContent,
)
from engine.model.bars.metre import STEPS_A_BEAT, Metre
from engine.model.fields import Field
from engine.model.kinds import clamp
from engine.model.project import Project, Strip
from engine.model.scales import Scale
from tui.painters import plots
from tui.painters.memo import memo

_HEIGHT = 4  # dots
_SLACK = 1e-6  # beats


class Window(NamedTuple):
    """The part of a clip's content that is on screen."""

    start: float  # beats
    per_cell: float
    cells: int

    def edges(self) -> list[float]:
        """Of its columns of dots."""
        return [self.start + column * self.per_cell / 2 for column in range(2 * self.cells + 1)]


class _Line(NamedTuple):
    """The notes at one height."""

    height: int  # dots from the top
    loop: float | None  # beats
    starts: list[float]  # rising
    reaches: list[float]  # the latest end of the notes so far

    def sounds(self, start: float, end: float) -> bool:
        if self.loop:
            start, end = start % self.loop, start % self.loop + end - start
            if end > self.loop + _SLACK and self._overlaps(0, end - self.loop):
                return True
            end = min(end, self.loop)
        return self._overlaps(start, end)

    def _overlaps(self, start: float, end: float) -> bool:
        before = bisect_left(self.starts, end - _SLACK)
        return before > 0 and self.reaches[before - 1] > start + _SLACK


def sketch(project: Project, clip: Clip, window: Window) -> str:
    match clip.content:
        case PatternContent(strip, pattern):
            own = project.strip_with_id(strip)
            return _of_pattern(clip.id, own, pattern, project.tuning, project.bar, window)
        case SequenceContent(key):
            return _of_sequence(clip.id, project.timeline.sequence(key), window)
        case AutomationContent(target, points) if found := automation.resolve(project, target):
            return _of_curve(clip.id, found[0], points, window)
    return ""


@memo(lambda key, *_: key)
def _of_curve(key: int, field: Field, points: tuple[Point, ...], window: Window) -> str:
    """It is stretched to the line's height, in which a small move would not show."""
    places = [field.kind.position(automation.legal(field, point.value)) for point in points]
    low, high = (min(places), max(places)) if min(places) < max(places) else (0, 1)
    values = (automation.value_at(field, points, beat) for beat in window.edges()[:-1])
    depths = (clamp((high - field.kind.position(v)) / (high - low), 0, 1) for v in values)
    return plots.dots([[round(depth * (_HEIGHT - 1))] for depth in depths])


@memo(lambda key, *_: key)
def _of_sequence(key: int, sequence: timeline.Sequence, window: Window) -> str:
    notes = [(note.start, note.length, note.pitch) for note in sequence.notes]
    clips = [(clip.start, clip.length, -clip.row) for clip in sequence.clips]
    return _drawn(_lines(notes or clips, sequence.loop), window)


@memo(lambda key, *_: key)
def _of_pattern(
    key: int, strip: Strip, pattern_id: str, scale: Scale, bar: Metre, window: Window
) -> str:
    """One sound is drawn by pitch. Several get a height each, the first at the bottom."""
    pattern, lines = strip.pattern_with_id(pattern_id), list[_Line]()
    playing = [sound for sound in strip.sounds if pattern.track(sound.id).triggers()]
    for index, sound in enumerate(playing):
        track = pattern.track(sound.id)
        beats, loop = 1 / (STEPS_A_BEAT * track.speed), track.loop(bar)
        steps = [(place, track.step(number)) for place, number in enumerate(loop)]
        notes = [
            (place * beats, (step.length if sound.spec.melodic else 0.5) * beats, pitch)
            for place, step in steps
            if step.active
            for pitch in (step.notes(scale) if len(playing) == 1 else ()) or (scale.root,)
        ]
        height = _HEIGHT - 1 - index * _HEIGHT // max(len(playing), _HEIGHT)
        found = _lines(notes, len(loop) * beats)
        lines += found if len(playing) == 1 else (line._replace(height=height) for line in found)
    return _drawn(lines, window)


def _lines(notes: Sequence[tuple[float, float, int]], loop: float | None) -> Iterator[_Line]:
    """Each note is a start, a length and a pitch."""
    low, high = (extreme((n[2] for n in notes), default=0) for extreme in (min, max))
    spans: dict[int, list[tuple[float, float]]] = {}
    for start, length, pitch in sorted(notes):
        height = round((high - pitch) / (high - low) * (_HEIGHT - 1)) if high > low else 2
        spans.setdefault(height, []).append((start, start + length))
    for height, found in spans.items():
        starts, ends = zip(*found, strict=True)
        yield _Line(height, loop, list(starts), list(accumulate(ends, max)))


def _drawn(lines: Iterable[_Line], window: Window) -> str:
    every, columns = list(lines), pairwise(window.edges())
    return plots.dots([[line.height for line in every if line.sounds(*span)] for span in columns])
