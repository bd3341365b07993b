"""Commands that play notes by hand, as keys, pads and controllers do, and record them."""

from typing import Any

from engine.commands import recording, words
from engine.commands.performance import Cursor, RecordingPass
from engine.commands.registry import command
from engine.commands.rig_settings import rig_scope, table
from engine.commands.scopes import SettingGroup, step_number
from engine.commands.session import Session
from engine.model.arrangement.timeline import TIME
from engine.model.config import RigConfig
from engine.model.errors import UserError
from engine.model.fields import field_named, fields_of
from engine.model.kinds import Amount, Pitch
from engine.model.notes import Chord
from engine.model.pattern import Step
from engine.model.sound import Sound
from engine.sequencer import cues


@rig_scope("record")
def _settings(config: RigConfig) -> SettingGroup:
    """how playing is recorded"""
    return table(config, "record", "Recording")


def audible(session: Session, name: str) -> Sound:
    sound = session.project.sound_named(name)
    strip = session.project.strip_of(sound)
    if sound.mute:
        raise UserError(f"{sound.name} is muted")
    if strip.id not in session.project.audible():
        raise UserError(f"{strip.name} is {'muted' if strip.mute else 'silenced by a solo'}")
    return sound


@command("audition SOUND [NOTES]")
def audition(session: Session, name: str, notes: str = "") -> None:
    """Plays a sound once."""
    sound = audible(session, name)
    session.machine.post(cues.Hit(sound.id, words.parse("NOTES", Chord(), notes)))


@command("hit SOUND [NOTES] [VELOCITY]")
def hit(session: Session, name: str, notes: str = "", velocity: str = "0.85") -> None:
    """Plays a sound as a pad does, and writes it while recording or in step entry."""
    sound, tick = audible(session, name), session.machine.heard_tick()
    pitches, force = words.parse("NOTES", Chord(), notes), _velocity(velocity)
    recording.note_on(session, "hit", sound, pitches, force, tick)
    recording.note_off(session, "hit", tick)
    steps = 1 if recording.is_live(session) else 2
    session.machine.post(cues.Hit(sound.id, pitches, force, steps))


@command("press SOUND PITCH [VELOCITY]")
def press(session: Session, name: str, note: str, velocity: str = "0.85") -> None:
    """Holds a note down, as a keyboard does, and writes it while recording or in step entry."""
    sound, pitch, force = audible(session, name), parse_pitch(note), _velocity(velocity)
    key = sound.id, pitch
    recording.note_on(session, key, sound, (pitch,), force, session.machine.heard_tick())
    session.machine.post(cues.Press(key, sound.id, pitch, force))


@command("release SOUND PITCH")
def release(session: Session, name: str, note: str) -> None:
    """Releases a held note."""
    key = session.project.sound_named(name).id, parse_pitch(note)
    session.machine.post(cues.Lift(key))
    recording.note_off(session, key, session.machine.heard_tick())


@command("bend SOUND AMOUNT")
def bend(session: Session, name: str, amount: str) -> None:
    """Moves a sound's pitch wheel, from -1 to 1."""
    sound, position = session.project.sound_named(name), words.parse("AMOUNT", Amount(-1), amount)
    cue = cues.Bend(sound.id, position, position * session.config.midi.bend_range)
    session.machine.post(cue)
    record_gesture(session, sound, cue, session.machine.heard_tick())


@command("control SOUND CC LEVEL")
def control(session: Session, name: str, number: str, level: str) -> None:
    """Sends a sound a controller's value. A midi sound passes it on; for others, controller 1 is
    mod."""
    sound = session.project.sound_named(name)
    cue = cues.Controller(
        sound.id, words.whole("CC", number, 0, 119), words.whole("LEVEL", level, 0, 127)
    )
    session.machine.post(cue)
    record_gesture(session, sound, cue, session.machine.heard_tick())


