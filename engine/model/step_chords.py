"""Takes a step apart into its notes, and puts notes together as a step."""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import multimode

from engine.model.errors import UserError
from engine.model.harmony.pitched import is_drum, own_note
from engine.model.notes import Chord, Degree
from engine.model.pattern import NOTE_VALUES, NoteValues, Step
from engine.model.project import Project
from engine.model.scales import Scale
from engine.model.sound import Sound

# By pitch. Each is a step of one note, which has `pitches` if that note does not follow the key.
Notes = Mapping[int, Step]
IN_KEY = Step(active=True, note=0)  # a new note; its degree is found when it joins a step


@dataclass(frozen=True)
class StepChords:
    """How one sound's steps name their notes."""

    scale: Scale
    own_pitch: int  # what a step with no note plays
    is_drum: bool

    @classmethod
    def of(cls, project: Project, sound: Sound) -> "StepChords":
        return cls(project.tuning, own_note(sound, project.key), is_drum(sound))

    def split(self, step: Step) -> dict[int, Step]:
        pitches = step.notes(self.scale) or (self.own_pitch,)
        return {pitch: step.for_note(index) for index, pitch in enumerate(pitches)}

    def joined(self, notes: Notes, base: Step) -> Step:
        """`base` with these notes. They become degrees, unless one is absolute or has no degree."""
        if len(notes) > Chord.most:
            raise UserError(f"a step holds at most {Chord.most} notes")
        pitches = sorted(notes)
        rising = [notes[pitch] for pitch in pitches]
        shared = {name: max(multimode(getattr(n, name) for n in rising)) for name in NOTE_VALUES}
        shared["length"] = max(note.length for note in rising)
        own = (
            NoteValues(**{k: getattr(note, k) for k, v in shared.items() if getattr(note, k) != v})
            for note in rising
        )
        step = self._named(base.but(note=None, degrees=(), pitches=(), **shared), pitches, rising)
        return step.with_own(dict(enumerate(own)))

    def _named(self, step: Step, pitches: list[int], notes: list[Step]) -> Step:
        absolute = any(note.pitches for note in notes)
        if pitches == [self.own_pitch] and not absolute and (self.is_drum or notes[0].note is None):
            return step
        found = (self.scale.degree(pitch) for pitch in pitches)
        degrees = [degree for degree in found if degree is not None and Degree().accepts(degree)]
        if absolute or self.is_drum or len(degrees) < len(pitches):
            return step.but(pitches=tuple(pitches))
        return step.but(note=degrees[0], degrees=tuple(each - degrees[0] for each in degrees[1:]))
