"""The interface that every step source implements. A step source decides which steps play."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple, Protocol

from engine.model.bars.metre import Metre
from engine.model.pattern import Register, Step, Track
from engine.model.scales import Scale


class LoopTiming(Protocol):
    """Where a track's steps fall. A count is a number of steps since the pattern started."""

    @property
    def track(self) -> Track: ...

    @property
    def origin(self) -> int: ...

    @property
    def seed(self) -> int: ...

    def tick(self, count: int) -> int: ...

    def place(self, count: int, length: int) -> int: ...


class SourceInput(NamedTuple):
    """What a source may read while it plays."""

    settings: Any  # the sound's field that the source names, or None
    loop: LoopTiming
    tuning: Scale
    seed: int  # the sound's; unlike the loop's, it is the same on each pass of the timeline
    leaving: bool  # another pattern is queued


class StepGenerator:
    """A source's play state for one sound. This base has none, and plays steps as stored."""

    register: Register = ()  # shown in the app while it plays

    def follow(self, given: SourceInput, *, reset: bool = False) -> None:
        """Takes an edit or a new pattern. `reset` returns to what the pattern stores."""

    def step(self, given: SourceInput, count: int, stored: Step) -> Step:
        """The step to play at a count. Called once for each step that may play, in order."""
        return stored


class StepSource(ABC):
    name: str
    settings: str | None = None  # the field of `Sound`, and the command scope, with its settings
    generates: bool = False  # it makes notes of its own, so it must hear of every edit

    @abstractmethod
    def may_play(self, step: Step) -> bool:
        """Whether a stored step can sound."""

    @abstractmethod
    def generator(self) -> StepGenerator: ...

    def playable(self, track: Track, bar: Metre) -> list[int]:
        """The numbers of the steps that can sound."""
        return [number for number in track.loop(bar) if self.may_play(track.step(number))]
