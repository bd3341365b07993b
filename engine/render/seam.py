"""Seamless loops. The mixer hears the end of the music before its start, as it would on a second
time round, so that tails, chokes, ducking and compression all carry over the join."""

import math
from collections import defaultdict, deque
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from engine.jit.layout import QUANTUM
from engine.model.project import DELAY_BEATS, Project
from engine.sequencer.events import (
    Event,
    Note,
    Release,
    SetMix,
    Silence,
    StartClip,
    Timed,
    next_serial,
)
from engine.storage.mixdown import Write

_SHORTEST, _LONGEST = 12, 120  # seconds of run-up; the first is an envelope's longest release
_BLEND = 0.01  # seconds

StepKey = tuple[str, int | None]  # a sound's id and a step's number


class Lap:
    """Listens to one time through, and keeps as much of its end as can ring into its start."""

    def __init__(self, rate: int, seconds: float) -> None:
        """`seconds` is how much that is."""
        self.frames: int | None = None  # its length, once that is known
        self.held: set[int] = set()  # the serials that are still to be released
        self._rate, self._seconds = rate, seconds
        self._events: deque[Timed] = deque()
        self._standing: dict[int, Timed] = {}  # of older events, those that hold on; 0 is the mix
        self._opening: list[Note] = []  # the notes on frame 0
        self._first = self._last = Project()

    def listen(self, events: list[Timed]) -> None:
        for frame, event in events:
            if isinstance(event, Release) and event.serial in self.held:
                self.held.remove(event.serial)
            elif self.frames is not None and frame >= self.frames:
                continue
            elif _is_held(event):
                assert isinstance(event, Note | StartClip)
                self.held.add(event.serial)
            elif isinstance(event, Silence):
                self.held.clear()
            elif isinstance(event, SetMix):
                self._first, self._last = self._first if frame else event.project, event.project
            if isinstance(event, Note) and not frame:
                self._opening.append(event)
            self._events.append((frame, event))
            if self.frames is None:
                self._forget(frame - self._run_up_frames)

    @property
    def needed(self) -> float:
        """Seconds for which its end rings."""
        return ringing(self._last)

    @property
    def is_enough(self) -> bool:
        return self.needed <= self._seconds

    @property
    def _run_up_frames(self) -> int:
        return math.ceil(self._seconds * self._rate / QUANTUM) * QUANTUM

    def run_up(self) -> "RunUp":
        assert self.frames
        start, early = self._run_up_frames, self._early()
        self._forget(self.frames - start)
        events: list[Timed] = []
        for origin in reversed(range(start - self.frames, -self.frames, -self.frames)):
            events += self._replayed(origin, early)
        blend = min(round(_BLEND * self._rate), self.frames)
        return RunUp(start, self.frames, blend, sorted(events, key=_frame), early, self._last)

    def _early(self) -> set[StepKey]:
        """First steps that are nudged early. They play on time at a start, but round a loop
        they have been heard already, just before the join."""
        assert self.frames
        project, found = self._first, set()
        for note in self._opening:
            track = project.track_of(note.sound)
            nudge = track.step(note.step).nudge if note.step and project.mode == "pattern" else 0
            lead = -nudge * 15 * self._rate / (project.bpm * project.speed * track.speed)
            key = _key(note)
            ending = (e for frame, e in self._events if frame >= self.frames - lead - 1)
            if lead > 0 and any(isinstance(e, Note) and _key(e) == key for e in ending):
                found.add(key)
        return found

    def _forget(self, before: int) -> None:
        while self._events and self._events[0][0] < before:
            frame, event = self._events.popleft()
            if isinstance(event, Release):
                self._standing.pop(event.serial, None)
            elif isinstance(event, Silence):
                self._standing = {0: self._standing[0]}
            elif isinstance(event, SetMix) or _is_held(event):
                self._standing[getattr(event, "serial", 0)] = frame, event

    def _replayed(self, origin: int, early: set[StepKey]) -> Iterator[Timed]:
        """A lap from some frame. If that is before 0, whatever holds on starts at 0."""
        serials: defaultdict[int, int] = defaultdict(next_serial)
        for own, event in (*self._standing.values(), *self._events):
            frame = origin + own
            if isinstance(event, Note):
                if (frame < 0 and not _is_held(event)) or (not own and _key(event) in early):
                    continue
                after = event.after and event.after._replace(serial=serials[event.after.serial])
                event = event._replace(after=after)
            elif isinstance(event, StartClip):
                event = event._replace(skipped=event.skipped + max(-frame, 0))
            if isinstance(event, Note | StartClip | Release):
                event = event._replace(serial=serials[event.serial])
            yield max(frame, 0), event


class RunUp(NamedTuple):
    start: int  # the frame on which the music starts
    length: int  # frames in the loop
    blend: int  # frames
    events: list[Timed]  # the laps before the start, and the ends of notes that they hold over
    early: set[StepKey]
    project: Project  # as a lap ends

    def plays(self, frame: int, event: Event) -> bool:
        return not (frame == self.start and isinstance(event, Note) and _key(event) in self.early)

    def joined(self, write: Write) -> Write:
        """Takes the `blend` frames before the start, and then the loop, whose end fades into them.

        Free-running LFOs stand elsewhere at the end than at the start, and would leave a click.
        """
        before, done = np.zeros((self.blend, 2), np.float32), -self.blend

        def take(frames: Any) -> None:
            nonlocal done
            places = np.arange(done, done + len(frames))
            done += len(frames)
            before[places[places < 0]] = frames[places < 0]
            frames, places = frames[places >= 0], places[places >= 0] - self.length
            ending = (places >= -self.blend) & (places < 0)
            share = (np.cos(np.pi / 2 * (places[ending] + 1) / self.blend) ** 2)[:, None]
            frames[ending] += share * (before[places[ending]] - frames[ending])
            write(frames)

        return take


class RunUpMerger:
    """Gives what the mixer hears before a frame, from the music's own events until then."""

    def __init__(self, run_up: RunUp) -> None:
        self._run_up, self._events = run_up, deque(run_up.events)
        self._mix: SetMix | None = None  # the music's own at its start, until the mixer has that

    def __call__(self, events: list[Timed], end: int) -> list[Timed]:
        start, merged = self._run_up.start, []
        while self._events and self._events[0][0] < end:
            merged.append(self._events.popleft())
        for frame, event in events:
            self._mix = event if frame <= start and isinstance(event, SetMix) else self._mix
        if self._mix and start < end:
            merged.append((start, self._mix))
            self._mix = None
        merged += (timed for timed in events if self._run_up.plays(*timed))
        return sorted(merged, key=_frame)


def _frame(timed: Timed) -> int:
    return timed[0]


def _key(note: Note) -> StepKey:
    return note.sound.id, note.step


def _is_held(event: Event) -> bool:
    return isinstance(event, StartClip) or (
        isinstance(event, Note) and event.sound.holds(event.params)
    )


def ringing(project: Project) -> float:
    """Seconds for the reverb and the echoes to fall 90 dB."""
    echoes = math.log(10**-4.5) / math.log(max(project.delay_feedback, 0.01))
    echoes *= DELAY_BEATS[project.delay_time] * 60 / project.bpm
    return min(max(_SHORTEST, 1.5 * project.reverb_decay, echoes), _LONGEST)
