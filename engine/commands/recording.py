"""Writing what is played by hand onto steps: live, or one step at a time."""

import math
from collections.abc import Hashable, Sequence
from typing import Any

from engine.commands.arrangement import note_recording
from engine.commands.performance import OpenNote
from engine.commands.session import Session
from engine.model import dice
from engine.model.errors import UserError
from engine.model.harmony.step_chords import IN_KEY, StepChords
from engine.model.kinds import clamp
from engine.model.notes import Chord
from engine.model.pattern import BLANK_STEP, STEPS, Step, Track
from engine.model.sound import Sound
from engine.sequencer import cues
from engine.sequencer.clock import BEAT, STEP, swung
from engine.sequencer.loop import Loop

_ONE_MOVE = BEAT  # ticks; a knob that rests no longer than this is still being turned


def is_live(session: Session) -> bool:
    return session.performance.recording and session.performance.playing


def is_writing(session: Session) -> bool:
    performance = session.performance
    in_roll = performance.recording and performance.cursor.in_roll
    return is_live(session) or performance.entering or in_roll


def note_on(
    session: Session,
    key: Hashable,
    sound: Sound,
    pitches: tuple[int, ...],
    velocity: float,
    tick: int,
) -> None:
    """Records or enters a note. `tick` is the position that was being heard."""
    live, sequence = is_live(session), note_recording.open_sequence(session)
    counting_in = live and session.machine.sequencer_state().waiting > STEP // 2
    if counting_in or not is_writing(session):
        return
    if not (sequence and sequence.sound == sound.id):
        if live:
            _record(session, key, sound, pitches, velocity, tick)
        elif session.performance.entering or not sequence:
            _enter(session, key, sound, pitches, velocity)
    elif not (
        live and note_recording.begin(session, key, sequence, sound, pitches, velocity, tick)
    ):
        session.performance.entry_keys.add(key)
        note_recording.enter(session, sequence, sound, pitches, velocity)


def note_off(session: Session, key: Hashable, tick: int) -> None:
    performance = session.performance
    if key in performance.entry_keys:
        performance.entry_keys.remove(key)
        if not performance.entry_keys and session.config.record.advance:
            advance(session)
    if note := performance.recording_pass.open.pop(key, None):
        _close(session, note, tick)
    if timed := performance.recording_pass.timed.pop(key, None):
        note_recording.close(session, timed, tick)


def close_notes(session: Session) -> None:
    """Ends the notes that are still held, because recording is ending."""
    current = session.performance.recording_pass
    for key in [*current.open, *current.timed]:
        note_off(session, key, session.machine.heard_tick())


def advance(session: Session) -> None:
    """Moves the cursor on by the entry length. A loop of a set length wraps round."""
    if sequence := note_recording.open_sequence(session):
        note_recording.advance(session, sequence)
        return
    cursor, project = session.performance.cursor, session.project
    sound = cursor.sound_in(project)
    track = project.track_of(sound) if sound else Track()
    numbers: Sequence[int] = track.loop(project.bar)
    if not (track.length and cursor.step in numbers):
        numbers = range(1, STEPS + 1)
    place = numbers.index(cursor.step) + math.ceil(session.entry_length())
    session.performance.cursor = cursor._replace(
        sound=sound.id if sound else "", step=numbers[place % len(numbers)], moves=cursor.moves + 1
    )


def lock(session: Session, sound: Sound, param: str, value: Any, tick: int) -> None:
    """Records a parameter lock. While playing, it goes on the steps that the knob's move has
    passed, and on the next that will play."""
    project, current = session.project, session.performance.recording_pass
    track, numbers = project.track_of(sound), [session.performance.cursor.step]
    if is_live(session):
        loop, count = _nearest_step(session, sound, tick)
        since = current.locked.get((sound.id, param), tick)
        current.locked[sound.id, param] = tick
        first = loop.nearest_count(since, sound.swing or project.swing) + 1
        first = min(first, count) if 0 <= tick - since <= _ONE_MOVE else count
        numbers = _playing(sound, loop, range(first, count + 1))
        numbers += _playing(sound, loop, range(count + 1, count + 1 + loop.pass_at(tick)[1]))[:1]
    steps = {n: track.step(n).but(locks={**track.step(n).locks, param: value}) for n in numbers}
    gesture = "record" if is_live(session) else _entry(session)
    session.commit(project.with_track(sound, track.with_steps(steps)), gesture=gesture)


def _playing(sound: Sound, loop: Loop, counts: range) -> list[int]:
    numbers = map(loop.number, counts)
    return [n for n in numbers if n <= STEPS and sound.step_source.may_play(loop.track.step(n))]


def _entry(session: Session) -> Hashable:
    return "entry", session.performance.cursor


