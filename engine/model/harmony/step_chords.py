"""Writing notes on a step so that they follow the key, and inverting them."""

from collections.abc import Sequence

from engine.model.notes import MAX_DEGREE
from engine.model.pattern import Step
from engine.model.scales import Scale


def with_pitches(step: Step, pitches: Sequence[int], scale: Scale) -> Step:
    """The step with some different MIDI notes: as degrees if it can be, and otherwise as fixed
    pitches. If there are as many as before, each takes the own values of the note in its place."""
    degrees = [d for p in pitches if (d := scale.degree(p)) is not None and d <= MAX_DEGREE]
    if not degrees or len(degrees) < len(pitches):
        return step.with_notes(note=None, degrees=(), pitches=tuple(pitches))
    lowest, *others = rising = sorted(degrees)
    new = step.with_notes(note=lowest, degrees=tuple(d - lowest for d in others), pitches=())
    return new.with_own({i: new.own_values(degrees.index(d)) for i, d in enumerate(rising)})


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
