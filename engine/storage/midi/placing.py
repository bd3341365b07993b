"""Putting imported patterns, notes and tempos on the timeline."""

import math
from itertools import groupby

from engine.model.arrangement.bars import timeline_bars
from engine.model.arrangement.timeline import (
    LAST_BEAT,
    MAX_CLIPS,
    MAX_NOTES,
    MAX_POINTS,
    MAX_SEQUENCES,
    ROWS,
    AnyContent,
    AutomationContent,
    Clip,
    PatternContent,
    Point,
    Sequence,
    SequenceContent,
    TimedNote,
    Timeline,
)
from engine.model.errors import UserError
from engine.model.names import Namer, new_id
from engine.model.project import Project, Strip
from engine.model.sound import Sound
from engine.model.targets import Target
from engine.storage.midi.grid import velocity_of
from engine.storage.midi.parts import ImportedNote

_SHORTEST = 0.01  # beats, of a note or a clip


class Placer:
    """Each call fills a row of its own, below those that the timeline has."""

    def __init__(self, project: Project) -> None:
        timeline = self._timeline = project.timeline
        self._bars = timeline_bars(project)
        self._sequences, self._clips = list(timeline.sequences), list(timeline.main.clips)
        self._sequence_names, self._clip_names = Namer(self._sequences), Namer(timeline.clips())
        self._id = max((clip.id for clip in timeline.clips()), default=0)
        self._row = max((clip.row + 1 for clip in self._clips), default=0)

    def timeline(self) -> Timeline:
        main, *others = self._sequences
        timeline = self._timeline.but(sequences=(main.but(clips=tuple(self._clips)), *others))
        if len(self._sequences) > MAX_SEQUENCES or sum(1 for _ in timeline.clips()) > MAX_CLIPS:
            raise UserError(
                f"the project would have more than the limit of {MAX_SEQUENCES} sequences or "
                f"{MAX_CLIPS} clips"
            )
        return timeline

    def play_on(self, project: Project, beats: float) -> float | None:
        """Lays out the patterns that a project in pattern mode is playing, for at least `beats`, so
        that they keep playing in timeline mode. Returns the length to loop, if there are any."""
        tracks = [project.track_of(sound) for sound in project.sounds()]
        if project.mode != "pattern" or self._clips or not tracks:
            return None
        bar = project.bar
        steps = max(track.loop_length(bar) / track.speed for track in tracks)
        loop = math.ceil(round(steps / bar.steps, 5)) * bar.beats
        lap = float(min(math.ceil(beats / loop) * loop, LAST_BEAT))
        for strip in project.strips:
            self.patterns(strip, [strip.pattern] * bool(strip.sounds), lap, lap)
        return lap

    def patterns(self, strip: Strip, order: list[str | None], beats: float, end: float) -> None:
        """`order` has the id of a pattern, or None, for each stretch of so many beats."""
        start = 0.0
        for key, run in groupby(order):
            length = min(len(list(run)) * beats, end - start)
            if key:
                name = f"{strip.name} {strip.pattern_with_id(key).name}"
                self._add(name, PatternContent(strip.id, key), start, length)
            start += length
        self._row += any(order)

    def notes(self, sound: Sound, notes: list[ImportedNote], *, drum: bool) -> None:
        own = round(sound.param("pitch"))
        for first in range(0, len(notes), MAX_NOTES):
            some = notes[first : first + MAX_NOTES]
            start = self._bars.floor(some[0].start)
            timed = (
                TimedNote(
                    number,
                    round(note.start - start, 6),
                    max(round(note.end - note.start, 6), _SHORTEST),
                    own if drum else note.pitch,
                    velocity_of(note),
                )
                for number, note in enumerate(some, 1)
            )
            name = self._sequence_names.take(f"{sound.name} notes")
            key = new_id(name, {sequence.id for sequence in self._sequences})
            self._sequences.append(sequence := Sequence(key, name, sound.id, notes=tuple(timed)))
            length = self._bars.ceiling(round(start + sequence.end, 4)) - start
            self._add(name, SequenceContent(key), start, length)
        self._row += bool(notes)

    def tempos(self, tempos: list[tuple[float, float]]) -> None:
        """Places tempo changes. Each holds until the next, so it takes two points. Call this last,
        so that it reaches the end."""
        end = max(clip.end for clip in self._clips)
        tempos = [(round(beat, 6), bpm) for beat, bpm in tempos if beat < end]
        ends = [*(beat for beat, _ in tempos[1:]), end]
        for first in range(0, len(tempos), MAX_POINTS // 2):
            some = slice(first, first + MAX_POINTS // 2)
            start = tempos[first][0]
            points = tuple(
                Point(round(beat - start, 6), bpm)
                for (begins, bpm), until in zip(tempos[some], ends[some], strict=True)
                for beat in (begins, until)
            )
            content = AutomationContent(Target("project", "bpm"), points)
            self._add("Tempo", content, start, max(points[-1].beat, _SHORTEST))
        self._row += 1

    def _add(self, name: str, content: AnyContent, start: float, length: float) -> None:
        self._id += 1
        name, row = self._clip_names.take(name), min(self._row, ROWS - 1)
        self._clips.append(Clip(self._id, name, content, start, float(min(length, LAST_BEAT)), row))
