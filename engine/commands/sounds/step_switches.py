"""Commands for what one key does to a step: accent, slide and the next slice of a sample."""

from engine.commands import words
from engine.commands.registry import edit
from engine.commands.scopes import step_number
from engine.model.errors import UserError
from engine.model.kinds import Switch
from engine.model.pattern import ACCENT, BLANK_STEP, Step
from engine.model.project import Project
from engine.model.sound import Sound

_TURNS = {"next": 1, "previous": -1}


def _find(project: Project, name: str, word: str) -> tuple[Sound, int, Step]:
    sound, number = project.sound_named(name), step_number(word)
    return sound, number, project.track_of(sound).step(number)


def _stored(project: Project, sound: Sound, number: int, step: Step) -> Project:
    return project.with_track(sound, project.track_of(sound).with_steps({number: step}))


def _switched(
    project: Project, name: str, number: str, word: str, field: str, on: float, off: float
) -> Project:
    """Sets a value for all of a step's notes. Turning it on turns the step on as well."""
    sound, place, step = _find(project, name, number)
    plays = sound.step_source.may_play(step)
    has_it = plays and getattr(step, field) == on
    wanted = words.parse("the state", Switch(), word) if word else not has_it
    if wanted or getattr(step, field) == on:
        own = {index: values.but(**{field: None}) for index, values in enumerate(step.own)}
        step = step.with_own(own).but(**{field: on if wanted else off})
    return _stored(project, sound, place, step.but(active=True) if wanted and not plays else step)


@edit("step accent SOUND N [on|off]")
def accent(project: Project, name: str, number: str, word: str = "") -> Project:
    """Turns a step on at full velocity, or takes one that is at full velocity back to the usual."""
    return _switched(project, name, number, word, "velocity", ACCENT, BLANK_STEP.velocity)


@edit("step slide SOUND N [on|off]")
def slide(project: Project, name: str, number: str, word: str = "") -> Project:
    """Turns a step on with a glide from the note before, or takes its glide away."""
    return _switched(project, name, number, word, "slide", True, False)


@edit("step slice SOUND N [PIECE]")
def choose_slice(project: Project, name: str, number: str, word: str = "next") -> Project:
    """Turns a step on with a slice of the sample. PIECE is its number, next (the default) or
    previous. A step with no slice counts on from the last step before it that has one."""
    sound, place, step = _find(project, name, number)
    if not sound.spec.plays_files:
        raise UserError(f"{sound.name} is a {sound.engine}; only a sampler has slices")
    if (count := len(sound.cuts) - 1) < 1:
        raise UserError(f"{sound.name} has no slices yet; slice its sample first")
    if by := _TURNS.get(word.lower()):
        steps = project.track_of(sound).steps
        before = (s for n, s in reversed(list(steps.items())) if n <= place and s.active)
        last = next((int(s.locks["slice"]) for s in before if s.locks.get("slice")), int(by < 0))
        piece = (last - 1 + by) % count + 1
    else:
        piece = words.whole("PIECE, unless next or previous,", word, 1, count)
    locked = step.but(active=True, locks={**step.locks, "slice": piece})
    return _stored(project, sound, place, locked)
