"""The timeline's clips."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from engine.commands import words
from engine.commands.arrangement import clip_positions
from engine.commands.arrangement.clip_kinds import KINDS
from engine.commands.registry import Answer, command, declare, edit
from engine.commands.scopes import SettingGroup, of_value, scope
from engine.commands.session import Session
from engine.model.arrangement import timeline, unrolling
from engine.model.arrangement.bars import timeline_bars
from engine.model.arrangement.timeline import (
    AnyContent,
    AudioContent,
    AutomationContent,
    Clip,
    PatternContent,
    SequenceContent,
    SnapshotContent,
)
from engine.model.errors import UserError
from engine.model.fields import fields_of
from engine.model.names import printable
from engine.model.project import Project
from engine.model.splices import spliced
from engine.model.targets import Target
from engine.storage import files

UNNAMED = ("-", "")  # in place of a name
_FIELDS = fields_of(Clip)


def clip_named(project: Project, name: str) -> tuple[Clip, Callable[..., Project]]:
    """A clip, and a function that gives the project with other clips, or none, in its place."""
    outer, index = clip_positions.find(project.timeline, name)
    home = project.timeline.sequences[outer]
    clip = home.clips[index]

    def store(*new: Clip) -> Project:
        for each in new:
            clip_positions.remember(each.name, outer, index)
        return project.with_sequence(home.but(clips=spliced(home.clips, index, *new)))

    return clip, store


def _add_clip(session: Session, name: str, kind: str, *rest: str) -> Answer:
    project, (usage, make) = session.project, KINDS[kind.lower()]
    what, placing = rest[: len(usage.split())], rest[len(usage.split()) :]
    start, length, row, into = (*placing, "", "")[:4]
    beat = _FIELDS["start"].parse(start)
    bar = project.bar if into else timeline_bars(project).metre_at(beat)
    content, natural = make(project, session.folder, bar, *what)
    home = project.timeline.sequence_named(into) if into else project.timeline.main
    if home.sound:
        raise UserError(f"{home.name} holds notes, not clips")
    beats = (
        timeline.DURATION.fit(natural)
        if length.lower() == "auto"
        else _FIELDS["length"].parse(length)
    )
    lookup = session.clip_lookup()
    place = _FIELDS["row"].parse(row) if row else lookup.free_row(home, beat, beat + beats)
    is_unnamed = name.strip() in UNNAMED
    name = lookup.free_name(_name_for(project, content)) if is_unnamed else name
    clip = Clip(lookup.next_id(), lookup.checked_name(name), content, beat, beats, place)
    clip_positions.remember(clip.name, project.timeline.sequences.index(home), len(home.clips))
    session.commit(project.but(timeline=lookup.add(home, clip)))
    return {"ok": True, "name": clip.name}


def _name_for(project: Project, content: AnyContent) -> str:
    if isinstance(content, AudioContent):
        return printable(Path(content.path).stem).strip() or "Audio"
    if isinstance(content, AutomationContent):
        return " ".join(_address(project, content.target)[1:]).replace("_", " ")
    return _described(project, content).replace(": ", " ", 1)


declare(
    f"clip add NAME {'|'.join(KINDS)} WHAT...",
    "Places a clip, in beats, on the first free row of the main sequence unless told otherwise. "
    "With - for its NAME, it is named for what it plays, and with auto for its LENGTH it is as "
    "long as that. A SETTING is quoted, as in 'param Bass cutoff'.",
    _add_clip,
    __name__,
    {kind: f"{usage} START LENGTH [ROW] [SEQUENCE]" for kind, (usage, _) in KINDS.items()},
)


@command("clip move CLIP START [ROW]")
def move_clip(session: Session, name: str, start: str, row: str = "") -> None:
    """Moves a clip. A run of moves is one undo step."""
    clip, store = clip_named(session.project, name)
    place = _FIELDS["row"].parse(row) if row else clip.row
    moved = clip.but(start=_FIELDS["start"].parse(start), row=place)
    session.commit(store(moved), gesture=("move clip", clip.id))


@command("clip resize CLIP LENGTH")
def resize_clip(session: Session, name: str, length: str) -> None:
    """Changes a clip's length. A run of these is one undo step."""
    clip, store = clip_named(session.project, name)
    resized = clip.but(length=_FIELDS["length"].parse(length))
    session.commit(store(resized), gesture=("resize clip", clip.id))


@command("clip clone CLIP [NAME]")
def clone_clip(session: Session, old: str, name: str = "") -> dict[str, Any]:
    """Places a copy of a clip just after it. Both play the same pattern or sequence."""
    (clip, store), lookup = clip_named(session.project, old), session.clip_lookup()
    key = lookup.next_id()
    name = lookup.checked_name(name) if name else lookup.free_name(clip.name)
    session.commit(store(clip, clip.but(id=key, name=name, start=timeline.TIME.fit(clip.end))))
    return {"ok": True, "name": name}


@command("clip rename CLIP NAME")
def rename_clip(session: Session, old: str, name: str) -> None:
    """Renames a clip."""
    clip, store = clip_named(session.project, old)
    session.commit(store(clip.but(name=session.clip_lookup().checked_name(name, clip))))


@edit("clip remove CLIP")
def remove_clip(project: Project, name: str) -> Project:
    """Removes a clip. What it played stays."""
    return clip_named(project, name)[1]()


@scope("clip CLIP")
def _clip_settings(project: Project, name: str) -> SettingGroup:
    """a clip"""
    clip, store = clip_named(project, name)
    return of_value(clip.name, clip, store, kind=clip.content.kind, plays=described(project, clip))


def described(project: Project, clip: Clip) -> str:
    """What a clip plays, by name."""
    return _described(project, clip.content)


def _described(project: Project, content: AnyContent) -> str:
    match content:
        case PatternContent(key, pattern):
            strip = project.strip_with_id(key)
            return f"{strip.name}: {strip.pattern_with_id(pattern).name}"
        case SequenceContent(sequence):
            return project.timeline.sequence(sequence).name
        case AudioContent(key, path):
            return f"{project.strip_with_id(key).name}: {files.shown(Path(path))}"
        case SnapshotContent(sound, key):
            snapshot = project.song.snapshot(sound, key)
            return f"{project.sound_with_id(sound).name}: {snapshot and snapshot.name}"
        case AutomationContent(target):
            return words.join(*_address(project, target))


def _address(project: Project, target: Target) -> list[str]:
    find = project.strip_with_id if target.scope == "strip" else project.sound_with_id
    owner = target.owner and find(target.owner).name
    return [word for word in (target.scope, owner, target.part, target.field) if word]


@command("get clips [SEQUENCE]")
def get_clips(session: Session, name: str = "") -> list[str]:
    """Gives the names of a sequence's clips, in time order; by default the main one's."""
    whole = session.project.timeline
    sequence = whole.sequence_named(name) if name else whole.main
    return [clip.name for clip in sorted(sequence.clips, key=lambda clip: (clip.start, clip.row))]


@command("timeline from-song")
def timeline_from_song(session: Session) -> dict[str, Any]:
    """Replaces the main sequence's clips with the song, and switches to timeline mode. The song
    itself stays."""
    if not session.project.song.slices:
        raise UserError("the song has no slices yet")
    project = unrolling.unrolled(session.project)
    session.commit(project)
    return {"ok": True, "message": f"The song is now {len(project.timeline.main.clips)} clips"}
