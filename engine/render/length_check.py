"""Refuses a render as soon as it is sure to be too long for its file."""

import re
from collections.abc import Iterator

from engine.model.arrangement.automation import legal
from engine.model.arrangement.bars import slice_starts, song_bars
from engine.model.arrangement.timeline import AutomationContent
from engine.model.fields import fields_of
from engine.model.project import Project
from engine.render.script import Line, Script
from engine.sequencer.clock import BEAT, STEP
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

    def at_start(
        self, lines: Script, project: Project, length: float, position: int, *, once: bool
    ) -> None:
        """With `once`, it is an arrangement that plays until it ends."""
        self._length, self._unsteady = length, {}
        if (_seconds_at(_SLOWEST, length) + self._tail) * self._room.rate < self._room.frames:
            return
        number = 0
        for line in lines.timed():
            if line.command and not _STEADY.match(line.command):
                self._unsteady[number], number = min((line.beat or 0) * BEAT, length), line.number
        self._unsteady[number] = length
        known = self._unsteady[0]
        if project.mode == "song":
            seconds = _song_seconds(project, position, known, once=once)
        else:
            speed = max([project.speed, *_automated(project, "speed")]) if once else project.speed
            seconds = _least_seconds(project, known) * project.speed / speed
        self._require(0, seconds + (0 if once else _seconds_at(_FASTEST, length - known)))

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


def _song_seconds(project: Project, position: int, ticks: float, *, once: bool) -> float:
    """From a position. A song that ends is left at the tempo of its start."""
    song, left, seconds = project.song, ticks * project.speed, 0.0
    bars = song_bars(project).counted_in(STEP)
    bar_ticks = [metre.steps * STEP for _, metre in slice_starts(project)]
    bpm, index = project.bpm, song.index_at(bars.bar_at(position))
    if index is None:
        return _least_seconds(project, ticks)
    skipped, has_ended = position - bars.start_of(song.bars_before(index)), False
    while left > 0:
        row = song.slices[index]
        part = (
            left if has_ended or (row.loop and not once) else row.bars * bar_ticks[index] - skipped
        )
        seconds += _seconds_at(bpm * project.speed, min(part, left))
        left, skipped, index = left - part, 0, (index + 1) % len(song.slices)
        if not index:
            bpm, has_ended = song.displaced.bpm or project.bpm, not project.song_loop
        bpm = song.slices[index].bpm or bpm
    return seconds


def _seconds_at(bpm: float, ticks: float) -> float:
    return ticks / BEAT * 60 / bpm


def _automated(project: Project, name: str) -> Iterator[float]:
    """The values that the timeline's points give a setting."""
    for clip in tempo_of(project).timeline.clips() if project.mode == "timeline" else ():
        if isinstance(clip.content, AutomationContent) and clip.content.target.field == name:
            yield from (legal(fields_of(Project)[name], p.value) for p in clip.content.points)
