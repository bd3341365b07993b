"""Strips, sounds and patterns: adding, renaming, removing, and switching patterns."""

from collections.abc import Sequence, Set

from engine.commands import words
from engine.commands.registry import command, edit
from engine.commands.session import Session
from engine.model.engines import engine_named
from engine.model.errors import UserError
from engine.model.names import checked_name, folded, new_id
from engine.model.pattern import Pattern
from engine.model.project import MAX_PATTERNS, MAX_SOUNDS, MAX_STRIPS, Project, Strip
from engine.model.sound import Sound
from engine.sequencer import cues

FIRST_PATTERN = "Pattern 1"


def _new_id_and_name(
    name: str, others: Sequence[Strip | Sound | Pattern], limit: int, holder: str
) -> tuple[str, str]:
    """The id and the checked name for a new strip, sound or pattern."""
    if len(others) >= limit:
        raise UserError(holder.format(limit))
    name = checked_name(name, others)
    return new_id(name, {other.id for other in others}), name


def _sound_name(name: str) -> str:
    if folded(name) in ("none", "off"):
        raise UserError(
            f"a sound cannot be named {name.strip()}: as a duck source, that means none"
        )
    return name


def _without_sounds(project: Project, gone: Set[str]) -> Project:
    for sound in list(project.sounds()):
        if sound.duck_source in gone:
            project = project.with_sound(sound.but(duck_source=None))
    for strip in project.strips:
        if any(sound.id in gone for sound in strip.sounds):
            patterns = tuple(
                pattern.but(tracks={k: t for k, t in pattern.tracks.items() if k not in gone})
                for pattern in strip.patterns
            )
            sounds = tuple(sound for sound in strip.sounds if sound.id not in gone)
            project = project.with_strip(strip.but(sounds=sounds, patterns=patterns))
    return project


@edit("strip add NAME")
def add_strip(project: Project, name: str) -> Project:
    """Adds an empty strip, with one pattern."""
    key, name = _new_id_and_name(
        name, project.strips, MAX_STRIPS, "a project holds at most {} strips"
    )
    pattern = Pattern(new_id(FIRST_PATTERN), FIRST_PATTERN)
    return project.but(strips=(*project.strips, Strip(key, name, pattern.id, patterns=(pattern,))))


@edit("strip rename STRIP NAME")
def rename_strip(project: Project, old: str, name: str) -> Project:
    """Renames a strip."""
    strip = project.strip_named(old)
    others = [other for other in project.strips if other is not strip]
    return project.with_strip(strip.but(name=checked_name(name, others)))


@edit("strip move STRIP TO")
def move_strip(project: Project, name: str, place: str) -> Project:
    """Moves a strip to another place in the rack, counted from 1."""
    return project.but(strips=words.moved(project.strips, project.strip_named(name), place))


@edit("strip remove STRIP", removes=True)
def remove_strip(project: Project, name: str) -> Project:
    """Removes a strip with its sounds."""
    strip = project.strip_named(name)
    project = _without_sounds(project, {sound.id for sound in strip.sounds})
    return project.but(strips=tuple(s for s in project.strips if s.id != strip.id))


@edit("sound add STRIP NAME ENGINE")
def add_sound(project: Project, strip_name: str, name: str, engine: str) -> Project:
    """Adds a sound to a strip. It is dry, and has no steps on."""
    strip, others = project.strip_named(strip_name), list(project.sounds())
    key, name = _new_id_and_name(
        _sound_name(name), others, MAX_SOUNDS, "a project holds at most {} sounds"
    )
    sound = Sound(key, name, engine_named(engine).name)
    return project.with_strip(strip.but(sounds=(*strip.sounds, sound)))


@edit("sound rename SOUND NAME")
def rename_sound(project: Project, old: str, name: str) -> Project:
    """Renames a sound. Its random rolls stay the same."""
    sound = project.sound_named(old)
    others = [other for other in project.sounds() if other is not sound]
    return project.with_sound(sound.but(name=checked_name(_sound_name(name), others)))


@edit("sound move SOUND TO")
def move_sound(project: Project, name: str, place: str) -> Project:
    """Moves a sound to another place in its strip, counted from 1."""
    sound = project.sound_named(name)
    strip = project.strip_of(sound)
    return project.with_strip(strip.but(sounds=words.moved(strip.sounds, sound, place)))


@edit("sound remove SOUND", removes=True)
def remove_sound(project: Project, name: str) -> Project:
    """Removes a sound from its strip and from all its patterns."""
    return _without_sounds(project, {project.sound_named(name).id})


@edit("pattern add STRIP NAME")
def add_pattern(project: Project, strip_name: str, name: str) -> Project:
    """Adds a copy of the current pattern, and does not switch to it."""
    strip = project.strip_named(strip_name)
    key, name = _new_id_and_name(
        name, strip.patterns, MAX_PATTERNS, "a strip holds at most {} patterns"
    )
    copy = strip.current.but(id=key, name=name)
    return project.with_strip(strip.but(patterns=(*strip.patterns, copy)))


@edit("pattern rename STRIP PATTERN NAME")
def rename_pattern(project: Project, strip_name: str, old: str, name: str) -> Project:
    """Renames a pattern."""
    strip = project.strip_named(strip_name)
    pattern = strip.pattern_named(old)
    others = [other for other in strip.patterns if other is not pattern]
    return project.with_strip(strip.with_pattern(pattern.but(name=checked_name(name, others))))


@edit("pattern move STRIP PATTERN TO")
def move_pattern(project: Project, strip_name: str, name: str, place: str) -> Project:
    """Moves a pattern to another column, counted from 1. The same one plays on."""
    strip = project.strip_named(strip_name)
    patterns = words.moved(strip.patterns, strip.pattern_named(name), place)
    return project.with_strip(strip.but(patterns=patterns))


@edit("pattern remove STRIP PATTERN", removes=True)
def remove_pattern(project: Project, strip_name: str, name: str) -> Project:
    """Removes a pattern, unless it is the last. One that is playing plays on to the boundary."""
    strip = project.strip_named(strip_name)
    index = strip.patterns.index(strip.pattern_named(name))
    left = strip.patterns[:index] + strip.patterns[index + 1 :]
    if not left:
        raise UserError(f"{strip.name} must keep at least one pattern")
    was_current = strip.patterns[index].id == strip.pattern
    current = left[max(index - 1, 0)].id if was_current else strip.pattern
    return project.with_strip(strip.but(patterns=left, pattern=current))


@edit("pattern switch STRIP PATTERN")
def switch_pattern(project: Project, strip_name: str, name: str) -> Project:
    """Switches at once when stopped, and on the project's quantize boundary when playing.
    Edits go to the new pattern straight away."""
    strip = project.strip_named(strip_name)
    return project.with_strip(strip.but(pattern=strip.pattern_named(name).id))


@command("pattern column N")
def switch_column(session: Session, number: str) -> None:
    """Switches every strip that has an Nth pattern to it, all on one boundary."""
    project = session.project
    widest = max((len(strip.patterns) for strip in project.strips), default=1)
    index = words.whole("the column", number, 1, widest) - 1
    moving = [strip for strip in project.strips if index < len(strip.patterns)]
    for strip in moving:
        project = project.with_strip(strip.but(pattern=strip.patterns[index].id))
    session.commit(project, after=[cues.SwitchTogether(tuple(strip.id for strip in moving))])
