"""Refuses a render as soon as it is sure to be too long for its file."""

import re
from collections.abc import Iterator

from engine.model.arrangement.automation import legal
from engine.model.arrangement.timeline import AutomationContent
from engine.model.fields import fields_of
from engine.model.project import Project
from engine.render.script import Line, Script
from engine.sequencer.clock import BAR, BEAT
from engine.sequencer.timeline.tempo_map import tempo_of
from engine.storage.mixdown import Room

_FASTEST, _SLOWEST = (fields_of(Project)["bpm"].kind.at(end) for end in (1, 0))

# Commands that are known to leave the tempo and the place in the music as they are.
_STEADY = re.compile(
    r"(get|status|help|pattern|steps?|fill|hit|queue|euclid|rotate|random|transpose|turing"
    r"|(set|nudge|toggle)\s+(strip|sound|param|step|lock|distortion|route|turing))(\s|$)",
    re.IGNORECASE,
)


class LengthCheck:
    """The project decides the tempo up to the script's next line that might change it. After that
    line, the tempo is taken to be the highest, and an arrangement to end. Lengths are in quarter
    notes' ticks."""

    def __init__(self, room: Room, tail: float) -> None:
        self._room, self._tail = room, tail
        self._length = 0.0
        self._unsteady: dict[int, float] = {}  # the next such line's tick, by each one's number

    def at_start(self, lines: Script, project: Project, length: float, once: int | None) -> None:
        """`once` is the position of an arrangement that plays until it ends."""
        self._length, self._unsteady = length, {}
        if (_seconds_at(_SLOWEST, length) + self._tail) * self._room.rate < self._room.frames:
            return
        number = 0
        for line in lines.timed():
            if line.command and not _STEADY.match(line.command):
                self._unsteady[number], number = min((line.beat or 0) * BEAT, length), line.number
        self._unsteady[number] = length
        if once is None:
            self.after(Line(0, 0, ""), project, 0)
        else:
            self._require(0, _least_seconds_once(project, once, self._unsteady[0]))

    def after(self, line: Line, project: Project, frames: float) -> None:
        if (until := self._unsteady.get(line.number)) is not None:
            known = _least_seconds(project, until - (line.beat or 0) * BEAT)
            self._require(frames, known + _seconds_at(_FASTEST, self._length - until))

    def _require(self, frames: float, seconds: float) -> None:
        self._room.require(frames + (seconds + self._tail) * self._room.rate - 1)


def _least_seconds(project: Project, ticks: float) -> float:
    """At the highest tempo that the project can reach."""
    tempos = [project.bpm]
    if project.mode == "song":
        tempos += filter(None, (project.song.displaced.bpm, *(s.bpm for s in project.song.slices)))
    tempos += _automated(project, "bpm")
    return _seconds_at(max(tempos), ticks)


def _least_seconds_once(project: Project, position: int, ticks: float) -> float:
    """For an arrangement that plays once, from a position."""
    if project.mode == "timeline":
        speed = max([project.speed, *_automated(project, "speed")])
        return _least_seconds(project, ticks) * project.speed / speed
    bpm, seconds, left, end = project.bpm, 0.0, ticks * project.speed, 0
    for row in project.song.slices:
        start, end = end, end + row.bars * BAR
        if (part := min(end - max(start, position), left)) > 0:
            bpm = (row.bpm or bpm) if start > position else bpm
            seconds, left = seconds + _seconds_at(bpm * project.speed, part), left - part
    return seconds


def _seconds_at(bpm: float, ticks: float) -> float:
    return ticks / BEAT * 60 / bpm


def _automated(project: Project, name: str) -> Iterator[float]:
    """The values that the timeline's points give a setting."""
    for clip in tempo_of(project).timeline.clips() if project.mode == "timeline" else ():
        if isinstance(clip.content, AutomationContent) and clip.content.target.field == name:
            yield from (legal(fields_of(Project)[name], p.value) for p in clip.content.points)
