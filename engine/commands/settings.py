"""The verbs that work on any setting of any scope."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from engine.commands import registry, words
from engine.commands.scopes import SCOPES, Scope, SettingGroup
from engine.commands.session import NULL, Session
from engine.model.arrangement.timeline import Content
from engine.model.errors import UserError, listed
from engine.model.fields import Field, Value
from engine.model.harmony.tuning import TuningFile
from engine.model.kinds import Amount, Choice, FilePath
from engine.model.project import Project
from engine.sequencer import cues
from engine.storage import audio, files, scala

_MOST_CLICKS = 10_000


def _set(target: SettingGroup, field: Field, word: str) -> Project:
    return target.write(field.name, field.parse(word))


def _nudge(target: SettingGroup, field: Field, word: str) -> Project:
    clicks = words.whole("the number of clicks", word, -_MOST_CLICKS, _MOST_CLICKS)
    return target.write(field.name, field.kind.nudged(target.read(field.name), clicks))


def _turn(target: SettingGroup, field: Field, word: str) -> Project:
    return target.write(field.name, field.kind.at(words.parse("the position", Amount(), word)))


def _toggle(target: SettingGroup, field: Field) -> Project:
    if not isinstance(field.kind, Choice):
        raise UserError(f"{field.name} is not a switch or a choice; use set or nudge")
    options = field.kind.options
    value = target.read(field.name)
    following = (options.index(value) + 1) % len(options) if value in options else 0
    return target.write(field.name, options[following])


def _reset(target: SettingGroup, field: Field) -> Project:
    return target.reset(field.name) if target.reset else target.write(field.name, field.default)


# Each verb's last argument, help, and function. The last two run together into one undo step.
VERBS: dict[str, tuple[str, str, Callable[..., Project]]] = {
    "set": ("VALUE", "Sets a value of {}. One out of range is refused.", _set),
    "toggle": ("", "Flips a switch of {}, or takes a choice's next option.", _toggle),
    "reset": ("", "Puts a value of {} back to its default.", _reset),
    "nudge": ("CLICKS", "Moves a value of {} as keys do, stopping at the ends.", _nudge),
    "turn": ("POSITION", "Moves a value of {} as a fader does; 0 to 1 is its travel.", _turn),
}
_GESTURES = ("nudge", "turn")


def _find(session: Session, scope: Scope, address: tuple[str, ...]) -> SettingGroup:
    return scope.find(scope.project_for(session, address), *address)


def _change(scope: Scope, verb: str, session: Session, *said: str) -> registry.Answer | None:
    address, (name, *rest) = said[: len(scope.address)], said[len(scope.address) :]
    target = _find(session, scope, address)
    field = target.field(name)
    names_file = verb == "set" and isinstance(field.kind, FilePath) and field.parse(rest[0])
    if names_file and isinstance(field.kind, TuningFile):
        project = target.write(field.name, scala.read(files.resolved(rest[0], session.folder)))
    else:
        rest = [audio.checked(rest[0], session.folder)] if names_file else rest
        project = VERBS[verb][2](target, field, *rest)
    project, after = scope.after_write(session, project, address)
    if (scope.name, field.name) == ("strip", "filter"):
        after.append(cues.GrabFilter(project.strip_named(address[0]).id))
    elif (scope.name, field.name) == ("strip", "mute"):
        after.append(cues.MuteNow("strip", project.strip_named(address[0]).id))
    elif (scope.name, field.name) == ("sound", "mute"):
        after.append(cues.MuteNow("sound", project.sound_named(address[0]).id))
    gesture = (scope.name, target.title, field.name) if verb in _GESTURES else None
    session.commit(project, gesture=gesture, after=after)
    return _untuned(project) if isinstance(field.kind, TuningFile) else None


def _untuned(project: Project) -> registry.Answer | None:
    names = [sound.name for sound in project.sounds() if sound.spec.sends_midi]
    if not (project.scala and names):
        return None
    return registry.done(f"MIDI sends plain notes, so tune the gear of {listed(names)} itself")


def _get(scope: Scope, session: Session, *said: str) -> Any:
    address, names = said[: len(scope.address)], said[len(scope.address) :]
    target = _find(session, scope, address)
    if scope.name == "project" and not names:
        return _spelled_out(session.project)
    return answer_for(session, target, *names)


def answer_for(session: Session, target: SettingGroup, name: str | None = None) -> Any:
    """What `get` answers: one value or fact, or all of them."""
    values = {
        name: None if target.inherited(name) else field.kind.plain(target.read(name))
        for name, field in target.fields.items()
    } | {**target.facts, **target.live(session)}
    if name is None:
        return values
    name = name.lower()
    value = values[name if name in values else target.field(name).name]
    return NULL if value is None else value


def _spelled_out(part: Any) -> Any:
    """A model value as plain data, defaults included."""
    if isinstance(part, Value):
        names = ("kind",) * isinstance(part, Content) + part.__struct_fields__
        return {name: _spelled_out(getattr(part, name)) for name in names}
    if isinstance(part, Mapping):
        return {str(key): _spelled_out(value) for key, value in part.items()}
    return [_spelled_out(item) for item in part] if isinstance(part, tuple) else part


def declare_verbs() -> None:
    for scope in SCOPES.values():
        where = " ".join((scope.name, *scope.address))
        verbs = [verb for verb in VERBS if verb != "toggle" or scope.has_choices]
        get, change = partial(_get, scope), partial(_change, scope)
        declare_for(where, scope.help, verbs, get, change, __name__)


def declare_for(
    where: str,
    about: str,
    verbs: Iterable[str],
    get: Callable[..., Any],
    change: Callable[..., Any],
    module: str,
) -> None:
    """Declares `get` and some verbs for one scope. `change` takes the verb first."""
    asking = f"Gives a value of {about}, or all of them."
    registry.declare(f"get {where} [FIELD]", asking, get, module)
    for verb in verbs:
        last, text, _ = VERBS[verb]
        usage = f"{verb} {where} FIELD {last}"
        registry.declare(usage, text.format(about), partial(change, verb), module)
