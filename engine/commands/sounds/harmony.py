"""The arpeggiator's settings, and commands that build chords on steps and move their notes."""

from engine.commands import words
from engine.commands.registry import Answer, command, done, edit
from engine.commands.scopes import SettingGroup, of_value, scope, step_number
from engine.commands.session import Session
from engine.model.errors import UserError, counted
from engine.model.harmony.pitched import is_drum, own_note
from engine.model.harmony.step_chords import inverted, with_pitches
from engine.model.kinds import clamp
from engine.model.notes import MAX_DEGREE, Chord
from engine.model.pattern import Step, Track
from engine.model.project import Project
from engine.model.scales import TOP_NOTE, folded_note
from engine.model.sound import Sound

_CHORD_SIZES = (3, 4, 5, 1)  # triad, seventh, ninth, and back to the bare root
_MOST_INVERSIONS = 12


@scope("arp SOUND")
def _arp(project: Project, name: str) -> SettingGroup:
    """a sound's arpeggiator"""
    sound = project.sound_named(name)
    return of_value(sound.name, sound.arp, lambda new: project.with_sound(sound.but(arp=new)))


@edit("step chord SOUND N")
def cycle_chord(project: Project, name: str, word: str) -> Project:
    """Builds a chord of the scale on a step's lowest note: a triad, then a seventh, then a ninth,
    then the note alone. It follows the key, unless that note is outside the scale."""
    sound, number, scale = project.sound_named(name), step_number(word), project.tuning
    track = project.track_of(sound)
    step = track.step(number)
    notes = step.notes(scale)
    if not notes:
        notes = (folded_note(scale.snap(own_note(sound, project.key, step)), low=scale.root),)
    thirds = scale.diatonic if project.scale == "chromatic" else scale
    size = next((size for size in _CHORD_SIZES if size > len(notes)), 1)
    chord = min(notes), *(thirds.shift(min(notes), 2 * third) for third in range(1, size))
    stacked = with_pitches(step.but(active=True), tuple(dict.fromkeys(chord)), scale)
    return project.with_track(sound, track.with_steps({number: stacked}))


@edit("step invert SOUND N [TIMES]")
def invert_chord(project: Project, name: str, word: str, times: str = "1") -> Project:
    """Takes the lowest note of a step's chord up an octave, or if negative its highest down."""
    sound, number, scale = project.sound_named(name), step_number(word), project.tuning
    track = project.track_of(sound)
    step = track.step(number)
    if step.note_count < 2:
        raise UserError(f"{sound.name}, step {number} has no chord to invert")
    count = words.whole("TIMES", times, -_MOST_INVERSIONS, _MOST_INVERSIONS)
    notes = inverted(step.notes(scale), count)
    if min(notes) < 0 or max(notes) > TOP_NOTE:
        raise UserError(f"that would take {sound.name}, step {number} beyond the last MIDI note")
    moved = step.but(pitches=tuple(notes)) if step.pitches else with_pitches(step, notes, scale)
    return project.with_track(sound, track.with_steps({number: moved}))


@command("transpose SOUND DEGREES")
def transpose(session: Session, name: str, word: str) -> Answer | None:
    """Moves all of a sound's notes along the scale, as far as they can go together. A step with no
    note moves from the sound's own, unless that is a drum. A Turing machine moves its root."""
    project = session.project
    sound = project.sound_named(name)
    wanted = words.whole("DEGREES", word, -MAX_DEGREE, MAX_DEGREE)
    if sound.step_source.generates:
        root = sound.turing.scale_in(project.tuning).shift(sound.turing.root, wanted)
        session.commit(project.with_sound(sound.but(turing=sound.turing.but(root=root))))
        return None
    track = project.track_of(sound)
    plain = [n for n in track.triggers() if not track.step(n).notes(project.tuning)]
    left = len(plain) * is_drum(sound)
    if len(track.triggers()) == left and not any(
        step.notes(project.tuning) for step in track.steps.values()
    ):
        why = "is a drum, and its steps have no notes; its pitch parameter tunes it"
        raise UserError(f"{sound.name} {why if left else 'has no steps to transpose'}")
    written = [step.note for step in track.steps.values() if step.note is not None]
    degrees = int(clamp(wanted, -min(written), MAX_DEGREE - max(written))) if written else wanted
    moved = _transposed(project, sound, track, degrees, [] if left else plain)
    session.commit(project.with_track(sound, moved))
    if degrees != wanted or (wanted and moved == track):
        end = "top of its range" if wanted > 0 else "scale's first note; try a lower octave"
        return done(f"{sound.name} has reached the {end}")
    if left:
        return done(f"{sound.name} is a drum, so {counted(left, 'step')} with no note stayed")
    return None


def _transposed(
    project: Project, sound: Sound, track: Track, degrees: int, plain: list[int]
) -> Track:
    scale = project.tuning
    chord = Chord(scale=scale)

    def moved(number: int, step: Step) -> Step:
        if degrees and number in plain:
            own = (own_note(sound, project.key, step),)
            return with_pitches(step, chord.nudged(own, degrees), scale)
        note = None if step.note is None else step.note + degrees
        return step.with_notes(note=note, pitches=chord.nudged(step.pitches, degrees))

    return track.with_steps({number: moved(number, step) for number, step in track.steps.items()})
