"""Tools that write many steps at once, or one step's notes."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from random import Random

from engine.commands import words
from engine.commands.registry import command, edit
from engine.commands.scopes import step_number
from engine.commands.session import Session
from engine.model.errors import UserError, quoted
from engine.model.fields import fields_of
from engine.model.harmony.chords import ChordSymbol, read_chord
from engine.model.harmony.pitched import own_note
from engine.model.harmony.step_chords import with_pitches
from engine.model.kinds import Amount, clamp
from engine.model.notes import MAX_DEGREE, Chord
from engine.model.pattern import STEPS, Step, Track
from engine.model.project import Project
from engine.model.scales import parse_note

_CYCLE_OCTAVES = 3


def _triggers(track: Track, wanted: Mapping[int, bool]) -> dict[int, Step]:
    return {number: track.step(number).but(active=on) for number, on in wanted.items()}


def _edit_step(project: Project, name: str, word: str, change: Callable[[Step], Step]) -> Project:
    sound, number = project.sound_named(name), step_number(word)
    track = project.track_of(sound)
    return project.with_track(sound, track.with_steps({number: change(track.step(number))}))


@edit("steps SOUND TRIGGERS...")
def set_steps(project: Project, name: str, *marks: str) -> Project:
    """Sets the triggers from step 1 on, as in x...x...x...x..., and clears the rest."""
    sound, row = project.sound_named(name), "".join("".join(marks).replace("|", "").split()).lower()
    if strays := set(row) - set("x.-"):
        raise UserError(f"triggers are x for on and . for off, not {quoted(min(strays))}")
    if len(row) > STEPS:
        raise UserError(f"a sound has {STEPS} steps, not {len(row)}")
    track = project.track_of(sound)
    wanted = dict.fromkeys(track.steps, False) | {n: mark == "x" for n, mark in enumerate(row, 1)}
    return project.with_track(sound, track.with_steps(_triggers(track, wanted)))


@command("get steps SOUND")
def get_steps(session: Session, name: str) -> str:
    """Gives the triggers, in the form that `steps` takes."""
    track = session.project.track_of(session.project.sound_named(name))
    count = max(*track.loop(session.project.bar), *track.triggers(), 1)
    return "".join("x" if track.step(number).active else "." for number in range(1, count + 1))


def _named_chord(said: Sequence[str]) -> ChordSymbol | None:
    """C7 is a note, and C(7) a chord. C alone is a note that lacks its octave, and Cmaj a chord."""
    word, *others = " ".join(said).split() or [""]
    with suppress(ValueError):
        is_note = word[1:] in ("", "#", "b") or parse_note(word) is not None
        return None if others or is_note else read_chord(word)
    return None


@edit("step notes SOUND N NOTES...")
def set_notes(project: Project, name: str, number: str, *notes: str) -> Project:
    """Gives a step a note or a chord by name. One note of the scale is kept as a degree, and so
    is a chord of the scale that is named whole, as Cm7."""
    if chord := _named_chord(notes):
        sound, scale = project.sound_named(name), project.tuning

        def voiced(step: Step) -> Step:
            near = min(step.notes(scale), default=own_note(sound, project.key))
            return with_pitches(step.but(active=True), chord.notes_near(near), scale)

        return _edit_step(project, name, number, voiced)
    pitches = words.parse("the notes", Chord(), ",".join(notes))
    degree = project.tuning.degree(pitches[0]) if len(pitches) == 1 else None
    if degree is not None and degree <= MAX_DEGREE:
        pitches = ()
    else:
        degree = None
    changes = {"active": True, "note": degree, "degrees": (), "pitches": pitches}
    return _edit_step(project, name, number, lambda step: step.with_notes(**changes))


@edit("step cycle SOUND N")
def cycle_note(project: Project, name: str, number: str) -> Project:
    """Turns a step on with the scale's first note, or takes it to the next, over three octaves."""
    scale = project.tuning

    def cycled(step: Step) -> Step:
        if not step.active:
            return step.but(active=True, note=step.note if step.notes(scale) else 0)
        if step.pitches:
            return step.but(pitches=Chord(scale=scale).nudged(step.pitches, 1))
        following = 0 if step.note is None else step.note + 1
        return step.but(note=following if following < scale.size * _CYCLE_OCTAVES else 0)

    return _edit_step(project, name, number, cycled)


