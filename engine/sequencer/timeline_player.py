"""Plays the timeline.

Whenever anything may have changed, it asks the score what covers the playhead, starts what is new
and ends what is gone. An edit, a locate and the passing of time are all that one case.
"""

import math
from collections.abc import Hashable, Iterator, Set
from typing import NamedTuple

from engine.model import automation, dice
from engine.model.project import Project
from engine.model.song import dressed
from engine.model.timeline import (
    AudioContent,
    AutomationContent,
    Clip,
    PatternContent,
    SnapshotContent,
    TimedNote,
    Timeline,
)
from engine.sequencer.clock import BEAT, Clock, next_multiple
from engine.sequencer.events import Note, Release, Tape, next_serial
from engine.sequencer.playhead import Playhead, Strike
from engine.sequencer.queue import NoteQueue
from engine.sequencer.score import MOST_AT_ONCE, Leaf, Score, ticks
from engine.sequencer.strip_player import StripPlayer

_AUTOMATION_GRID = BEAT // 32  # ticks between moves; the mixer smooths what lies between


class Run(NamedTuple):
    """A pattern clip that is playing."""

    player: StripPlayer
    leaf: Leaf


class TimelinePlayer:
    def __init__(self, queue: NoteQueue, clock: Clock) -> None:
        self.score = Score(Timeline())
        self.runs: dict[Hashable, Run] = {}
        self.due: float = 0
        self.lap = 0  # of the loop; each rolls other dice
        self.fault: str | None = None
        self._queue, self._clock = queue, clock
        self._leaves: dict[Hashable, Leaf] = {}
        self._until: float = 0
        self._overlays: list[Leaf] = []
        self._held: dict[Hashable, int | None] = {}  # notes and audio, with any serial to release
        self._followed: tuple[object, ...] = ()

    def adopt(self, score: Score | None) -> None:
        if score is not None and score is not self.score:
            self.score, self._until = score, 0

    def silence(self, now: int) -> None:
        """Ends everything. What covers the playhead is picked up again when it next moves."""
        self._leaves, self._overlays, self._followed = {}, [], ()
        self._until = self.due = 0
        self.follow(Project(), set(), now)

    def retake(self, now: int) -> None:
        """Picks the audio up again, now that more of it has been loaded."""
        for key in [key for key in self._held if isinstance(key, _Audio)]:
            self._release(key, now)
        self._followed, self.due = (), 0

    def move_to(self, now: int) -> bool:
        """Returns whether the project, as `overlaid` gives it, may have changed."""
        had_overlays = bool(self._overlays)
        if now >= self._until:
            self._leaves, self._until, overfull = self.score.sounding(now)
            self._overlays = sorted(filter(_is_overlay, self._leaves.values()), key=_precedence)
            if overfull:
                self.fault = f"More than {MOST_AT_ONCE} clips and notes overlap; some are left out"
        self.due = min([self._until, *(_next_move(leaf, now) for leaf in self._overlays)])
        return had_overlays or bool(self._overlays)

    def overlaid(self, project: Project, now: int) -> Project:
        """The project with the snapshots and the automation that cover the playhead."""
        for leaf in self._overlays:
            assert isinstance(leaf.element, Clip)
            match leaf.element.content:
                case SnapshotContent(sound_id, key):
                    if snapshot := project.song.snapshot(sound_id, key):
                        sound = next(sound for sound in project.sounds() if sound.id == sound_id)
                        project = project.with_engine(sound, snapshot.sound.engine)
                        project = project.with_sound(dressed(sound, snapshot.sound))
                case AutomationContent(target, points):
                    if found := automation.resolve(project, target):
                        field, write = found
                        value = automation.value_at(field, points, (now - leaf.origin) / BEAT)
                        project = write(value)
        return project

    def follow(self, project: Project, open_strips: Set[str], now: int) -> None:
        """Makes what sounds agree with what covers the playhead."""
        state = (self._leaves, project, open_strips)
        if len(self._followed) and all(a is b for a, b in zip(state, self._followed, strict=True)):
            return
        self._followed = state
        runs: dict[Hashable, Run] = {}
        held: dict[Hashable, Leaf] = {}
        for path, leaf in self._leaves.items():
            element = leaf.element
            if isinstance(element, TimedNote):
                held[(path, leaf.sound, element.pitch)] = leaf
            elif isinstance(content := element.content, AudioContent):
                if content.strip in open_strips:
                    held[_Audio(path, content, leaf.origin, leaf.gain)] = leaf
            elif isinstance(content, PatternContent):
                key = (path, content, leaf.origin)
                runs[key] = self._run(project, key, content, leaf, now)
        if ended := self.runs.keys() - runs.keys():
            self._queue.cut(now, ended.__contains__)
        self.runs = runs  # swapped whole: other threads read it
        for gone in [key for key in self._held if key not in held]:
            self._release(gone, now)
        for new, leaf in held.items():
            if new not in self._held:
                self._held[new] = self._start(project, leaf, now)

    def playheads(self) -> Iterator[tuple[Playhead, Hashable, Leaf]]:
        for key, run in self.runs.items():
            for playhead in run.player.playheads.values():
                if playhead.next_tick < run.leaf.end:
                    yield playhead, key, run.leaf

    def _run(
        self, project: Project, key: Hashable, content: PatternContent, leaf: Leaf, now: int
    ) -> Run:
        strip = next(strip for strip in project.strips if strip.id == content.strip)
        strip = strip.but(pattern=content.pattern)
        if self.lap:
            project = project.but(seed=dice.scramble(project.seed, self.lap))
        known = self.runs.get(key)
        player = known.player if known else StripPlayer(strip, leaf.origin)
        player.follow(project, strip, now)
        if not known:
            for playhead in player.playheads.values():
                self._queue.strike(scaled(playhead.resume(project, now), leaf.gain), key)
        return Run(player, leaf)

    def _start(self, project: Project, leaf: Leaf, now: int) -> int | None:
        element, serial = leaf.element, next_serial()
        if isinstance(element, Clip):
            assert isinstance(element.content, AudioContent)
            skipped = self._clock.frames(now - leaf.origin)
            strip, path = element.content.strip, element.content.path
            self._queue.add(now, Tape(serial, strip, path, round(skipped), leaf.gain))
            return serial
        sound = next(sound for sound in project.sounds() if sound.id == leaf.sound)
        velocity = round(element.velocity * leaf.gain, 6)
        # A drum has no middle to start from.
        if velocity and (sound.spec.melodic or now == leaf.origin):
            seed = dice.sound_seed(project.seed, sound.id) + element.pitch
            noise = dice.scramble(seed, now * 16 + dice.NOISE)
            self._queue.add(now, Note(sound, serial, element.pitch, velocity, {}, noise))
            return serial if sound.spec.melodic else None
        return None

    def _release(self, key: Hashable, now: int) -> None:
        if serial := self._held.pop(key):
            self._queue.add(now, Release(serial))


