"""Writing what is played by hand onto steps: live, or one step at a time."""

import math
from collections.abc import Hashable, Sequence
from typing import Any

from engine.commands.performance import Cursor, OpenNote
from engine.commands.session import Session
from engine.model import dice
from engine.model.errors import UserError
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
    return is_live(session) or session.performance.entering


def note_on(
    session: Session,
    key: Hashable,
    sound: Sound,
    pitches: tuple[int, ...],
    velocity: float,
    tick: int,
) -> None:
    """Records or enters a note. `tick` is the position that was being heard."""
    if is_live(session):
        if (
            session.machine.sequencer_state().waiting <= STEP // 2
        ):  # or else it is still counting in
            _record(session, key, sound, pitches, velocity, tick)
    elif session.performance.entering:
        _enter(session, key, sound, pitches, velocity)


def note_off(session: Session, key: Hashable, tick: int) -> None:
    performance = session.performance
    if key in performance.entry_keys:
        performance.entry_keys.remove(key)
        if not performance.entry_keys and session.config.record.advance:
            advance(session)
    if note := performance.recording_pass.open.pop(key, None):
        _close(session, note, tick)


def close_notes(session: Session) -> None:
    """Ends the notes that are still held, because recording is ending."""
    for key in list(session.performance.recording_pass.open):
        note_off(session, key, session.machine.heard_tick())


def advance(session: Session) -> None:
    """Moves the cursor on by the entry length. A loop of a set length wraps round."""
    cursor, project = session.performance.cursor, session.project
    sound = cursor.sound_in(project)
    track = project.track_of(sound) if sound else Track()
    numbers: Sequence[int] = track.loop(project.bar)
    if not (track.length and cursor.step in numbers):
        numbers = range(1, STEPS + 1)
    place = numbers.index(cursor.step) + math.ceil(session.config.record.length)
    key = sound.id if sound else ""
    session.performance.cursor = Cursor(key, numbers[place % len(numbers)], cursor.moves + 1)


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
    step: Step, pitches: tuple[int, ...], velocity: float, kept: tuple[int, ...]
) -> Step:
    chord = tuple(sorted({*kept, *pitches}))[: Chord.most] if pitches else ()
    return step.but(active=True, velocity=velocity, note=None, degrees=(), pitches=chord, own=())


def _enter(
    session: Session, key: Hashable, sound: Sound, pitches: tuple[int, ...], velocity: float
) -> None:
    performance, project = session.performance, session.project
    track, number = project.track_of(sound), performance.cursor.step
    step = track.step(number)
    kept = step.pitches if performance.entry_keys and sound.spec.polyphonic else ()
    if not performance.entry_keys and step.active:
        session.history.end_gesture()
    performance.entry_keys.add(key)
    step = _with_notes(step, pitches, velocity, kept).but(length=session.config.record.length)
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
    if adds:
        current.lengths.setdefault((sound.id, number), 0 if place == current.last else step.length)
    else:
        current.lengths[sound.id, number] = 0
    step = _with_notes(step, pitches, velocity, step.notes(project.tuning) if adds else ())
    current.last = place
    current.begun.add(sound.id)
    if sound.needs_release(step.locks):
        pattern = project.strip_of(sound).pattern
        current.open[key] = OpenNote(sound.id, pattern, number, tick, loop.step_ticks)
    recorded = project.with_track(sound, track.with_loop(bar, {number: step}))
    session.commit(recorded, gesture="record", after=[cues.Cover(*place)])


def _close(session: Session, note: OpenNote, tick: int) -> None:
    """Sets a recorded note's length; a chord takes its longest note's. The pattern may have been
    switched or removed meanwhile."""
    project, lengths = session.project, session.performance.recording_pass.lengths
    for strip in project.strips:
        for pattern in strip.patterns:
            track = pattern.track(note.sound)
            if pattern.id == note.pattern and track.step(note.step).active and tick > note.start:
                grain = 0.05 if session.config.record.keep_timing else 0.25
                held = round(round((tick - note.start) / note.step_ticks / grain) * grain, 2)
                place = note.sound, note.step
                length = lengths[place] = float(clamp(held, max(lengths[place], grain), STEPS))
                # The loop keeps its length, though the note may be held over its end.
                held_step = track.step(note.step).but(length=length)
                track = track.with_loop(project.bar, {note.step: held_step})
                longer = strip.with_pattern(pattern.with_track(note.sound, track))
                session.commit(project.with_strip(longer), gesture="record")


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
