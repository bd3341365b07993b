"""The interface that every note processor implements."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from engine.model.harmony.chords import ChordSymbol
from engine.model.project import Project
from engine.sequencer.clock import Bars
from engine.sequencer.events import Event, Note


class Harmony(NamedTuple):
    """What is in force at one place in the music."""

    transpose: int
    chord: ChordSymbol | None


class Moment(NamedTuple):
    """What a processor may read."""

    tick: int  # of the clock, which runs on while the music is stopped
    zero: int  # the clock's tick at the music's tick 0
    playing: bool
    project: Project
    bars: Bars
    harmony_at: Callable[[int], Harmony]  # takes a tick of the music

    def harmony_of(self, note: Note) -> Harmony:
        """A note that is nudged across a bar line keeps the chord of its own bar."""
        return self.harmony_at(self.tick - self.zero if note.place is None else note.place)


class NoteProcessor:
    """It passes on every event that it does not use. Each note that it starts must also end."""

    due: float = math.inf  # the clock's tick on which it next has events of its own

    def process(self, events: Sequence[Event], now: Moment) -> Sequence[Event]:
        """Takes events that fall on one tick, and gives those that go on at once."""
        raise NotImplementedError

    def play(self, now: Moment) -> Sequence[Event]:
        """Its own events, when they are due."""
        return ()

    def jump(self, now: Moment) -> None:
        """The music has started, stopped or moved. Its notes are about to be released."""

    def let_go(self) -> Sequence[Event]:
        """Forgets every note, and gives the releases that it still owed."""
        return ()


def chords_in(events: Sequence[Event], wanted: Callable[[Note], object]) -> list[list[Note]]:
    """The wanted notes, by sound."""
    found: dict[str, list[Note]] = {}
    for event in events:
        if isinstance(event, Note) and wanted(event):
            found.setdefault(event.sound.id, []).append(event)
    return list(found.values())
