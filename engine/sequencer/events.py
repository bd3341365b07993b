"""What the sequencer tells the mixer. Events come in time order, each with its frame."""

from itertools import count
from typing import Any, NamedTuple

from engine.model.bars.metre import Metre
from engine.model.kinds import clamp
from engine.model.pattern import Params
from engine.model.project import Project
from engine.model.sound import Sound
from engine.model.targets import Target
from engine.sequencer.loop_events import LoopEvent


class Note(NamedTuple):
    sound: Sound
    serial: int  # names the voice, for its release and for a slide
    pitch: int | None  # None is the sound's own
    velocity: float
    params: Params  # those that differ on this note
    noise: int  # seed
    step: int | None = None  # None when played by hand
    after: "Slide | None" = None
    place: int | None = None  # the music's tick before swing and nudge; None when played by hand
    detune: float = 0.0  # semitones, which a tuning adds to the pitch

    @property
    def own_pitch(self) -> float:
        """What it plays if `pitch` is None."""
        return float(self.params.get("pitch", self.sound.param("pitch")))


class Duck(NamedTuple):
    """A note that a solo has silenced. It still ducks, so the soloed strip sounds as in the mix."""

    sound: Sound
    velocity: float


class Slide(NamedTuple):
    """The note from which another one glides."""

    serial: int
    pitch: float


class StartClip(NamedTuple):
    """Start playing an audio file into a strip, until its release."""

    serial: int
    strip: str
    path: str
    skipped: int  # frames from its start
    gain: float


class Release(NamedTuple):
    serial: int


class Wheel(NamedTuple):
    """A sound's pitch wheel has moved."""

    sound: Sound
    position: float  # -1 to 1
    semitones: float  # what that comes to on a synth of ours


class Control(NamedTuple):
    """A controller's value, for a midi sound to pass on."""

    sound: Sound
    number: int  # PRESSURE is channel pressure
    value: int


PRESSURE = 128


class Click(NamedTuple):
    """The metronome."""

    accent: bool


class ClockPulse(NamedTuple):
    """A pulse of MIDI clock."""

    number: int | None  # from the start of the music; None while it is stopped


class Silence(NamedTuple):
    """Fade out everything that sounds."""


class SetMetre(NamedTuple):
    """A bar starts in another metre, or early. Only a transcript has a use for it."""

    metre: Metre


class SetMix(NamedTuple):
    """The project as it should sound: with springs, queued mutes and previews applied."""

    project: Project


class Segment(NamedTuple):
    """A stretch of a curve, between two of the clock's ticks. It is level before and after."""

    first_tick: int
    last_tick: int
    start: float
    end: float
    log: bool = False  # it moves by equal ratios

    @classmethod
    def level(cls, value: float) -> "Segment":
        return cls(0, 1, value, value)

    def at(self, tick: float) -> float:
        along = clamp((tick - self.first_tick) / (self.last_tick - self.first_tick), 0, 1)
        if self.log:
            return float(self.start * (self.end / self.start) ** along)
        return self.start + (self.end - self.start) * along


class Ramp(NamedTuple):
    """A target follows a segment, in place of the project's value. None ends that."""

    target: Target
    segment: Segment | None


class SetClock(NamedTuple):
    """The clock that ramps run on: it stands on a tick at an instant."""

    tick: float
    instant: float
    ticks_a_frame: float


class PreviewFile(NamedTuple):
    """Play some stereo frames into the master, in place of any earlier preview."""

    frames: Any  # None only ends that


next_serial = count(1).__next__

Event = (
    Note
    | Duck
    | StartClip
    | Release
    | Wheel
    | Control
    | Click
    | ClockPulse
    | Silence
    | SetMetre
    | SetMix
    | Ramp
    | SetClock
    | PreviewFile
    | LoopEvent
)
Timed = tuple[int, Event]
