"""What a control can be mapped to: a setting, as in `strip Drums volume`, or a whole command."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from engine.commands import registry, words
from engine.commands.rig_settings import RIG_SCOPES
from engine.commands.scopes import SCOPES
from engine.commands.session import Session
from engine.model.errors import UserError
from engine.model.fields import Field
from engine.model.kinds import Text
from engine.model.midi import SELECTED
from engine.model.names import folded
from engine.model.sound import Sound


class MappedSetting(NamedTuple):
    words: Sequence[str]  # what follows a verb
    field: Field
    value: Any


def setting(session: Session, target: str, selected: Sound | None = None) -> MappedSetting:
    said = addressed(session, target, selected)
    if not _is_shaped_like_a_setting(said):
        raise UserError(f"{words.join(*said)} is not a setting")
    name, *address, last = said
    if scope := SCOPES.get(name.lower()):
        found = scope.find(session.project, *address)
    else:
        found = RIG_SCOPES[name.lower()].find(session.config, *address)
    field = found.field(last)
    return MappedSetting([name.lower(), *address, field.name], field, found.read(field.name))


def checked(session: Session, target: str) -> MappedSetting | None:
    """The setting that a target is, or None for a command. Anything else is refused."""
    said = words.split(target)
    fault: UserError | None = None
    sounds = session.project.sounds() if SELECTED in said else ()  # any of them may be selected
    for sound in (None, *sounds) if _is_shaped_like_a_setting(said) else ():
        try:
            found = setting(session, target, sound)
        except UserError as error:
            fault = fault or error
            continue
        if isinstance(found.field.kind, Text):
            raise UserError(f"a control cannot choose {found.field.kind.what}")
        return found
    try:
        command, arguments = registry.look_up(said or [""])
        command.check(arguments)
    except UserError as error:
        raise fault or error from None
    return None


def addressed(session: Session, target: str, selected: Sound | None = None) -> list[str]:
    """A target's words, with the selected sound or strip for `*`, and the Nth strip for `*N`."""
    project, said = session.project, words.split(target)
    for index, kind in _kinds(said).items():
        word = said[index]
        if word == SELECTED and kind in ("SOUND", "STRIP"):
            if (sound := selected or session.performance.cursor.sound_in(project)) is None:
                raise UserError("there is no sound yet")
            said[index] = sound.name if kind == "SOUND" else project.strip_of(sound).name
        elif kind == "STRIP" and word[:1] == SELECTED and word[1:].isdecimal():
            number = words.whole("the strip", word[1:], 1, max(len(project.strips), 1))
            said[index] = project.strips[number - 1].name if project.strips else word
    return said


def renamed(target: str, names: Mapping[tuple[str, str], str]) -> str:
    """A target after some renames. `names` has new names by kind and folded old name."""
    said = words.split(target)
    new = [names.get((_kinds(said).get(i, ""), folded(word)), word) for i, word in enumerate(said)]
    return target if new == said else spelled(new)


def spelled(said: Sequence[str]) -> str:
    return " ".join(word if word == SELECTED else words.join(word) for word in said)


def _is_shaped_like_a_setting(said: Sequence[str]) -> bool:
    scope = said and (SCOPES.get(said[0].lower()) or RIG_SCOPES.get(said[0].lower()))
    return bool(scope and len(said) == len(scope.address) + 2)


def _kinds(said: Sequence[str]) -> dict[int, str]:
    """The kind of argument that each word is, by its index."""
    try:
        command, _ = registry.look_up(said or [""])
    except UserError:
        scope = SCOPES.get(said[0].lower()) if _is_shaped_like_a_setting(said) else None
        return dict(enumerate(scope.address, 1)) if scope else {}
    indexes = range(len(command.name), len(said))
    return {i: kind.strip("[].") for i, kind in zip(indexes, command.arguments, strict=False)}
