"""Follows an external clock by running a little faster or slower, never by jumping."""

from engine.model.kinds import clamp
from engine.model.project import Project
from engine.sequencer.clock import BEAT
from engine.sequencer.cues import Steer

OUT_OF_REACH = BEAT  # ticks; whoever steers must locate, if the music is further off than this

_CLOSES_IN = 0.15  # seconds in which the gap would close, at the speed that it sets


class ClockFollower:
    def __init__(self, rate: int) -> None:
        self.leader: Steer | None = None
        self.lag = 0.0  # ticks by which the music is behind the leader
        self.rate = rate
        self._shown: tuple[Project, Project] | None = None

    def applied_to(self, project: Project) -> Project:
        """With the leader's tempo. It stays the same object while that does."""
        if not self.leader:
            return project
        bpm = clamp(self.leader.shown, 40, 300)
        if not (self._shown and self._shown[0] is project and self._shown[1].bpm == bpm):
            self._shown = project, project.but(bpm=bpm, speed=1.0)
        return self._shown[1]

    def tempo(self, travelled: float | None, instant: float, frames: float) -> float:
        """For the next frames. `travelled` is None while the music is stopped."""
        assert self.leader
        bpm, _, tick, then = self.leader
        assert bpm
        self.lag = 0.0
        if tick is not None and travelled is not None:
            self.lag = tick + (instant - then) / self.rate * bpm / 60 * BEAT - travelled
        if abs(self.lag) > OUT_OF_REACH:
            return bpm
        haste = self.lag / BEAT * 60 / max(_CLOSES_IN, frames / self.rate)
        return bpm + clamp(haste, -bpm / 2, bpm)