def record_gesture(
    session: Session, sound: Sound, cue: cues.Bend | cues.Controller, tick: int
) -> None:
    """Records a bend or a controller as a lock, if the engine has a parameter for it."""
    if not recording.is_live(session):
        return
    if isinstance(cue, cues.Bend):
        if param := sound.spec.bend_param():
            recording.lock(session, sound, param, round(cue.position, 3), tick)
    elif param := sound.spec.controller_param(sound.params, cue.number):
        recording.lock(session, sound, param, cue.value, tick)


@command("record [on|off]")
def record(session: Session, word: str = "") -> None:
    """Records played notes onto the nearest step while playing. Alone, it toggles. Each recording
    is one undo step."""
    on = words.switched(word, session.performance.recording)
    recording.close_notes(session)
    session.performance.recording, session.performance.recording_pass = on, RecordingPass()
    session.history.end_gesture()


@command("knob SOUND PARAM POSITION")
def knob(session: Session, name: str, param: str, position: str) -> None:
    """Moves a parameter as a knob does while recording, onto the steps that are playing.
    Otherwise it locks the selected step. 0 to 1 is the knob's travel."""
    sound = session.project.sound_named(name)
    field = field_named(param, sound.spec.params)
    value = field.kind.at(words.parse("the position", Amount(), position))
    recording.lock(session, sound, field.name, value, session.machine.heard_tick())


@command("entry [on|off]")
def entry(session: Session, word: str = "") -> None:
    """Step entry: notes are written on the selected step. Alone, it toggles."""
    session.performance.entering = words.switched(word, session.performance.entering)
    session.performance.entry_keys.clear()


@command("rest")
def rest(session: Session) -> None:
    """Moves the selected step on by the entry length, and writes nothing."""
    recording.advance(session)


@command("focus SOUND [N]")
def focus(session: Session, name: str, step: str = "") -> None:
    """Like `select`, but leaves the apps' cursors where they are."""
    cursor = session.performance.cursor
    number = step_number(step) if step else cursor.step
    session.performance.cursor = Cursor(session.project.sound_named(name).id, number, cursor.moves)


@command("select SOUND [N]")
def select(session: Session, name: str, step: str = "") -> None:
    """Chooses the sound that a keyboard plays, and the step that entry writes."""
    cursor = session.performance.cursor
    number = step_number(step) if step else cursor.step
    key = session.project.sound_named(name).id
    session.performance.cursor = cursor._replace(sound=key, step=number, moves=cursor.moves + 1)


@command("focus-notes SOUND N [LENGTH]")
def focus_notes(session: Session, name: str, step: str, length: str = "") -> None:
    """Like `focus`, for a piano roll: played notes follow the key where they can, and recording
    enters them while stopped. LENGTH is that of an entered note, in steps."""
    sound, moves = session.project.sound_named(name), session.performance.cursor.moves
    session.performance.cursor = Cursor(sound.id, step_number(step), moves, True, _length(length))


@command("focus-sequence SEQUENCE BEAT [LENGTH]")
def focus_sequence(session: Session, name: str, beat: str, length: str = "") -> None:
    """Has step entry and recording write into a sequence, until the next `focus`. Notes go where
    the timeline is playing it, or else at BEAT. LENGTH is that of an entered note, in steps."""
    sequence, cursor = session.project.timeline.sequence_named(name), session.performance.cursor
    if sequence.sound is None:
        raise UserError(f"{sequence.name} holds clips, not notes")
    session.performance.cursor = cursor._replace(
        sound=sequence.sound,
        in_roll=True,
        length=_length(length),
        sequence=sequence.id,
        beat=words.parse("BEAT", TIME, beat),
    )


def _length(word: str) -> float | None:
    return fields_of(Step)["length"].parse(word) if word else None


@command("get selection")
def get_selection(session: Session) -> dict[str, Any]:
    """Gives the selected sound and step, and whether step entry is on."""
    performance = session.performance
    sound = performance.cursor.sound_in(session.project)
    return {
        "sound": sound and sound.name,
        "step": performance.cursor.step,
        "entry": performance.entering,
    }


def parse_pitch(word: str) -> int:
    pitch: int = words.parse("PITCH", Pitch(whole=True), word)
    return pitch


def _velocity(word: str) -> float:
    velocity: float = fields_of(Step)["velocity"].parse(word)
    return velocity
