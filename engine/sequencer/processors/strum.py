"""Strum: the notes of a chord start one after another, and each keeps its length."""

from collections.abc import Sequence

from engine.sequencer.clock import BEAT
from engine.sequencer.events import Event, Note, Release
from engine.sequencer.processors.interface import Moment, NoteProcessor, chords_in
from engine.sequencer.processors.voicing import whole_pitch
from engine.sequencer.queue import NoteQueue


class Strum(NoteProcessor):
    def __init__(self) -> None:
        self._queue = NoteQueue()
        self._delays: dict[int, int] = {}  # ticks, by the serial of a note that has yet to end

    def process(self, events: Sequence[Event], now: Moment) -> Sequence[Event]:
        for notes in chords_in(events, lambda note: note.sound.strum):
            gap = notes[0].sound.strum * now.project.bpm * now.project.speed * BEAT / 60_000
            _, *later = sorted(notes, key=whole_pitch, reverse=gap < 0)
            self._delays |= {n.serial: round(abs(gap) * index) for index, n in enumerate(later, 1)}
        if not self._delays:
            return events
        passed = []
        for event in events:
            if isinstance(event, Note | Release) and event.serial in self._delays:
                self._queue.add(now.tick + self._delays[event.serial], event)
                if isinstance(event, Release) or not event.sound.holds(event.params):
                    del self._delays[event.serial]
            else:
                passed.append(event)
        self.due = self._queue.due
        return passed

    def play(self, now: Moment) -> Sequence[Event]:
        events = self._queue.pop()
        self.due = self._queue.due
        return events

    def jump(self, now: Moment) -> None:
        self._queue.cut(now.tick, lambda owner: True)
        self._delays, self.due = {}, self._queue.due

    def let_go(self) -> Sequence[Event]:
        self._queue.cut(0, lambda owner: True)
        releases, self._delays = self._queue.pop(), {}
        self.due = self._queue.due
        return releases
