"""The scheduler. It belongs to the audio thread and moves only when frames are rendered."""

import heapq
import math
from collections import deque
from collections.abc import Iterable
from itertools import count
from typing import NamedTuple

from engine.model.pattern import Step
from engine.model.project import Project
from engine.sequencer import cues
from engine.sequencer.boundary import boundary, longest
from engine.sequencer.clock import BAR, BEAT, STEP, Clock, frame_at, next_multiple
from engine.sequencer.events import Click, Note, Release, Remix, Silence, Timed
from engine.sequencer.overrides import Overrides
from engine.sequencer.playhead import Playhead, Strike
from engine.sequencer.strip_player import StripPlayer

# On one tick, starts go before ends, so that a slide finds its note still held.
_START, _END = 0, 1

_NO_FILL = range(0)
ENDLESS_FILL = range(2**62)


class _Waiting(NamedTuple):
    tick: int  # the clock's
    rank: int
    order: int
    event: Note | Release
    by_hand: bool


class Sequencer:
    def __init__(self, rate: int) -> None:
        self.project = Project()
        self.playing = False
        self.metronome = False
        self.position = 0  # the first tick of the music that is still to be played
        self.strips: dict[str, StripPlayer] = {}
        self.playheads: dict[str, Playhead] = {}
        self.overrides = Overrides()
        self.fill = _NO_FILL  # the ticks on which fill conditions hold
        self.faults: deque[str] = deque(maxlen=64)
        # The clock runs on while the music is stopped, so that notes played by hand still end.
        self.clock = Clock(rate, self.project.bpm)
        self._zero = 0  # the clock's tick at the music's tick 0
        self._instant = 0.0
        self._due: float = math.inf  # the next tick of the music on which anything is decided
        self._heard = self.project
        self._audible: dict[str, str] = {}  # the engine of each sound that is not muted, by id
        self._broken: set[str] = set()
        self._waiting: list[_Waiting] = []  # a heap
        self._order = count()
        self._out: list[Timed] = []

    def advance(self, until: float) -> list[Timed]:
        """Everything that happens before an instant, and has not been handed out yet."""
        end = self.clock.tick(until)
        while True:
            decide = self._due + self._zero
            emit = self._waiting[0].tick if self._waiting else math.inf
            if min(decide, emit) >= end:
                break
            if decide <= emit:
                self._decide(int(self._due))
            else:
                self._emit()
        self._instant = max(self._instant, until)
        if self.playing:
            self.position = max(self.position, end - self._zero)
        out, self._out = self._out, []
        return out

    def take(self, cue: cues.Cue) -> None:
        """Acts on a cue, at the instant up to which the sequencer has advanced."""
        project, now = self.project, self.position
        match cue:
            case cues.Adopt():
                self._adopt(cue.project)
            case cues.Play() if cue.on != self.playing:
                self.playing = cue.on
                self._locate(now if cue.on else 0)
            case cues.Locate():
                if self.fill != ENDLESS_FILL:
                    self.fill = _NO_FILL
                self._locate(cue.tick)
            case cues.Panic():
                self._waiting.clear()
                self._out.append((frame_at(self._instant), Silence()))
            case cues.SwitchNow():
                self.overrides.mutes = {}
                for player in self.strips.values():
                    player.origin = 0 if cue.realign else player.origin
                    player.adopt(project, player.strip, now, wait=False)
            case cues.SwitchTogether():
                queued = [p for key in cue.strips if (p := self.strips[key]).switch_at is not None]
                for player in queued:
                    player.switch_at = max(other.switch_at or 0 for other in queued)
                    player.replan(project, now)
            case cues.GrabFilter():
                self.overrides.grab_filter(self.strips[cue.strip].strip, now)
            case cues.DeferMute() if self.playing:
                is_strip = cue.scope == "strip"
                part = self.strips[cue.id].strip if is_strip else self.playheads[cue.id].sound
                self.overrides.defer_mute(cue.scope, part, now)
            case cues.MuteNow():
                self.overrides.release_mute(cue.scope, cue.id)
            case cues.Reseed() if not self.playheads[cue.sound].queued:
                playhead = self.playheads[cue.sound]
                playhead.seed_register(project, playhead.loop, anyway=True)
            case cues.Preview():
                self.overrides.preview = cue.sound
            case cues.Fill():
                self.fill = {"on": ENDLESS_FILL, "off": _NO_FILL}.get(cue.mode, self._next_cycle())
            case cues.Metronome():
                self.metronome = cue.on
            case cues.Hit():
                self._hit(cue)
        self._remix(frame_at(self._instant))
        self._find_due(self.position)

    def _adopt(self, project: Project) -> None:
        old, self.project = self.project, project
        self.clock.set_tempo(project.bpm * project.speed, self._instant)
        self._broken.clear()
        regrid = _grid(old) != _grid(project)
        players = {}
        for strip in project.strips:
            known = self.strips.get(strip.id)
            if not known or (known.strip.filter, known.strip.latch) != (strip.filter, strip.latch):
                self.overrides.grab_filter(strip, self.position)
            player = players[strip.id] = known or StripPlayer(strip)
            if not known or regrid or strip is not player.strip:
                player.adopt(project, strip, self.position, wait=self.playing)
        for gone in self.strips.keys() - players.keys():
            self.overrides.forget(gone)
        self.strips = players
        self.playheads = {k: p for player in players.values() for k, p in player.playheads.items()}
        neighbour = None
        for playhead in self.playheads.values():
            playhead.neighbour, neighbour = neighbour, playhead

    def _locate(self, position: int) -> None:
        frame, tick = frame_at(self._instant), self.clock.tick(self._instant)
        waiting, self._waiting = sorted(self._waiting), []
        for entry in waiting:
            if entry.by_hand and self.playing:
                self._waiting.append(entry)
            elif isinstance(entry.event, Release):
                self._out.append((frame, entry.event))
        # A block ends half a frame before the next one's first. The music starts on that frame.
        self.clock.pin(tick, frame if frame - self._instant == 0.5 else self._instant)
        self.position, self._zero = position, tick - position
        self.overrides.rewind(position)
        for player in self.strips.values():
            player.rewind(self.project, position)

    def _next_cycle(self) -> range:
        """The next whole pass of the longest loop, in whole bars."""
        loops = [longest([p.loop for p in self.playheads.values()])] if self.playheads else []
        start = boundary("pattern", self.position, loops)
        return range(start, boundary("pattern", start + 1, loops))

    def _hit(self, cue: cues.Hit) -> None:
        playhead = self.playheads[cue.sound]
        if cue.covers >= 0:
            playhead.skip(cue.covers)
            playhead.plan(self.position, self.project.swing)
        tick, held = self.clock.tick(self._instant), round(cue.steps * STEP)
        step = Step(velocity=cue.velocity)
        self._schedule(playhead.strike(step, None, cue.pitches, tick, held), 0)

    def _decide(self, now: int) -> None:
        project, frame = self.project, frame_at(self.clock.instant(now + self._zero))
        for player in self.strips.values():
            if player.switch_at == now:
                player.land(project, now)
        if self.overrides.due() == now:
            self.overrides.expire(project, now)
            self._remix(frame)
        if self.metronome and now % BEAT == 0:
            self._out.append((frame, Click(now % BAR == 0)))
        for key, playhead in self.playheads.items():
            while playhead.due <= now:
                try:
                    self._schedule(self._strikes(playhead), self._zero)
                    playhead.plan(now, project.swing)
                except Exception as error:  # one sound's fault must not stop the others
                    playhead.due = now + STEP
                    if key not in self._broken:
                        self._broken.add(key)
                        self.faults.append(f"{playhead.sound.name} fell silent: {error!r}")
        self._find_due(now + 1)

    def _strikes(self, playhead: Playhead) -> list[Strike]:
        """An early step belongs to its bar, so it waits for a queued mute of its sound to land."""
        line, key = self.overrides.mutes_due, playhead.sound.id
        straddles = self.overrides.mutes and playhead.due < line <= playhead.next_tick
        strikes = playhead.decide(self.project, self.fill)
        if strikes and straddles and (key in self._audible) != (key in _audible(self.project)):
            late = max(line - strikes[0].start, 0)
            return [Strike(start + late, end and end + late, note) for start, end, note in strikes]
        return strikes

    def _find_due(self, now: int) -> None:
        if not self.playing:
            self._due = math.inf
            return
        ticks = [next_multiple(now, BEAT), *(head.due for head in self.playheads.values())]
        others = [self.overrides.due(), *(player.switch_at for player in self.strips.values())]
        self._due = min(ticks + [tick for tick in others if tick is not None])

    def _schedule(self, strikes: Iterable[Strike], zero: int) -> None:
        for start, end, note in strikes:
            self._wait(start + zero, _START, note, by_hand=note.step is None)
            if end is not None:
                self._wait(end + zero, _END, Release(note.serial), by_hand=note.step is None)

    def _wait(self, tick: int, rank: int, event: Note | Release, *, by_hand: bool) -> None:
        heapq.heappush(self._waiting, _Waiting(tick, rank, next(self._order), event, by_hand))

    def _emit(self) -> None:
        tick, _, _, event, _ = heapq.heappop(self._waiting)
        if isinstance(event, Release) or self._audible.get(event.sound.id) == event.sound.engine:
            self._out.append((frame_at(self.clock.instant(tick)), event))

    def _remix(self, frame: int) -> None:
        heard = self.overrides.applied_to(self.project)
        if heard is not self._heard:
            self._heard, self._audible = heard, _audible(heard)
            self._out.append((frame, Remix(heard)))


def _audible(project: Project) -> dict[str, str]:
    open_strips = project.audible()
    sounds = (s for strip in project.strips if strip.id in open_strips for s in strip.sounds)
    return {sound.id: sound.engine for sound in sounds if not sound.mute}


def _grid(project: Project) -> tuple[object, ...]:
    """The settings that every strip's plans depend on."""
    return project.swing, project.sync, project.seed, project.quantize
