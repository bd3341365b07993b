"""Copy, paste and clear, for a step, a page, a sound and a pattern."""

from collections.abc import Sequence
from typing import Any

from engine.commands import words
from engine.commands.registry import command, edit
from engine.commands.scopes import step_number
from engine.commands.session import Session
from engine.model.errors import UserError
from engine.model.pattern import BLANK_STEP, BLANK_TRACK, Step
from engine.model.project import Project


def _page(project: Project, word: str) -> range:
    pages = project.bar.pages
    return pages.steps(words.whole("the page", word, 1, pages.last))


def _copied(session: Session, kind: str) -> Any:
    if kind not in session.clipboard:
        raise UserError(f"no {kind} has been copied yet")
    return session.clipboard[kind]


def _copy_steps(session: Session, kind: str, name: str, numbers: Sequence[int]) -> None:
    track = session.project.track_of(session.project.sound_named(name))
    session.clipboard[kind] = [track.step(number) for number in numbers]


def _put(project: Project, name: str, numbers: Sequence[int], steps: Sequence[Step]) -> Project:
    sound = project.sound_named(name)
    track = project.track_of(sound).with_steps(dict(zip(numbers, steps, strict=True)))
    return project.with_track(sound, track.fitted(sound.spec))


@command("copy step SOUND N")
def copy_step(session: Session, name: str, number: str) -> None:
    """Copies a step, with its locks."""
    _copy_steps(session, "step", name, [step_number(number)])


@command("paste step SOUND N")
def paste_step(session: Session, name: str, number: str) -> None:
    """Pastes the copied step. Locks that this sound's engine cannot take are left out."""
    session.commit(_put(session.project, name, [step_number(number)], _copied(session, "step")))


@edit("clear step SOUND N")
def clear_step(project: Project, name: str, number: str) -> Project:
    """Turns a step off and resets all its values."""
    return _put(project, name, [step_number(number)], [BLANK_STEP])


@command("copy page SOUND PAGE")
def copy_page(session: Session, name: str, page: str) -> None:
    """Copies a page: a bar of steps, or part of a bar that has more than 16."""
    _copy_steps(session, "page", name, _page(session.project, page))


@command("paste page SOUND PAGE")
def paste_page(session: Session, name: str, page: str) -> None:
    """Pastes the copied page. A shorter page takes it only if no step would be lost."""
    numbers, steps = _page(session.project, page), _copied(session, "page")
    if any(step != BLANK_STEP for step in steps[len(numbers) :]):
        raise UserError(f"page {page} has {len(numbers)} steps, and the copy fills more")
    fitted = [*steps, *[BLANK_STEP] * len(numbers)][: len(numbers)]
    session.commit(_put(session.project, name, numbers, fitted))


@edit("clear page SOUND PAGE")
def clear_page(project: Project, name: str, page: str) -> Project:
    """Clears a page's steps."""
    numbers = _page(project, page)
    return _put(project, name, numbers, [BLANK_STEP] * len(numbers))


@command("copy sound SOUND")
def copy_sound(session: Session, name: str) -> None:
    """Copies a sound's settings, and its steps in the current pattern."""
    sound = session.project.sound_named(name)
    session.clipboard["sound"] = sound, session.project.track_of(sound)


@command("paste sound SOUND")
def paste_sound(session: Session, name: str) -> None:
    """Makes a sound like the copied one, in all but its name."""
    sound, (copied, track) = session.project.sound_named(name), _copied(session, "sound")
    project = session.project.with_engine(sound, copied.engine)
    sources = {other.id for other in project.sounds()} - {sound.id}
    source = copied.duck_source if copied.duck_source in sources else None
    pasted = copied.but(id=sound.id, name=sound.name, duck_source=source)
    session.commit(project.with_sound(pasted).with_track(pasted, track))


@edit("clear sound SOUND")
def clear_sound(project: Project, name: str) -> Project:
    """Clears a sound's steps and loop settings in the current pattern."""
    return project.with_track(project.sound_named(name), BLANK_TRACK)


@command("copy pattern STRIP")
def copy_pattern(session: Session, name: str) -> None:
    """Copies a strip's current pattern."""
    strip = session.project.strip_named(name)
    session.clipboard["pattern"] = {s.id: strip.current.track(s.id) for s in strip.sounds}


@command("paste pattern STRIP")
def paste_pattern(session: Session, name: str) -> None:
    """Pastes over a strip's current pattern. On another strip, sounds pair up in order."""
    project, tracks = session.project, _copied(session, "pattern")
    sounds = project.strip_named(name).sounds
    if not any(sound.id in tracks for sound in sounds):
        tracks = dict(zip((sound.id for sound in sounds), tracks.values(), strict=False))
    for sound in sounds:
        project = project.with_track(sound, tracks.get(sound.id, BLANK_TRACK).fitted(sound.spec))
    session.commit(project)


@edit("clear pattern STRIP")
def clear_pattern(project: Project, name: str) -> Project:
    """Clears a strip's current pattern."""
    strip = project.strip_named(name)
    return project.with_strip(strip.with_pattern(strip.current.but(tracks={})))
