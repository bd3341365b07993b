"""What the sequencer plays, written down in beats."""

from collections import defaultdict
from dataclasses import dataclass

from engine.model.bars.metre import COMMON_TIME, metre_of
from engine.model.looper import AUDIO
from engine.model.project import Project
from engine.model.sound import Sound
from engine.sequencer.clock import BEAT, Clock
from engine.sequencer.events import (
    Control,
    Note,
    Release,
    SetMetre,
    SetMix,
    Silence,
    StartClip,
    Timed,
    Wheel,
)
from engine.storage.midi.writing import TICKS_A_BEAT

_HIT = 0.125  # beats given to a note that has no length


@dataclass
class TranscribedNote:
    note: Note
    start: float
    end: float | None = None

    @property
    def pitch(self) -> int:
        sound = self.note.sound
        return sound.spec.midi_note({**sound.params, **self.note.params}, self.note.pitch)

    def param(self, name: str) -> float:
        return float(self.note.params.get(name, self.note.sound.param(name)))


class Transcript:
    def __init__(self, rate: int, project: Project) -> None:
        self.tempos = {0.0: project.bpm * project.speed}  # by beat; a step is always a sixteenth
        self.metres = {0.0: metre_of(COMMON_TIME)}  # by beat
        self.sounds: dict[str, Sound] = {}  # by id, each as it was last
        # By sound id. A Sound is a midi sound's settings from then on.
        self.events: defaultdict[str, list[tuple[float, TranscribedNote | Wheel | Control | Sound]]]
        self.events = defaultdict(list)
        self.has_audio = False
        self._clock, self._bpm = Clock(rate, self.tempos[0]), self.tempos[0]
        self._held: dict[int, TranscribedNote] = {}

    def listen(self, events: list[Timed]) -> None:
        for frame, event in events:
            beat = self._beat(frame)
            match event:
                case Note(sound):
                    played = TranscribedNote(
                        event, beat, None if sound.holds(event.params) else beat + _HIT
                    )
                    self.events[sound.id].append((beat, played))
                    if played.end is None:
                        self._held[event.serial] = played
                case Release(serial) if serial in self._held:
                    self._held.pop(serial).end = beat
                case Wheel(sound) | Control(sound):
                    self.events[sound.id].append((beat, event))
                case SetMix(project):
                    self._follow(project, frame, beat)
                case SetMetre(metre):
                    self.metres[beat] = metre
                case Silence():
                    self._release_all(beat)
                case StartClip():
                    self.has_audio = True

    def finish(self, frame: int) -> float:
        """Ends every note by the last frame, and returns its beat."""
        end = self._beat(frame)
        self._release_all(end)
        self.metres = {beat: metre for beat, metre in self.metres.items() if beat < end}
        for events in self.events.values():
            for _, event in events:
                if isinstance(event, TranscribedNote) and event.end is not None:
                    event.end = min(event.end, end)
        return end

    def _beat(self, frame: int) -> float:
        return round(self._clock.tick(frame) / BEAT * TICKS_A_BEAT) / TICKS_A_BEAT

    def _follow(self, project: Project, frame: int, beat: float) -> None:
        if (bpm := project.bpm * project.speed) != self._bpm:
            self._clock.set_tempo(bpm, frame)
            self._bpm = self.tempos[beat] = bpm
        self.has_audio |= any(c.kind == AUDIO and c.current.takes for c in project.channels)
        for sound in project.sounds():
            if sound.spec.sends_midi and sound != self.sounds.get(sound.id):
                self.events[sound.id].append((beat, sound))
            self.sounds[sound.id] = sound

    def _release_all(self, beat: float) -> None:
        while self._held:
            self._held.popitem()[1].end = beat
