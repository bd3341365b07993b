"""Gives each note its pitch in the project's tuning, and each slide the pitch that it leaves."""

from collections.abc import Sequence

from engine.model.harmony.pitched import is_pitched
from engine.model.scales import KEYS, TOP_NOTE, folded_note
from engine.sequencer.events import Event, Note
from engine.sequencer.processors.interface import Moment, NoteProcessor
from engine.sequencer.processors.voicing import whole_pitch

_MIDDLE_C = 60
_REMEMBERED = 128  # notes of one sound: two of the largest chords


class Retuning(NoteProcessor):
    def __init__(self) -> None:
        self._sounded: dict[str, dict[int, float]] = {}  # pitches, by sound id and serial

    def process(self, events: Sequence[Event], now: Moment) -> Sequence[Event]:
        return [self._tuned(e, now) if isinstance(e, Note) else e for e in events]

    def _tuned(self, note: Note, now: Moment) -> Note:
        if (tuning := now.project.scala) and is_pitched(note.sound, note.pitch):
            root = _MIDDLE_C + KEYS.index(now.project.key) + now.harmony_of(note).transpose
            whole = whole_pitch(note)
            pitch = folded_note(tuning.pitch(whole, root), high=TOP_NOTE + 1)
            note = note._replace(detune=note.detune + pitch - whole)
        sounded = self._sounded.setdefault(note.sound.id, {})
        if note.after and note.after.serial in sounded:
            note = note._replace(after=note.after._replace(pitch=sounded[note.after.serial]))
        sounded[note.serial] = note.detune + (note.own_pitch if note.pitch is None else note.pitch)
        if len(sounded) > _REMEMBERED:
            del sounded[next(iter(sounded))]
        return note
