"""Commands for what lasts while a key is down: a note, the fill, a mute or a filter's sweep.

A hold is known by a KEY that its client chooses, so it ends whatever has been renamed meanwhile.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from engine.commands import live_notes, recording, words
from engine.commands.performance import Hold
from engine.commands.registry import command
from engine.commands.session import Session
from engine.model.kinds import Choice, Number
from engine.model.project import FILTER_FLAT, Project
from engine.sequencer import cues
from engine.sequencer.clock import BEAT
from engine.sequencer.stepper import ENDLESS_FILL

LEASE = 2.0  # seconds for which `hold renew` lasts
MOST_AGO = 10.0  # seconds

_VELOCITY = 0.85
_PLAYED = "played notes"  # the undo step's label


@command("hold note KEY SOUND [PITCH] [AGO]")
def hold_note(session: Session, key: str, name: str, note: str = "", ago: str = "0") -> None:
    """Plays a note until KEY's hold ends, and writes it as `press` does. KEY is any word. AGO is
    the seconds since the key went down, for recording."""
    sound, start = live_notes.audible(session, name), _tick(session, ago)
    pitch, own = live_notes.parse_pitch(note) if note else None, ("hold", key)

    def finish(tick: int | None) -> None:
        session.machine.post(cues.Lift(own))
        # A note that ends where it began keeps its step's length.
        recording.note_off(session.acting(_PLAYED), own, start if tick is None else tick)

    end(session, key)
    pitches = () if pitch is None else (pitch,)
    recording.note_on(session.acting(_PLAYED), own, sound, pitches, _VELOCITY, start)
    session.machine.post(cues.Press(own, sound.id, pitch, _VELOCITY))
    session.performance.holds[key] = Hold(finish)


@command("hold fill KEY")
def hold_fill(session: Session, key: str) -> None:
    """Has the fill's latch go back to how it is now when KEY's hold ends."""
    end(session, key)
    was = "on" if session.machine.sequencer_state().fill == ENDLESS_FILL else "off"
    _restore_later(session, key, partial(session.machine.post, cues.Fill(was)))


@command("hold strip KEY STRIP mute|solo|filter")
def hold_strip(session: Session, key: str, name: str, word: str) -> None:
    """Has a strip's mute or solo go back to how it is now when KEY's hold ends, or its filter to
    flat unless it is latched. What happened to it meanwhile leaves no undo step."""
    field = words.parse("the setting", Choice(("mute", "solo", "filter")), word)
    strip_id = session.project.strip_named(name).id
    end(session, key)
    was = getattr(session.project.strip_with_id(strip_id), field)
    change = partial(_with_strip_value, strip_id, field, FILTER_FLAT if field == "filter" else was)
    _rewrite_later(session, key, change, *[cues.MuteNow("strip", strip_id)] * (field == "mute"))


@command("hold sound KEY SOUND")
def hold_sound(session: Session, key: str, name: str) -> None:
    """Has a sound's mute go back to how it is now when KEY's hold ends, leaving no undo step."""
    sound_id = session.project.sound_named(name).id
    end(session, key)
    change = partial(_with_sound_mute, sound_id, session.project.sound_with_id(sound_id).mute)
    _rewrite_later(session, key, change, cues.MuteNow("sound", sound_id))


@command("hold end KEY [AGO]")
def end(session: Session, key: str, ago: str = "0") -> None:
    """Ends KEY's hold, if it has one. AGO is the seconds since the key came up, for recording."""
    tick = _tick(session, ago)
    if hold := session.performance.holds.pop(key, None):
        hold.finish(tick)


@command("hold tap KEY")
def tap(session: Session, key: str) -> None:
    """Ends KEY's hold as a tap: a note is written as `hit` writes it, and a setting stays as it
    is."""
    if hold := session.performance.holds.pop(key, None):
        hold.finish(None)


@command("hold renew KEY...")
def renew(session: Session, *keys: str) -> None:
    """Has a running rig end these holds in two seconds, unless they are renewed again. So nothing
    sticks if their client dies."""
    holds = session.performance.holds
    for key in holds.keys() & set(keys):
        holds[key] = holds[key]._replace(lapses=session.machine.seconds() + LEASE)


def lapsed(session: Session) -> list[str]:
    """The keys whose holds were not renewed in time. Any thread may ask."""
    now = session.machine.seconds()
    return [key for key, hold in session.performance.holds.copy().items() if hold.lapses <= now]


def _tick(session: Session, ago: str) -> int:
    beats = (
        words.parse("AGO", Number(0, MOST_AGO), ago) * session.machine.sequencer_state().bpm / 60
    )
    return max(session.machine.heard_tick() - int(beats * BEAT), 0)


def _restore_later(session: Session, key: str, restore: Callable[[], None]) -> None:
    session.performance.holds[key] = Hold(lambda tick: None if tick is None else restore())


def _rewrite_later(
    session: Session, key: str, change: Callable[[Project], Project], *after: cues.Cue
) -> None:
    history = session.history

    def restore() -> None:
        if session.history is history and change(history.project) is not history.project:
            history.rewrite(change)
            session.publish(after=after)

    _restore_later(session, key, restore)


def _with_strip_value(strip_id: str, field: str, value: Any, project: Project) -> Project:
    for strip in project.strips:
        stays = getattr(strip, field) == value or (field == "filter" and strip.latch)
        if strip.id == strip_id and not stays:
            return project.with_strip(strip.but(**{field: value}))
    return project


def _with_sound_mute(sound_id: str, mute: bool, project: Project) -> Project:
    for sound in project.sounds():
        if sound.id == sound_id and sound.mute != mute:
            return project.with_sound(sound.but(mute=mute))
    return project
