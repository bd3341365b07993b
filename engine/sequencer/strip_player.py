"""Which pattern a strip is playing, and which one it owes."""

from engine.model import dice
from engine.model.pattern import Pattern
from engine.model.project import Project, Strip
from engine.sequencer.boundary import boundary
from engine.sequencer.loop import Loop
from engine.sequencer.playhead import Playhead


class StripPlayer:
    """The project says which pattern is wanted. The difference from `pattern` is the queue."""

    def __init__(self, strip: Strip) -> None:
        self.strip = strip
        self.pattern = strip.current  # kept even if it is removed, until the switch
        self.origin = 0
        self.switch_at: int | None = None
        self.playheads: dict[str, Playhead] = {}

    def adopt(self, project: Project, strip: Strip, now: int, *, wait: bool) -> None:
        asked_anew = strip.pattern != self.strip.pattern
        self.strip = strip
        if wait and strip.pattern != self.pattern.id:
            kept = (pattern for pattern in strip.patterns if pattern.id == self.pattern.id)
            self.pattern = next(kept, self.pattern)
            if asked_anew or self.switch_at is None:
                self.switch_at = boundary(project.quantize, now, self.loops(project))
        else:
            self.pattern, self.switch_at = strip.current, None
        self.replan(project, now)

    def land(self, project: Project, now: int) -> None:
        self.origin = now
        self.adopt(project, self.strip, now, wait=False)

    def rewind(self, project: Project, now: int) -> None:
        self.origin = 0
        for playhead in self.playheads.values():
            playhead.rewind()
        self.adopt(project, self.strip, now, wait=False)

    def loops(self, project: Project) -> list[Loop]:
        return [_loop(project, self.pattern, s.id, self.origin) for s in self.strip.sounds]

    def replan(self, project: Project, now: int) -> None:
        playheads = {}
        for sound, loop in zip(self.strip.sounds, self.loops(project), strict=True):
            playhead = self.playheads.get(sound.id) or Playhead(sound, loop)
            playhead.sound, playhead.loop, playhead.queued = sound, loop, None
            if self.switch_at is not None:
                playhead.queued = _loop(project, self.strip.current, sound.id, self.switch_at)
            if sound.sequencer == "turing":
                playhead.seed_register(project, loop)
            playhead.plan(now, project.swing)
            playheads[sound.id] = playhead
        self.playheads = playheads  # swapped whole: other threads read it


def _loop(project: Project, pattern: Pattern, sound_id: str, origin: int) -> Loop:
    seed = dice.sound_seed(project.seed, sound_id)
    return Loop.of(pattern.track(sound_id), origin, project.sync, seed)
