"""Tracks a strip's current and queued pattern."""

from engine.model import dice
from engine.model.pattern import Pattern
from engine.model.project import Project, Strip
from engine.sequencer.bar_keeper import BarKeeper
from engine.sequencer.boundary import boundary
from engine.sequencer.loop import Loop
from engine.sequencer.playhead import Playhead


class StripPlayer:
    """The project holds the requested pattern. If that differs from `pattern`, a switch is
    queued."""

    def __init__(self, strip: Strip, bars: BarKeeper, origin: int = 0, lap: int = 0) -> None:
        self._bars = bars
        self.strip = strip
        self.pattern = strip.current  # kept even if it is removed, until the switch
        self.origin = origin
        self.switch_at: int | None = None
        self.turn: tuple[int, Pattern] | None = None  # the start of a slice, once it is near
        self.playheads: dict[str, Playhead] = {}
        self._lap = lap  # of the timeline's loop; chance is rolled again on each pass
        self._neighbour: Playhead | None = None
        self._grid: tuple[object, ...] = ()
        self._rule: tuple[str, int] | None = None  # the quantize and sync that gave `switch_at`

    def adopt(self, project: Project, strip: Strip, now: int, *, wait: bool) -> None:
        rule = (project.quantize, project.sync)
        asked_anew = (strip.pattern, rule) != (self.strip.pattern, self._rule)
        self.strip, self._rule = strip, rule
        if wait and strip.pattern != self.pattern.id:
            kept = (pattern for pattern in strip.patterns if pattern.id == self.pattern.id)
            self.pattern = next(kept, None) or self._outliving()
            if asked_anew or self.switch_at is None:
                self.switch_at = self.boundary(project, now)
        else:
            self.pattern, self.switch_at = strip.current, None
        self.replan(project, now)

    def retouch(self, project: Project, strip: Strip, now: int) -> bool:
        """Takes a strip with the same sounds, and replans only the edited tracks. Returns False if
        a switch or a generating step source needs a full replan."""
        old, was = self.strip, self.pattern
        if not (
            strip.pattern == old.pattern == was.id
            and _plays_as_stored(old)
            and _plays_as_stored(strip)
        ):
            return False
        self.strip, self.pattern = strip, was if strip.patterns is old.patterns else strip.current
        for sound in strip.sounds:
            playhead, track = self.playheads[sound.id], self.pattern.track(sound.id)
            reswung, playhead.sound = sound.swing != playhead.sound.swing, sound
            if reswung or track is not playhead.loop.track:
                playhead.loop = self._loop(project, self.pattern, sound.id, self.origin)
                playhead.plan(now, project.swing)
        return True

    def follow(self, project: Project, strip: Strip, now: int) -> None:
        """Takes a strip at once, if it or the project's grid settings have changed."""
        grid, self._grid = self._grid, grid_of(project)
        alike = grid == self._grid and list(self.playheads) == [each.id for each in strip.sounds]
        if not (alike and (strip == self.strip or self.retouch(project, strip, now))):
            self.adopt(project, strip, now, wait=False)

    def reswing(self, project: Project, now: int) -> bool:
        """Swing changes when an early step is decided. Returns whether there is one."""
        early = [head for head in self.playheads.values() if head.is_early]
        for playhead in early:
            playhead.plan(now, project.swing)
        return bool(early)

    def stand_after(self, neighbour: Playhead | None) -> Playhead | None:
        """Gives the strip's first sound its neighbour, for the `neighbour` condition. Returns the
        neighbour for the next strip."""
        self._neighbour = neighbour
        for first in self.playheads.values():
            first.neighbour = neighbour
            return next(reversed(self.playheads.values()))
        return neighbour

    def land(self, project: Project, now: int) -> None:
        self.origin = now
        self.adopt(project, self.strip, now, wait=False)

    def take_turn(self, project: Project, strip: Strip, now: int) -> None:
        """Starts a slice. Its steps have usually been planned already, by `expect`."""
        pattern = strip.current
        foreseen = self.turn == (now, pattern) and strip.sounds == self.strip.sounds
        plain = self.switch_at is None and _plays_as_stored(strip)
        self.origin, self.turn = now, None
        if not (foreseen and plain):
            self.adopt(project, strip, now, wait=False)
            return
        self.strip, self.pattern = strip, pattern
        for playhead in self.playheads.values():
            playhead.loop, playhead.queued = playhead.queued or playhead.loop, None

    def rewind(self, project: Project, now: int, origin: int) -> None:
        self.origin, self.turn = origin, None
        for playhead in self.playheads.values():
            playhead.rewind()
        self.adopt(project, self.strip, now, wait=False)

    def boundary(self, project: Project, now: int) -> int:
        return boundary(project.quantize, now, self.loops(project), self._bars.lines)

    def loops(self, project: Project) -> list[Loop]:
        return [self._loop(project, self.pattern, s.id, self.origin) for s in self.strip.sounds]

    def expect(self, project: Project, turn: tuple[int, Pattern] | None, now: int) -> None:
        old, self.turn = self.turn, turn
        if turn == old:
            return
        if not _plays_as_stored(self.strip):  # a generator may be waiting for the queue to clear
            self.replan(project, now)
            return
        for key, playhead in self.playheads.items():
            playhead.queue(self._queued(project, key), now, project.swing)

    def replan(self, project: Project, now: int) -> None:
        playheads: dict[str, Playhead] = {}
        before = self._neighbour
        for sound, loop in zip(self.strip.sounds, self.loops(project), strict=True):
            playhead = self.playheads.get(sound.id) or Playhead(sound, loop)
            playhead.sound, playhead.loop = sound, loop
            playhead.neighbour, before = before, playhead
            playhead.queued = self._queued(project, sound.id)
            if sound.step_source.generates:
                playhead.update_source(project)
            playhead.plan(now, project.swing)
            playheads[sound.id] = playhead
        self.playheads = playheads  # swapped whole: other threads read it

    def _queued(self, project: Project, sound_id: str) -> Loop | None:
        """The loop of the slice or of the switch, whichever comes first."""
        coming = self.turn
        if self.switch_at is not None and not (coming and coming[0] <= self.switch_at):
            coming = self.switch_at, self.strip.current
        return self._loop(project, coming[1], sound_id, coming[0]) if coming else None

    def _loop(self, project: Project, pattern: Pattern, sound_id: str, origin: int) -> Loop:
        seed = dice.scramble(project.seed, self._lap) if self._lap else project.seed
        seed = dice.sound_seed(seed, sound_id)
        return Loop.of(pattern.track(sound_id), origin, project.sync, seed, self._bars.lines)

    def _outliving(self) -> Pattern:
        """The playing pattern after its removal, with its locks fitted to any new engines, since
        edits no longer do that."""
        pattern = self.pattern
        for sound in self.strip.sounds:
            known = self.playheads.get(sound.id)
            if not known or known.sound.engine != sound.engine:
                pattern = pattern.with_track(sound.id, pattern.track(sound.id).fitted(sound.spec))
        return pattern


def _plays_as_stored(strip: Strip) -> bool:
    return not any(sound.step_source.generates for sound in strip.sounds)


def grid_of(project: Project) -> tuple[object, ...]:
    """The settings that every strip's plans depend on."""
    return project.sync, project.seed, project.quantize
