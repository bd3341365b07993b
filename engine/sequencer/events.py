"""What the sequencer tells the mixer. Events come in time order, each with its frame."""

from itertools import count
from typing import NamedTuple

from engine.model.pattern import Params
from engine.model.project import Project
from engine.model.sound import Sound


class Note(NamedTuple):
    sound: Sound
    serial: int  # names the voice, for its release and for a slide
    pitch: int | None  # None is the sound's own
    velocity: float
    params: Params  # those that differ on this note
    noise: int  # seed
    step: int | None = None  # None when played by hand
    after: "Slide | None" = None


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


class SetMix(NamedTuple):
    """The project as it should sound: with springs, queued mutes and previews applied."""

    project: Project


next_serial = count(1).__next__

Event = Note | StartClip | Release | Wheel | Control | Click | ClockPulse | Silence | SetMix
Timed = tuple[int, Event]
