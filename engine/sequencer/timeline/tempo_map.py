"""How long a stretch of the timeline lasts under its tempo automation.

Audio plays at its own speed, so this is what says where to pick it up. Like the index, it is
built outside the scheduler.
"""

from bisect import bisect_right

from engine.model.arrangement.timeline import (
    MAX_DEPTH,
    AutomationContent,
    Clip,
    SequenceContent,
    Timeline,
)
from engine.model.project import Project
from engine.sequencer.clock import BEAT
from engine.sequencer.timeline.clip_index import ClipIndex
from engine.sequencer.timeline.overlays import Overlays

_MOST_CHANGES = 100_000  # about 3,000 beats of ramps; the last tempo holds after that


class TempoMap:
    def __init__(self, source: Project) -> None:
        """Plays through a project as `tempo_of` gives it."""
        self.source = source
        self._ticks: list[int] = []
        self._stretches: list[tuple[float, float]] = []  # seconds before each, and for a tick in it
        clip_index, overlays = ClipIndex(source.timeline), Overlays()
        now, seconds, until = 0, 0.0, 0.0
        while len(self._ticks) < _MOST_CHANGES:
            if now >= until:
                leaves, until, _ = clip_index.sounding(now)
                overlays.cover(leaves.values())
            project = overlays.applied_to(source, now)
            pace = 60 / (project.bpm * project.speed * BEAT)
            self._ticks.append(now)
            self._stretches.append((seconds, pace))
            if now >= clip_index.end:
                break
            then = int(min(until, overlays.next_move(now), clip_index.end))
            now, seconds = then, seconds + (then - now) * pace

    def seconds(self, tick: int) -> float:
        place = max(bisect_right(self._ticks, tick) - 1, 0)
        before, pace = self._stretches[place]
        return before + (tick - self._ticks[place]) * pace


def tempo_of(project: Project) -> Project:
    """Only what decides the tempo: the project's own, and the clips that move it."""
    sequences = project.timeline.sequences
    moving = {s.id for s in sequences if any(_moves_tempo(clip, set()) for clip in s.clips)}
    holds = {sequence.id: sequence.placed() for sequence in sequences} if moving else {}
    for _ in range(MAX_DEPTH):
        moving |= {key for key, inner in holds.items() if not inner.isdisjoint(moving)}
    kept = tuple(
        sequence.but(clips=tuple(clip for clip in sequence.clips if _moves_tempo(clip, moving)))
        for sequence in sequences
        if sequence.id in moving or sequence is project.timeline.main
    )
    return Project(bpm=project.bpm, speed=project.speed, timeline=Timeline(kept))


def _moves_tempo(clip: Clip, moving: set[str]) -> bool:
    content = clip.content
    if isinstance(content, AutomationContent):
        return content.target.scope == "project" and content.target.field in ("bpm", "speed")
    return isinstance(content, SequenceContent) and content.sequence in moving
