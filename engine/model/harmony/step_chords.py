"""Writing notes on a step so that they follow the key, taking them apart, and inverting them."""

from collections.abc import Mapping, Sequence
from statistics import multimode
from typing import NamedTuple

from engine.model.errors import UserError
from engine.model.harmony.pitched import is_drum, own_note
from engine.model.notes import MAX_DEGREE, Chord
from engine.model.pattern import NOTE_VALUES, NoteValues, Step
from engine.model.scales import Scale
from engine.model.sound import Sound

IN_KEY = Step(active=True, note=0)  # a new note; its degree is found when it joins a step


def with_pitches(step: Step, pitches: Sequence[int], scale: Scale) -> Step:
    """The step with some different MIDI notes: as degrees if it can be, and otherwise as fixed
    pitches. If there are as many as before, each takes the own values of the note in its place."""
    degrees = [d for p in pitches if (d := scale.degree(p)) is not None and d <= MAX_DEGREE]
    if not degrees or len(degrees) < len(pitches):
        return step.with_notes(note=None, degrees=(), pitches=tuple(pitches))
    lowest, *others = rising = sorted(degrees)
    new = step.with_notes(note=lowest, degrees=tuple(d - lowest for d in others), pitches=())
    return new.with_own({i: new.own_values(degrees.index(d)) for i, d in enumerate(rising)})


class StepChords(NamedTuple):
    """Takes one sound's steps apart into notes, and puts notes together. A note is a step with that
    note's values, filed under its pitch. It has `pitches` if it does not follow the key."""

    sound: Sound
    scale: Scale

    def split(self, step: Step) -> dict[int, Step]:
        pitches = step.notes(self.scale) or (own_note(self.sound, self.scale.key, step),)
        return {pitch: step.for_note(index) for index, pitch in enumerate(pitches)}

    def joined(self, notes: Mapping[int, Step], base: Step) -> Step:
        """`base` with these notes. It takes their commonest values, and the longest length."""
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
        step = base.but(note=None, degrees=(), pitches=(), own=(), **shared)
        return self._named(step, pitches, rising).with_own(dict(enumerate(own)))

    def _named(self, step: Step, pitches: list[int], notes: list[Step]) -> Step:
        fixed, drum = any(note.pitches for note in notes), is_drum(self.sound)
        at_own_note = pitches == [own_note(self.sound, self.scale.key, step)]
        if at_own_note and not fixed and (drum or notes[0].note is None):
            return step
        if fixed or drum:
            return step.but(pitches=tuple(pitches))
        return with_pitches(step, pitches, self.scale)


def inverted(pitches: Sequence[int], times: int) -> list[int]:
    """Raises the lowest note by an octave so many times, or lowers the highest if negative. Each
    keeps its place in the list."""
    notes, octave = list(pitches), 12 if times > 0 else -12
    for _ in range(abs(times) if len(notes) > 1 else 0):
        index = notes.index(min(notes) if times > 0 else max(notes))
        moved = notes[index] + octave
        while moved in notes:
            moved += octave
        notes[index] = moved
    return notes
