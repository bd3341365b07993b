"""What the parts of MIDI need of the rig."""

from collections.abc import Callable, Hashable
from typing import Protocol

from engine.commands.session import Session
from engine.sequencer import cues

Job = Callable[[Session], object]


class MidiHost(Protocol):
    @property
    def session(self) -> Session:
        """Only to be read. To change anything, use `later`."""

    def post(self, *batch: cues.Cue) -> None:
        """Posts cues to the sequencer without waiting for a running command."""

    def play(self, cue: cues.Cue) -> None:
        """Like `post`, for what is played: on JACK it keeps the timing of the messages."""

    def later(self, job: Job, key: Hashable = None) -> None:
        """Runs a job in its turn. It replaces any with the same key that is still waiting."""

    def notify(self, text: str) -> None: ...

    def now(self) -> float: ...

    def instant_at(self, seconds: float) -> float:
        """The sequencer's instant that goes with a message at a time."""

    def tick_at(self, seconds: float) -> int:
        """The tick of the music that is heard at a time."""
