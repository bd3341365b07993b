"""Fitting notes onto steps, without moving any of them."""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from engine.model.bars.metre import STEPS_A_BEAT
from engine.model.notes import Chord
from engine.model.pattern import STEPS, Step
from engine.storage.midi.parts import ImportedNote

_SAME = 1e-3  # steps
_SHORTEST, _MOST_HITS = 0.05, 8  # as a step has them


class StepLayout(NamedTuple):
    steps: int  # in the whole
    page: int  # steps in each pattern


class _Hit(NamedTuple):
    """Notes that start together, or a ratchet of them."""

    place: float  # in steps from 0
    step: Step | None  # None if no step can hold them
    notes: list[ImportedNote]


def velocity_of(note: ImportedNote) -> float:
    return round(note.velocity / 127, 4)


def fitted(
    notes: list[ImportedNote], grid: StepLayout, *, drum: bool
) -> tuple[dict[int, Step], list[ImportedNote]]:
    """Steps by their index from 0, and the notes that fit no step. The notes' times are in beats.

    A melody that is mostly off the grid is left whole, so that it can be edited in one place.
    """
    hits = list(_ratcheted(list(_hits(notes, drum))))
    chosen: dict[int, _Hit] = {}
    for hit in hits:
        # Halfway between two steps, either will do.
        for place in sorted({math.ceil(hit.place - 0.5), math.floor(hit.place + 0.5)}):
            rival = chosen.get(place)
            nearer = not rival or abs(hit.place - place) < abs(rival.place - place)
            if nearer and _fits(hit, place, grid, drum):
                chosen[place] = hit
                break
    kept = {hit.place for hit in chosen.values()}
    left = [note for hit in hits if hit.place not in kept for note in hit.notes]
    if not drum and len(left) > len(notes) / 2:
        return {}, notes
    steps = ((place, hit.step, round(hit.place - place, 5) + 0.0) for place, hit in chosen.items())
    return {place: step.but(nudge=nudge) for place, step, nudge in steps if step}, left


def _hits(notes: list[ImportedNote], drum: bool) -> Iterator[_Hit]:
    for start, together in groupby(notes, lambda note: note.start):
        chord = list(together)
        first, pitches = chord[0], tuple(sorted({note.pitch for note in chord}))
        step = Step(active=True, velocity=velocity_of(first))
        if not drum:
            length = max(round((first.end - start) * STEPS_A_BEAT, 5), _SHORTEST)
            step = step.but(pitches=pitches, length=length)
        alike = all((note.velocity, note.end) == (first.velocity, first.end) for note in chord)
        whole = alike and len(chord) == len(pitches) <= Chord.most and step.length <= STEPS
        yield _Hit(start * STEPS_A_BEAT, step if whole else None, chord)


def _ratcheted(hits: list[_Hit]) -> Iterator[_Hit]:
    """Equal hits that share a step evenly become one."""
    for place, within in groupby(hits, lambda hit: math.floor(hit.place + _SAME)):
        run = list(within)
        step, count = run[0].step, len(run)
        even = (abs(hit.place - place - n / count) < _SAME for n, hit in enumerate(run))
        if step and 1 < count <= _MOST_HITS and all(even) and all(h.step == step for h in run):
            length = min(round(step.length * count, 4), STEPS) if step.pitches else step.length
            notes = [note for hit in run for note in hit.notes]
            yield _Hit(float(place), step.but(ratchet=count, length=length), notes)
        else:
            yield from run


def _fits(hit: _Hit, place: int, grid: StepLayout, drum: bool) -> bool:
    """A pattern cannot start a note before its own start, nor hold one into the next pattern."""
    first = place // grid.page * grid.page
    last = math.inf if drum or grid.page == grid.steps else first + grid.page
    within = hit.place > first - _SAME and hit.notes[-1].end * STEPS_A_BEAT < last + _SAME
    return bool(hit.step) and place < grid.steps and within
