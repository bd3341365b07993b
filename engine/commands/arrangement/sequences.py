"""The timeline's sequences."""

from dataclasses import replace
from typing import Any

from engine.commands.arrangement.clip_lookup import ClipLookup
from engine.commands.registry import edit
from engine.commands.scopes import SettingGroup, of_value, scope
from engine.model.arrangement.timeline import MAIN, MAX_SEQUENCES, Sequence
from engine.model.errors import UserError
from engine.model.fields import Field
from engine.model.kinds import Choice
from engine.model.names import Namer, checked_name, new_id
from engine.model.project import Project


def _adding(project: Project, sequence: Sequence, name: str) -> Project:
    others = project.timeline.sequences
    if len(others) >= MAX_SEQUENCES:
        raise UserError(f"a project holds at most {MAX_SEQUENCES} sequences")
    name = checked_name(name, others)
    new = sequence.but(id=new_id(name, {each.id for each in others}), name=name)
    return project.but(timeline=project.timeline.but(sequences=(*others, new)))


@edit("sequence add NAME [SOUND]")
def add_sequence(project: Project, name: str, sound: str = "") -> Project:
    """Adds an empty sequence: of notes if it is given a sound, or else of clips."""
    return _adding(
        project, Sequence("", "", project.sound_named(sound).id if sound else None), name
    )


@edit("sequence copy SEQUENCE NAME")
def copy_sequence(project: Project, old: str, name: str) -> Project:
    """Adds a copy of a sequence, which can be edited apart from it."""
    sequence, namer = project.timeline.sequence_named(old), Namer(project.timeline.clips())
    numbered = enumerate(sequence.clips, ClipLookup(project.timeline).next_id(len(sequence.clips)))
    clips = tuple(clip.but(id=key, name=namer.take(clip.name)) for key, clip in numbered)
    return _adding(project, sequence.but(clips=clips), name)


@edit("sequence rename SEQUENCE NAME")
def rename_sequence(project: Project, old: str, name: str) -> Project:
    """Renames a sequence."""
    sequence = project.timeline.sequence_named(old)
    others = (each for each in project.timeline.sequences if each is not sequence)
    return project.with_sequence(sequence.but(name=checked_name(name, others)))


@edit("sequence remove SEQUENCE", removes=True)
def remove_sequence(project: Project, name: str) -> Project:
    """Removes a sequence, and every clip that plays it."""
    sequence = project.timeline.sequence_named(name)
    if sequence.id == MAIN:
        raise UserError(f"{sequence.name} is the timeline itself, and cannot be removed")
    left = tuple(each for each in project.timeline.sequences if each is not sequence)
    return project.but(timeline=project.timeline.but(sequences=left))


@scope("sequence SEQUENCE")
def _sequence_settings(project: Project, name: str) -> SettingGroup:
    """a sequence"""
    sequence = project.timeline.sequence_named(name)
    plain = of_value(sequence.name, sequence, project.with_sequence, end=sequence.end)
    if sequence.sound is None:
        return replace(plain, fields={"loop": plain.fields["loop"]})  # only notes swing
    names = {sound.id: sound.name for sound in project.sounds()}
    own = names[sequence.sound]
    field = Field("sound", Choice(tuple(names.values())), own, "The sound that plays its notes")

    def write(name: str, value: Any) -> Project:
        return plain.write(name, project.sound_named(value).id if name == "sound" else value)

    fields = {**plain.fields, "sound": field}
    return SettingGroup(
        plain.title, fields, lambda n: own if n == "sound" else plain.read(n), write, plain.facts
    )
