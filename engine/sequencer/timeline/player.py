"""Plays the timeline.

Whenever anything may have changed, it asks the index what covers the playhead, starts what is new
and ends what is gone. An edit, a locate and the passing of time are all that one case.
"""

import math
from collections.abc import Hashable, Iterator, Set
from dataclasses import dataclass
from operator import attrgetter, is_
from typing import NamedTuple

from engine.model import dice
from engine.model.arrangement.timeline import (
    AudioContent,
    Clip,
    PatternContent,
    TimedNote,
    Timeline,
)
from engine.model.project import Project, Strip
from engine.sequencer.bar_keeper import BarKeeper
from engine.sequencer.clock import STEP, swung
from engine.sequencer.event_output import EventOutput
from engine.sequencer.events import Note, Release, StartClip, next_serial
from engine.sequencer.playhead import Playhead
from engine.sequencer.queue import NoteQueue
from engine.sequencer.step_notes import scaled, slide_from, take_nearest
from engine.sequencer.strip_player import StripPlayer, grid_of
from engine.sequencer.timeline.clip_index import MOST_AT_ONCE, ClipIndex, Leaf, ticks
from engine.sequencer.timeline.overlays import Overlays
from engine.sequencer.timeline.tempo_map import TempoMap

_DUE = attrgetter("due")
_OVERFULL = f"More than {MOST_AT_ONCE} clips and notes overlap; some are left out"


def loop_of(project: Project) -> range:
    """The ticks that repeat, if any. Less than a step would spin the scheduler."""
    start, end = ticks(project.loop_start), ticks(project.loop_end or 0)
    return range(start, max(end, start + STEP)) if end > start else range(0)


RunKey = tuple[Hashable, PatternContent, int]  # a leaf's path, what it plays, and its origin


@dataclass(slots=True)
class ClipRun:
    """A pattern clip that is playing."""

    player: StripPlayer
    leaf: Leaf
    strip: Strip  # as the project has it, to tell when it has been edited
    due: float = 0  # its next step

    def find_due(self) -> None:
        heads, end = self.player.playheads.values(), self.leaf.end
        self.due = min((head.due for head in heads if head.next_tick < end), default=math.inf)


class _Held(NamedTuple):
    """A note, or audio, that covers the playhead. Swing may yet be holding a note back."""

    serial: int | None  # if there is anything to release
    start: int
    swings: bool = False
    own_swing: float | None = None  # its sound's


@dataclass(slots=True)
class _Struck:
    """A sound's latest notes, which start together, and those before that a slide may claim."""

    start: int
    notes: list[Note]
    before: list[Note]


