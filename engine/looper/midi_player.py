"""A MIDI channel. It sends its notes as key presses, so that they reach any sound."""

import heapq
import math
from bisect import bisect_left
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import count

from engine.looper.channel_player import ChannelPlayer, Report
from engine.looper.midi_recorder import BY_BEAT, MidiRecorder, StrokePairer, at_rest
from engine.looper.timing import Timing, ticks_of
from engine.model.looper import MAX_PLAYED, Channel, Played, Take
from engine.sequencer import cues
from engine.sequencer.clock import BEAT
from engine.sequencer.looping import StartTake

_ROOM = 2000  # events, for what is played between a take's limit and its end


class MidiPlayer(ChannelPlayer):
    def __init__(
        self, channel: Channel, timing: Timing, report: Report, faults: deque[str]
    ) -> None:
        super().__init__(channel, timing, report, faults)
        self.midi_recorder: MidiRecorder | None = None
        self._strokes = StrokePairer()
        self._heard: tuple[object, ...] = ()  # what the notes that sound depend on
        self._takes: tuple[Take, ...] = ()
        self._cursor = 0  # the first tick that is still to be played
        self._coming: float = math.inf  # the next on which anything starts
        self._ends: list[tuple[int, int]] = []  # a heap of each sounding note's tick and serial
        self._ended = 0  # the tick on which the last take did
        self._serials = count()
        self._moved: dict[tuple[str, str, int | None], Played] = {}  # wheels and pedals left so

    def listen(self, cue: cues.Gesture | cues.Hit | cues.Panic) -> None:
        """Something has been played by hand."""
        tap = self.channel.tap
        if tap and getattr(cue, "sound", tap) != tap:
            return
        for stroke in self._strokes.take(cue, self._timing.heard):
            if self.midi_recorder:
                self.midi_recorder.add(stroke)
        if self.midi_recorder:
            self.midi_recorder.settle(self._timing.now)
            self._look_ahead(self._timing.now)
            if self.midi_recorder.count > MAX_PLAYED - _ROOM and self.armed is self.taking:
                self.close_when_full(f"{MAX_PLAYED} notes and moves")

    def _begin(self, order: StartTake, tick: int) -> None:
        self.midi_recorder = MidiRecorder(
            tick, tick if self.origin is None else self.origin, self.length
        )
        if self.length:  # what went into the take beneath must not be doubled
            self._strokes.forget(before=self._ended)
        for stroke in self._strokes.since(tick):
            self.midi_recorder.add(stroke)

    def _end(self, tick: int, length: int) -> Take | None:
        assert self.midi_recorder
        midi_recorder, self.midi_recorder, self._ended = self.midi_recorder, None, tick
        played = midi_recorder.finished(self._strokes.held(), tick, length)
        return Take(played=played) if played or not self.length else None

    def _so_far(self, tick: int, length: int) -> Take | None:
        midi_recorder = self.midi_recorder
        played = midi_recorder and midi_recorder.copy().finished(self._strokes.held(), tick, length)
        return Take(played=played) if played else None

    def _drop(self) -> None:
        self.midi_recorder = None

    def _sound(self, tick: int) -> None:
        heard, takes = (self.scene.id, self.origin, self.channel.target), self.scene.takes
        if heard != self._heard or takes[: len(self._takes)] != self._takes:
            self._let_go()
        if heard[:2] != self._heard[:2]:
            self._cursor = tick
        self._heard, self._takes = heard, takes
        self._cursor = max(self._cursor, tick)
        self._look_ahead(self._cursor)

    def _lists(self) -> list[Sequence[Played]]:
        dubbed = [self.midi_recorder.played] if self.midi_recorder else []
        return [*(take.played for take in self.scene.takes), *dubbed]

    def _look_ahead(self, tick: int) -> None:
        self._coming, length = math.inf, self.length
        if self.origin is None:
            return
        tick = max(tick, self._cursor)
        place = (tick - self.origin) % length
        # It also wakes at each wrap, to take up what was overdubbed at the last moment.
        found = (next(_from(played, place), None) for played in self._lists())
        first = min((ticks_of(each.beat) for each in found if each), default=length)
        self._coming = tick - place + min(first, length)

    def _next_tick(self) -> float:
        return min(self._ends[0][0], self._coming) if self._ends else self._coming

    def _next_cue(self) -> float:
        return self._timing.instant_of(self._next_tick())

    def _cue(self) -> None:
        tick = int(self._next_tick())
        while self._ends and self._ends[0][0] <= tick:
            self._lift(heapq.heappop(self._ends)[1])
        if tick < self._coming or self.origin is None:
            return
        if self.midi_recorder:
            self.midi_recorder.settle(tick)
        place = (tick - self.origin) % self.length
        for played in self._lists():
            for each in _from(played, place):
                if ticks_of(each.beat) > place:
                    break
                self._play(each, tick)
        self._cursor = tick + 1
        self._look_ahead(self._cursor)

    def _play(self, played: Played, tick: int) -> None:
        sound, take = self.channel.target or played.sound, self._timing.sequencer.take
        if played.kind == "note":
            velocity = min(played.value * self.scene.level * self.channel.level, 1.0)
            if velocity:
                serial = next(self._serials)
                take(cues.Press((self, serial), sound, played.number, velocity))
                heapq.heappush(self._ends, (tick + max(ticks_of(played.length), 1), serial))
            return
        self._moved[sound, played.kind, played.number] = played
        if played.kind == "bend":
            take(cues.Bend(sound, played.value, played.semitones))
        else:
            take(cues.Controller(sound, played.number or 0, round(played.value)))

    def _lift(self, serial: int) -> None:
        self._timing.sequencer.take(cues.Lift((self, serial)))

    def _let_go(self) -> None:
        """Newest last, so that a single voice does not glide back to each of them."""
        for serial in sorted(serial for _, serial in self._ends):
            self._lift(serial)
        moved, self._ends = list(self._moved.items()), []
        for (sound, _, _), played in moved:
            if at_rest(played) is not None and played.kind == "bend":
                self._timing.sequencer.take(cues.Bend(sound, 0.0, 0.0))
            elif at_rest(played) is not None:
                self._timing.sequencer.take(cues.Controller(sound, played.number or 0, 0))
        self._moved.clear()


def _from(played: Sequence[Played], place: int) -> Iterator[Played]:
    first = bisect_left(played, (place - 0.5) / BEAT, key=BY_BEAT)
    return (played[index] for index in range(first, len(played)))
