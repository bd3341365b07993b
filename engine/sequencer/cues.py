"""What other threads ask of the sequencer. Cues are taken in order, at the look-ahead point."""

from collections.abc import Hashable
from typing import Any, NamedTuple

from engine.model.project import Project
from engine.model.sound import Sound
from engine.sequencer.looping import LoopCue
from engine.sequencer.timeline.clip_index import ClipIndex
from engine.sequencer.timeline.tempo_map import TempoMap


class SetProject(NamedTuple):
    """Play this project from now on."""

    project: Project
    clip_index: ClipIndex | None = None  # of its timeline, whenever that may be played
    slices_heard: int = 0  # how many of the sequencer's slices the project has been through
    catching_up: bool = False  # it only repeats what the sequencer reported
    tempo: TempoMap | None = None  # with a clip_index that has audio


class Go(NamedTuple):
    slice: str


class ClipsLoaded(NamedTuple):
    """More audio files have been loaded."""


class Play(NamedTuple):
    on: bool
    count_in: int = 0  # bars of clicks before it starts


class Locate(NamedTuple):
    tick: int | None  # None is the start: in a song, of the active slice


class Panic(NamedTuple):
    """Silence every voice and tail."""


class SwitchNow(NamedTuple):
    """Take the patterns that the project asks for without waiting, and without losing the place."""

    realign: bool = False  # play them as if they had all run from the start


class SwitchTogether(NamedTuple):
    """Let the switches queued on these strips land on one boundary, the last of theirs."""

    strips: tuple[str, ...]


class GrabFilter(NamedTuple):
    """A filter was moved, if only to where it stood: its spring starts over."""

    strip: str


class DeferMute(NamedTuple):
    """Keep a strip's or a sound's mute as it now sounds until the next bar."""

    scope: str  # "strip" or "sound"
    id: str


class MuteNow(NamedTuple):
    """A mute was set outright: it no longer waits for the bar."""

    scope: str
    id: str


class Reseed(NamedTuple):
    """Put a sound's Turing register back to what its pattern holds."""

    sound: str


class Preview(NamedTuple):
    """Let this stand in for the sound with the same id; None ends it."""

    sound: Sound | None


class Audition(NamedTuple):
    """Play the start of an audio file over the music; None ends it."""

    path: str | None
    frames: Any = None  # the file loader fills these in


class Fill(NamedTuple):
    mode: str  # "on", "off" or "once"


class Metronome(NamedTuple):
    on: bool


class Hit(NamedTuple):
    """Play a sound now."""

    sound: str
    pitches: tuple[int, ...] = ()
    velocity: float = 0.85
    steps: float = 4.0  # how long a melodic sound is held


class Cover(NamedTuple):
    """A note played by hand was recorded on the step at this tick, which need not play again."""

    sound: str
    tick: int


class Press(NamedTuple):
    """Play a sound until a key is lifted."""

    key: Hashable  # names the key, so that its note ends whatever has changed since
    sound: str
    pitch: int | None  # None is the sound's own
    velocity: float


class Lift(NamedTuple):
    key: Hashable
    meant: bool = True  # or else it was pressed as a control, and no loop keeps it


class Bend(NamedTuple):
    sound: str
    position: float  # -1 to 1
    semitones: float


class Controller(NamedTuple):
    """A midi sound passes it on. For the others, the mod wheel is the mod of notes played."""

    sound: str
    number: int
    value: int


class SendClock(NamedTuple):
    """Whether to give 24 pulses a beat, for other gear to follow."""

    on: bool


class Steer(NamedTuple):
    """Follow a leader, who is at a tick on an instant. With no tick, take only its tempo."""

    bpm: float | None  # None ends the following
    shown: float = 0.0  # the tempo as people and the delay should have it: steadier
    tick: float | None = None  # compared with `Sequencer.travelled`
    instant: float = 0.0


class Align(NamedTuple):
    """The leader counts this many ticks more than the place that was last located."""

    ahead: int


class CountFrom(NamedTuple):
    """The leader's count began on this tick of the clock."""

    origin: int


Gesture = Press | Lift | Bend | Controller

Cue = (
    SetProject
    | Go
    | ClipsLoaded
    | Play
    | Locate
    | Panic
    | SwitchNow
    | SwitchTogether
    | GrabFilter
    | DeferMute
    | MuteNow
    | Reseed
    | Preview
    | Audition
    | Fill
    | Metronome
    | Hit
    | Cover
    | Gesture
    | SendClock
    | Steer
    | Align
    | CountFrom
    | LoopCue
)