def _with_notes(
    session: Session, sound: Sound, played: Step, pitches: tuple[int, ...], kept: Step | None
) -> Step:
    """A step that plays some pitches as `played` does, beside the notes of another."""
    bare = played.but(active=True, note=None, degrees=(), pitches=(), own=())
    if not pitches:
        return bare
    chords = StepChords(sound, session.project.tuning)
    notes = chords.split(kept) if kept and kept.notes(chords.scale) else {}
    note = (
        bare.but(note=IN_KEY.note)
        if session.performance.cursor.in_roll
        else bare.but(pitches=pitches)
    )
    notes |= dict.fromkeys(pitches, note)
    return chords.joined({pitch: notes[pitch] for pitch in sorted(notes)[: Chord.most]}, bare)


def _enter(
    session: Session, key: Hashable, sound: Sound, pitches: tuple[int, ...], velocity: float
) -> None:
    performance, project = session.performance, session.project
    track, number = project.track_of(sound), performance.cursor.step
    step = track.step(number)
    adds = bool(performance.entry_keys) and step.active and sound.spec.polyphonic
    if not performance.entry_keys and step.active:
        session.history.end_gesture()
    performance.entry_keys.add(key)
    played = step.but(velocity=velocity, length=session.entry_length())
    step = _with_notes(session, sound, played, pitches, step if adds else None)
    entered = project.with_track(sound, track.with_steps({number: step}))
    session.commit(entered, gesture=_entry(session))


def _record(
    session: Session,
    key: Hashable,
    sound: Sound,
    pitches: tuple[int, ...],
    velocity: float,
    tick: int,
) -> None:
    project, config = session.project, session.config.record
    current = session.performance.recording_pass
    track = project.track_of(sound)
    loop, count = _nearest_step(session, sound, tick)
    number, place = loop.number(count), (sound.id, loop.tick(count))
    if number > STEPS:
        raise UserError(f"{sound.name} has no step there: its last bar goes beyond step {STEPS}")
    bar = loop.bars.metre_at(tick)
    if config.mode == "replace" and sound.id not in current.begun:
        track = track.with_loop(bar, dict.fromkeys(track.loop(bar), BLANK_STEP))
    step = track.step(number)
    adds = step.active and sound.spec.polyphonic
    if place != current.last:  # notes struck together make a chord, with the first one's timing
        adds &= config.mode == "overdub"
        late = (tick - swung(place[1], sound.swing or project.swing, loop.bars)) / loop.step_ticks
        step = step.but(nudge=round(clamp(late, -0.5, 0.5), 3) + 0.0 if config.keep_timing else 0.0)
    step = _with_notes(session, sound, step.but(velocity=velocity), pitches, step if adds else None)
    current.last = place
    current.begun.add(sound.id)
    if sound.needs_release(step.locks):
        pattern = project.strip_of(sound).pattern
        current.open[key] = OpenNote(sound.id, pattern, number, tick, loop.step_ticks, pitches)
    recorded = project.with_track(sound, track.with_loop(bar, {number: step}))
    session.commit(recorded, gesture="record", after=[cues.Cover(*place)])


def _close(session: Session, note: OpenNote, tick: int) -> None:
    """Sets a recorded note's length. The pattern may have been switched or removed meanwhile."""
    project = session.project
    for strip in project.strips:
        for pattern in strip.patterns:
            track = pattern.track(note.sound)
            if pattern.id == note.pattern and track.step(note.step).active and tick > note.start:
                grain = 0.05 if session.config.record.keep_timing else 0.25
                held = round(round((tick - note.start) / note.step_ticks / grain) * grain, 2)
                length = float(clamp(held, grain, STEPS))
                chords = StepChords(project.sound_with_id(note.sound), project.tuning)
                # The loop keeps its length, though the note may be held over its end.
                held_step = _with_length(chords, track.step(note.step), note.pitches, length)
                track = track.with_loop(project.bar, {note.step: held_step})
                longer = strip.with_pattern(pattern.with_track(note.sound, track))
                session.commit(project.with_strip(longer), gesture="record")


def _with_length(chords: StepChords, step: Step, pitches: tuple[int, ...], length: float) -> Step:
    if not pitches:
        return step.but(length=length)
    notes = chords.split(step)
    held = {pitch: notes[pitch].but(length=length) for pitch in pitches if pitch in notes}
    return chords.joined(notes | held, step)


def _nearest_step(session: Session, sound: Sound, tick: int) -> tuple[Loop, int]:
    """The loop that a note is recorded in, and the count of the step closest to a tick."""
    project = session.project
    state = session.machine.sequencer_state()
    player = state.strips.get(project.strip_of(sound).id)
    origin, switch_at = (player.origin, player.switch_at) if player else (0, None)
    seed = dice.sound_seed(project.seed, sound.id)
    loop = Loop.of(project.track_of(sound), origin, project.sync, seed, state.bars)
    count = loop.nearest_count(tick, sound.swing or project.swing)
    if switch_at is not None and loop.tick(count) >= switch_at:
        return loop._replace(origin=switch_at), 0
    return loop, count
