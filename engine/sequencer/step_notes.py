"""The notes that a step makes."""

from collections.abc import Sequence
from typing import NamedTuple

from engine.model import dice
from engine.model.pattern import Step
from engine.model.sound import Sound
from engine.sequencer.events import Note, Slide, next_serial


class StepNote(NamedTuple):
    """A note with its start and, if it is held, its end, in ticks."""

    start: int
    end: int | None
    note: Note


def scaled(notes: list[StepNote], gain: float) -> list[StepNote]:
    if gain == 1:
        return notes
    softer = (s.note._replace(velocity=round(s.note.velocity * gain, 6)) for s in notes)
    return [s._replace(note=note) for s, note in zip(notes, softer, strict=True) if note.velocity]


def ratchet(step: Step, start: int, span: int, held: int) -> list[tuple[Step, int, int]]:
    """Each of a step's hits, with its start and the ticks that it is held."""
    count, hits = step.ratchet, []
    if count == 1:
        return [(step, start, held)]
    for index in range(count):
        from_loudest = count - 1 - index if step.ramp > 0 else index
        velocity = step.velocity * (1 - abs(step.ramp) * from_loudest / count)
        own = step.but(velocity=round(velocity, 6), slide=step.slide and not index)
        hits.append((own, start + span * index // count, -(-held // count)))
    return hits


def hit(
    sound: Sound,
    seed: int,
    step: Step,
    number: int | None,
    pitches: tuple[int, ...],
    start: int,
    held: int,
    last: Sequence[StepNote],
    place: int = 0,
    tick: int | None = None,
) -> list[StepNote]:
    """A note for each pitch. In a slide, each glides from its place in the last hit. `place` is
    that of the lowest pitch in its chord, and gives each note its own noise. `tick` is where a
    step lies, before swing and nudge."""
    params, notes = sound.params_on(step), []
    end = start + held if sound.needs_release(params) else None
    ordered = pitches if sound.arp.on else sorted(pitches)  # it may play them as they were given
    for index, pitch in enumerate(ordered or (None,)):
        after = slide_from(last[index].note) if step.slide and index < len(last) else None
        noise = dice.scramble(seed + place + index, start * 16 + dice.NOISE)
        note = Note(sound, next_serial(), pitch, step.velocity, params, noise, number, after, tick)
        notes.append(StepNote(start, end, note))
    return notes


def take_nearest(notes: list[Note], pitch: int) -> Note:
    """Removes the note that a pitch slides from, since two cannot continue one voice."""
    nearest = min(notes, key=lambda note: abs(slide_from(note).pitch - pitch))
    notes.remove(nearest)
    return nearest


def slide_from(note: Note) -> Slide:
    return Slide(note.serial, note.own_pitch if note.pitch is None else float(note.pitch))