class TimelinePlayer:
    def __init__(
        self, queue: NoteQueue, output: EventOutput, bars: BarKeeper, rate: int, *, ramps: bool
    ) -> None:
        self._bars = bars
        self.clip_index = ClipIndex(Timeline())
        self.runs: dict[Hashable, ClipRun] = {}
        self.due: float = 0
        self.lap = 0  # of the loop; chance is rolled again on each pass
        self.overlays = Overlays(ramps=ramps)
        self._queue, self._output, self.rate = queue, output, rate
        self._tempo = TempoMap(Project())
        self._leaves: dict[Hashable, Leaf] = {}
        self._until: float = 0
        self._held: dict[Hashable, _Held] = {}
        self._struck: dict[str, _Struck] = {}  # by sound
        self._followed: tuple[object, ...] = ()
        self._project = Project()  # the one that the runs have

    def adopt(self, clip_index: ClipIndex | None, tempo: TempoMap | None, now: int) -> None:
        self._tempo = tempo or self._tempo
        if clip_index is not None and clip_index is not self.clip_index:
            self.clip_index, self._until = (
                clip_index,
                min(self._until, clip_index.spares(self.clip_index, now)),
            )

    def silence(self, now: int) -> None:
        """Ends everything. What covers the playhead is picked up again when it next moves."""
        self._leaves, self._followed, self._struck = {}, (), {}
        self.overlays.cover(())
        self._until = self.due = 0
        self.follow(Project(), set(), now)

    def restart_audio(self, now: int) -> None:
        """Picks the audio up again, now that more of it has been loaded."""
        for key in [key for key in self._held if isinstance(key, _Audio)]:
            self._release(key, now)
        self._followed, self.due = (), 0

    def move_to(self, now: int) -> None:
        if now >= self._until:
            self._leaves, self._until, overfull = self.clip_index.sounding(now)
            self.overlays.cover(self._leaves.values())
            if overfull:
                self._output.report_fault(_OVERFULL, _OVERFULL)
        self.due = self._until

    def follow(self, project: Project, open_strips: Set[str], now: int) -> None:
        """Makes what sounds agree with what covers the playhead."""
        state = (self._leaves, project.strips, open_strips)
        before, self._project = self._project, project
        regrid = grid_of(before) != grid_of(project)
        if project.swing != before.swing:
            self._reswing(project, now)
        if self._followed and not regrid and all(map(is_, state, self._followed)):
            return
        self._followed, strips = state, {strip.id: strip for strip in project.strips}
        runs: dict[Hashable, ClipRun] = {}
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
                run, strip = self.runs.get(key), strips[content.strip]
                if regrid or not (run and run.strip is strip and run.leaf == leaf):
                    run = self._run(project, strip, key, leaf, now)
                runs[key] = run
        if ended := self.runs.keys() - runs.keys():
            self._queue.cut(now, ended.__contains__)
        if ended or len(runs) != len(self.runs) or project.edited_since(before) is None:
            self.runs = _in_rack_order(project, runs)  # swapped whole: other threads read it
        else:
            self.runs = self.runs | runs
        for gone in [key for key in self._held if key not in held]:
            self._release(gone, now)
        for new, leaf in held.items():
            if new not in self._held:
                self._held[new] = self._start(project, leaf, now)

    def due_playheads(self, now: int) -> Iterator[tuple[Playhead, Hashable, Leaf]]:
        """Each is to be played before the next is asked for."""
        for key, run in self.runs.items():
            if run.due <= now:
                for playhead in run.player.playheads.values():
                    yield playhead, key, run.leaf
                run.find_due()

    def steps_due(self) -> float:
        return min(map(_DUE, self.runs.values()), default=math.inf)

    def skip(self, project: Project, sound_id: str, tick: int, now: int) -> None:
        """A step has just been recorded, and heard: the clips of its pattern pass over it."""
        wanted = {strip.id: strip.pattern for strip in project.strips}
        for run in self.runs.values():
            playhead = run.player.playheads.get(sound_id)
            if playhead and run.player.pattern.id == wanted.get(run.strip.id):
                playhead.skip(tick)
                playhead.plan(now, project.swing)
                run.find_due()

    def rebar(self, now: int) -> None:
        for run in self.runs.values():
            run.player.replan(self._project, now)
            run.find_due()

    def _reswing(self, project: Project, now: int) -> None:
        for run in self.runs.values():
            if run.player.reswing(project, now):
                run.find_due()

    def _run(self, project: Project, own: Strip, key: RunKey, leaf: Leaf, now: int) -> ClipRun:
        strip, known = own.but(pattern=key[1].pattern), self.runs.get(key)
        player = known.player if known else StripPlayer(strip, self._bars, leaf.origin, self.lap)
        player.follow(project, strip, now)
        if not known:
            for playhead in player.playheads.values():
                self._queue.add_notes(scaled(playhead.resume(project, now), leaf.gain), key)
        run = ClipRun(player, leaf, own)
        run.find_due()
        return run

    def _start(self, project: Project, leaf: Leaf, now: int) -> _Held:
        element, serial = leaf.element, next_serial()
        if isinstance(element, Clip):
            assert isinstance(element.content, AudioContent)
            skipped = (self._tempo.seconds(now) - self._tempo.seconds(leaf.origin)) * self.rate
            strip, path = element.content.strip, element.content.path
            self._queue.add(now, StartClip(serial, strip, path, round(skipped), leaf.gain))
            return _Held(serial, now)
        assert leaf.sound is not None  # notes lie only in a sequence with a sound
        sound = project.sound_with_id(leaf.sound)
        velocity = round(element.velocity * leaf.gain, 6)
        swing = sound.swing or project.swing
        due = swung(leaf.origin, swing, self._bars.lines) if leaf.swings else leaf.origin
        if not velocity or (
            due < now and not sound.needs_release()
        ):  # a drum has no middle to start from
            return _Held(None, now)
        start, seed = max(due, now), dice.sound_seed(project.seed, sound.id) + element.pitch
        roll = dice.roll(dice.scramble(seed, self.lap), dice.CHANCE, leaf.origin)
        if roll * 100 >= element.chance:
            return _Held(None, now)
        noise = dice.scramble(seed, start * 16 + dice.NOISE)
        note = Note(sound, serial, element.pitch, velocity, {}, noise, place=leaf.origin)
        self._queue.add(start, self._slid(note, element, start))
        return _Held(serial if sound.needs_release() else None, start, leaf.swings, sound.swing)

    def _slid(self, note: Note, element: TimedNote, start: int) -> Note:
        """Remembers a note. If it slides, it does so from the nearest of the notes before."""
        struck = self._struck.get(note.sound.id)
        if not struck or struck.start != start:
            struck = self._struck[note.sound.id] = _Struck(
                start, [], struck.notes if struck else []
            )
        struck.notes.append(note)
        if not (element.slide and struck.before):
            return note
        return note._replace(after=slide_from(take_nearest(struck.before, element.pitch)))

    def _release(self, key: Hashable, now: int) -> None:
        serial, start, swings, own = self._held.pop(key)
        if serial:
            end = swung(now, own or self._project.swing, self._bars.lines) if swings else now
            self._queue.add(max(end, start), Release(serial))


class _Audio(NamedTuple):
    """If any of this changes, the audio starts afresh."""

    path: Hashable
    content: AudioContent
    origin: int
    gain: float


def _in_rack_order(project: Project, runs: dict[Hashable, ClipRun]) -> dict[Hashable, ClipRun]:
    """A strip's clips stand after the last clip of the strip before, if that is playing."""
    of_strip: dict[str, list[tuple[Hashable, ClipRun]]] = {}
    for item in runs.items():
        of_strip.setdefault(item[1].strip.id, []).append(item)
    ordered, neighbour = {}, None
    for strip in project.strips:
        last = None if strip.sounds else neighbour
        for key, run in of_strip.get(strip.id, ()):
            ordered[key], last = run, run.player.stand_after(neighbour)
        neighbour = last
    return ordered
