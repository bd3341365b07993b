"""Performance state that is not part of the project: play, record, the cursor and tap tempo."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

from engine.model.arrangement.timeline import TimedNote
from engine.model.project import Project
from engine.model.sound import Sound


class Cursor(NamedTuple):
    """The sound and step that a MIDI controller plays and edits."""

    sound: str = ""  # an id
    step: int = 1
    moves: int = 0  # counts moves not made by an app, so that apps know when to follow
    in_roll: bool = False  # there, notes follow the key, and recording while stopped enters them
    length: float | None = None  # of an entered note in steps, if not the usual
    sequence: str = ""  # the id of one that takes its sound's notes in place of the steps
    beat: float = 0  # within that

    def sound_in(self, project: Project) -> Sound | None:
        """The selected sound; until there is one, the first melodic sound."""
        sounds = list(project.sounds())
        return min(sounds, key=lambda s: (s.id != self.sound, not s.spec.melodic), default=None)


class OpenNote(NamedTuple):
    """A note that has been recorded, and whose length is not known yet."""

    sound: str
    pattern: str
    step: int
    start: int  # a tick
    step_ticks: int
    pitches: tuple[int, ...]


class OpenTimedNote(NamedTuple):
    """A key that is being recorded into a sequence."""

    sequence: str
    notes: tuple[TimedNote, ...]
    start: int  # a tick


class Carried(NamedTuple):
    """A run of moves of one selection. Each starts afresh from where the run did."""

    before: Project
    origin: str  # the selection there
    project: Project  # after the latest move
    selection: str
    time: float = 0  # how far it has come
    rows: int = 0


class Hold(NamedTuple):
    """Something that lasts while a key is down."""

    finish: Callable[[int | None], None]  # takes the tick of the release, or None for a tap
    lapses: float = inf  # in the machine's seconds


@dataclass
class RecordingPass:
    """What has been recorded since recording was turned on."""

    begun: set[str] = field(default_factory=set)  # the sounds that it has notes for
    begun_sequences: set[str] = field(default_factory=set)
    timed: dict[Hashable, OpenTimedNote] = field(default_factory=dict)  # by key
    open: dict[Hashable, OpenNote] = field(default_factory=dict)  # by key
    last: tuple[str, int] | None = None  # the sound and tick of the last note
    locked: dict[tuple[str, str], int] = field(default_factory=dict)  # ticks, by sound and param


@dataclass
class Performance:
    playing: bool = False
    recording: bool = False
    metronome: bool = False
    previewing: bool = False
    entering: bool = False  # notes are written on the step under the cursor
    learning: str | None = None  # what the next control to move will be mapped to
    cursor: Cursor = field(default_factory=Cursor)
    entry_keys: set[Hashable] = field(default_factory=set)  # those down in the chord being entered
    recording_pass: RecordingPass = field(default_factory=RecordingPass)
    holds: dict[str, Hold] = field(default_factory=dict)  # by key
    carried: Carried | None = None
    taps: list[float] = field(default_factory=list)