@edit("euclid SOUND HITS [STEPS] [OFFSET]")
def euclid(project: Project, name: str, hits: str, steps: str = "", offset: str = "0") -> Project:
    """Spreads some hits as evenly as they go over the loop, or over a new loop of STEPS."""
    sound = project.sound_named(name)
    track = project.track_of(sound)
    length = words.whole("STEPS", steps, 1, STEPS) if steps else len(track.loop(project.bar))
    count, late = words.whole("HITS", hits, 0, length), words.whole("OFFSET", offset, -STEPS, STEPS)
    numbers = track.but(length=length).loop(project.bar)
    wanted = dict.fromkeys(track.loop(project.bar), False)
    wanted |= {n: (index - late) * count % length < count for index, n in enumerate(numbers)}
    spread = track.with_loop(project.bar, _triggers(track, wanted), length if steps else 0)
    return project.with_track(sound, spread)


@edit("rotate SOUND STEPS")
def rotate(project: Project, name: str, word: str) -> Project:
    """Moves everything in the loop later, or earlier if negative; it wraps round."""
    sound, late = project.sound_named(name), words.whole("STEPS", word, -STEPS, STEPS)
    track = project.track_of(sound)
    loop = track.loop(project.bar)
    moved = {number: track.step(loop[(i - late) % len(loop)]) for i, number in enumerate(loop)}
    return project.with_track(sound, track.with_loop(project.bar, moved))


@edit("double SOUND")
def double(project: Project, name: str) -> Project:
    """Makes the loop twice as long, with a copy of itself."""
    sound = project.sound_named(name)
    track = project.track_of(sound)
    loop = track.loop(project.bar)
    if 2 * len(loop) > STEPS:
        raise UserError(f"a loop has at most {STEPS} steps, and this one has {len(loop)} already")
    numbers = track.but(length=2 * len(loop)).loop(project.bar)
    copied = {number: track.step(loop[i % len(loop)]) for i, number in enumerate(numbers)}
    return project.with_track(sound, track.with_loop(project.bar, copied, len(numbers)))


def _scatter(session: Session, name: str, change: Callable[[Step, Random], Step]) -> None:
    project = session.project
    sound = project.sound_named(name)
    track = project.track_of(sound)
    if not (numbers := sound.step_source.playable(track, project.bar)):
        raise UserError(f"{sound.name} has no steps on")
    rng = session.dice(sound)
    changed = {number: change(track.step(number), rng) for number in numbers}
    session.commit(project.with_track(sound, track.with_steps(changed)))


def _scatter_field(session: Session, name: str, field: str, low: str, high: str) -> None:
    declared = fields_of(Step)[field]
    ends = sorted(declared.parse(word) for word in (low, high))
    digits = 0 if field == "chance" else 2

    def drawn(step: Step, rng: Random) -> Step:
        return step.but(**{field: clamp(round(rng.uniform(*ends), digits), *ends)})

    _scatter(session, name, drawn)


@command("random velocity SOUND [LOW] [HIGH]")
def random_velocity(session: Session, name: str, low: str = "0.3", high: str = "1") -> None:
    """Gives the steps that are on random velocities, by default from 0.3 to 1."""
    _scatter_field(session, name, "velocity", low, high)


@command("random chance SOUND [LOW] [HIGH]")
def random_chance(session: Session, name: str, low: str = "0", high: str = "100") -> None:
    """Gives the steps that are on random chances, by default from 0 to 100."""
    _scatter_field(session, name, "chance", low, high)


@command("random mod SOUND [LOW] [HIGH]")
def random_mod(session: Session, name: str, low: str = "-1", high: str = "1") -> None:
    """Gives the steps that are on random mod values, by default from -1 to 1."""
    _scatter_field(session, name, "mod", low, high)


@command("random triggers SOUND [DENSITY]")
def random_triggers(session: Session, name: str, density: str = "0.4") -> None:
    """Turns the loop's steps on at random, by default four in ten."""
    project, share = session.project, words.parse("DENSITY", Amount(), density)
    sound = project.sound_named(name)
    track, rng = project.track_of(sound), session.dice(sound)
    wanted = {number: rng.random() < share for number in track.loop(project.bar)}
    rolled = track.with_loop(project.bar, _triggers(track, wanted))
    session.commit(project.with_track(sound, rolled))


@command("humanise SOUND [AMOUNT]")
def humanise(session: Session, name: str, amount: str = "0.3") -> None:
    """Loosens timing and velocity. At 1, up to a quarter of a step and 30% either way."""
    depth = words.parse("AMOUNT", Amount(), amount)

    def loosened(step: Step, rng: Random) -> Step:
        nudge = clamp(step.nudge + depth * rng.triangular(-0.25, 0.25), -0.5, 0.5)
        velocity = clamp(step.velocity * (1 + depth * rng.triangular(-0.3, 0.3)), 0, 1)
        return step.but(nudge=round(nudge, 3), velocity=round(velocity, 3))

    _scatter(session, name, loosened)
