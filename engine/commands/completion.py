"""Completion of a half-typed command."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from engine.commands import registry, scopes, words
from engine.commands.rig_settings import RIG_SCOPES
from engine.model.config import RigConfig
from engine.model.engines import ENGINES
from engine.model.errors import UserError
from engine.model.midi import Mapping, MidiConfig
from engine.model.pattern import NOTE_VALUES
from engine.model.project import Project
from engine.model.sound import CURVES
from engine.storage import library, projects

_ANY_CONFIG = RigConfig(midi=MidiConfig(mappings=(Mapping("cc", 1, ""),)))


class Completion(NamedTuple):
    stem: str  # the line without the word being typed
    options: list[str]  # for that word, quoted where they need it
    hint: str  # the usage, or the legal values


def complete(project: Project, line: str) -> Completion:
    said, typing, stem = _cut(line)
    options: Iterable[str] = registry.following(tuple(word.lower() for word in said))
    hint = ""
    with suppress(UserError):
        command, given = registry.look_up(said) if said and not options else (None, ())
        if command:
            arguments = command.arguments_for(given)
            hint = f"{' '.join((*command.name, *arguments))}   {command.help}"
            if len(given) < len(arguments):
                options, legal = _argument(project, command, given)
                hint = legal or hint
    matching = (option for option in options if option.lower().startswith(typing.lower()))
    return Completion(stem, [words.join(option) for option in matching], hint)


def settings_of(project: Project, said: Sequence[str]) -> scopes.SettingGroup:
    """The settings at an address. For the rig's, the defaults serve: only the fields matter."""
    if scope := RIG_SCOPES.get(said[0]):
        return scope.find(_ANY_CONFIG, *(("1",) if said[0] == "mapping" else said[1:]))
    return scopes.find(project, said)


def _cut(line: str) -> tuple[list[str], str, str]:
    """The finished words, the word being typed, and the line before that word."""
    quote, start = "", 0
    for index, letter in enumerate(line):
        if letter == quote:
            quote = ""
        elif not quote and letter in "'\"":
            quote = letter
        elif not quote and letter.isspace():
            start = index + 1
    try:
        return words.split(line[:start]), "".join(words.split(line[start:] + quote)), line[:start]
    except UserError:
        return [], line, ""


def _argument(
    project: Project, command: registry.Command, given: Sequence[str]
) -> tuple[Iterable[str], str]:
    names = [argument.strip("[].") for argument in command.arguments_for(given)]
    known = dict(zip(names, given, strict=False))
    match names[len(given)]:
        case "STRIP":
            return [strip.name for strip in project.strips], ""
        case "SOUND":
            return [sound.name for sound in project.sounds()], ""
        case "PATTERN":
            return [pattern.name for pattern in project.strip_named(known["STRIP"]).patterns], ""
        case "PARAM":
            return project.sound_named(known["SOUND"]).spec.params, ""
        case "PRESET":
            found, _ = library.presets(project.sound_named(known["SOUND"]).engine)
            return [preset.name for preset in found], ""
        case "SNAPSHOT":
            return [snapshot.name for snapshot in library.snapshots()[0]], ""
        case "SAVED":
            kept = project.song.snapshots.get(project.sound_named(known["SOUND"]).id, ())
            return [snapshot.name for snapshot in kept], ""
        case "SLICE":
            return [row.name for row in project.song.slices], ""
        case "CLIP":
            return [clip.name for clip in project.timeline.clips()], ""
        case "CHANNEL" if command.name[0] != "midi":
            return [channel.name for channel in project.channels], ""
        case "SEQUENCE":
            return [sequence.name for sequence in project.timeline.sequences], ""
        case "SELECTION":
            return [f"steps all {words.join(sound.name)}" for sound in project.sounds()], ""
        case "FIELD":
            return settings_of(project, [command.name[1], *given]).fields, ""
        case "VALUE":
            field = settings_of(project, [command.name[1], *given[:-1]]).field(given[-1])
            return field.kind.words, f"{field.help}: {field.kind.legal}"
        case "TARGET" if len(given) == len(names) - 1:
            return dict.fromkeys((*scopes.SCOPES, *registry.following(()))), ""
        case "PATH" if command.name == ("open",):
            return [projects.DEMO + name for name in projects.demos()], ""
        case other:
            fixed = {"ENGINE": ENGINES, "CURVE": CURVES, "COMMAND": registry.following(())}
            fixed |= {"force": ["force"], "PROPERTY": (*NOTE_VALUES, "note")}
            return fixed.get(other, other.split("|") if "|" in other else ()), ""
