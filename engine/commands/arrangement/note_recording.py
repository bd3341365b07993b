"""Writing what is played by hand into the sequence that the cursor is in."""

import math
from collections.abc import Hashable

from engine.commands.performance import OpenTimedNote
from engine.commands.session import Session
from engine.model.arrangement.growing import with_notes_heard
from engine.model.arrangement.timeline import (
    DURATION,
    MAX_NOTES,
    TIME,
    Sequence,
    TimedNote,
)
from engine.model.bars.metre import STEPS_A_BEAT
from engine.model.errors import UserError
from engine.model.harmony.pitched import own_note
from engine.model.sound import Sound
from engine.sequencer.clock import BEAT, STEP, swung
from engine.sequencer.timeline.sequence_position import beat_in

_STEP = 1 / STEPS_A_BEAT  # beats
_TAKE = "record"  # the gesture of all that one recording writes
_FINE, _COARSE = _STEP / 20, _STEP / 4  # what a length is rounded to, with its timing kept or not


def open_sequence(session: Session) -> Sequence | None:
    key = session.performance.cursor.sequence
    return next((each for each in session.project.timeline.sequences if each.id == key), None)


def enter(
    session: Session, sequence: Sequence, sound: Sound, pitches: tuple[int, ...], velocity: float
) -> None:
    """Adds notes at the cursor."""
    cursor, length = session.performance.cursor, session.entry_length() * _STEP
    notes = [
        TimedNote(0, cursor.beat, length, p, velocity) for p in _named(session, sound, pitches)
    ]
    _add(session, sequence, notes, ("entry", cursor))


def advance(session: Session, sequence: Sequence) -> None:
    """Moves the cursor on by whole steps, and round the sequence's loop."""
    cursor, length = session.performance.cursor, session.entry_length()
    beat = cursor.beat + (length if length < 1 else math.ceil(length)) * _STEP
    if sequence.loop and cursor.beat < sequence.loop <= beat:
        beat -= sequence.loop
    session.performance.cursor = cursor._replace(beat=TIME.fit(beat), moves=cursor.moves + 1)


def begin(
    session: Session,
    key: Hashable,
    sequence: Sequence,
    sound: Sound,
    pitches: tuple[int, ...],
    velocity: float,
    tick: int,
) -> bool:
    """Starts a note where the sequence is playing, if it is. The note is written once it is over,
    or the sequence would play it too."""
    project, placed = session.project, tick
    if project.mode != "timeline":
        return False
    if not session.config.record.keep_timing:
        bars = session.machine.sequencer_state().bars
        swing = (sound.swing or project.swing) if sequence.swing else 50
        near = (step * STEP for step in range(max(tick // STEP - 1, 0), tick // STEP + 2))
        placed = min(near, key=lambda line: abs(swung(line, swing, bars) - tick))
    beat = beat_in(project.timeline, sequence.id, placed / BEAT)
    if beat is None:
        return False
    start, length = TIME.fit(beat), session.entry_length() * _STEP
    notes = (TimedNote(0, start, length, p, velocity) for p in _named(session, sound, pitches))
    session.performance.recording_pass.timed[key] = OpenTimedNote(sequence.id, tuple(notes), tick)
    return True


def close(session: Session, held: OpenTimedNote, tick: int) -> None:
    """One that ends where it began was only tapped, and keeps the entry length."""
    config, current, notes = session.config.record, session.performance.recording_pass, held.notes
    if tick > held.start:
        grain = _FINE if config.keep_timing else _COARSE
        length = DURATION.fit(max(round((tick - held.start) / BEAT / grain), 1) * grain)
        notes = tuple(note.but(length=length) for note in notes)
    for sequence in session.project.timeline.sequences:  # it may have been removed meanwhile
        if sequence.id == held.sequence:
            afresh = config.mode == "replace" and sequence.id not in current.begun_sequences
            current.begun_sequences.add(sequence.id)
            _add(session, sequence.but(notes=()) if afresh else sequence, list(notes), _TAKE)


def _named(session: Session, sound: Sound, pitches: tuple[int, ...]) -> tuple[int, ...]:
    return pitches or (own_note(sound, session.project.key),)


def _add(session: Session, sequence: Sequence, notes: list[TimedNote], gesture: Hashable) -> None:
    """A note takes the place of one with the same start and pitch."""
    first = max((note.id for note in sequence.notes), default=0) + 1
    places = {(note.start, note.pitch) for note in notes}
    kept = [note for note in sequence.notes if (note.start, note.pitch) not in places]
    kept += (note.but(id=key) for key, note in enumerate(notes, first))
    if len(kept) > MAX_NOTES:
        raise UserError(f"a sequence holds at most {MAX_NOTES} notes")
    end = max(note.end for note in notes) if gesture != _TAKE else 0  # a take keeps to the clip
    project = with_notes_heard(session.project, sequence.with_notes(kept), end)
    session.commit(project, gesture=gesture)