class _Audio(NamedTuple):
    """If any of this changes, the audio starts afresh."""

    path: Hashable
    content: AudioContent
    origin: int
    gain: float


def scaled(strikes: list[Strike], gain: float) -> list[Strike]:
    if gain == 1:
        return strikes
    softer = (s.note._replace(velocity=round(s.note.velocity * gain, 6)) for s in strikes)
    return [s._replace(note=note) for s, note in zip(strikes, softer, strict=True) if note.velocity]


def _is_overlay(leaf: Leaf) -> bool:
    content = leaf.element.content if isinstance(leaf.element, Clip) else None
    return isinstance(content, AutomationContent | SnapshotContent)


def _precedence(leaf: Leaf) -> tuple[bool, int, int]:
    """Automation moves a snapshot's settings; of two clips for one setting, the lower wins."""
    assert isinstance(leaf.element, Clip)
    return isinstance(leaf.element.content, AutomationContent), leaf.element.row, leaf.element.id


def _next_move(leaf: Leaf, now: int) -> float:
    """When an overlay's value next changes. A level stretch costs nothing."""
    assert isinstance(leaf.element, Clip)
    if not isinstance(content := leaf.element.content, AutomationContent):
        return math.inf
    place = automation.points_until(content.points, (now - leaf.origin) / BEAT)
    if place == len(content.points):
        return math.inf
    point = max(leaf.origin + ticks(content.points[place].beat), now + 1)
    level = place == 0 or content.points[place - 1].value == content.points[place].value
    return point if level else min(point, next_multiple(now + 1, _AUTOMATION_GRID))
