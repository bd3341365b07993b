"""The timeline's clips and sequences."""

from collections.abc import Callable, Iterable
from itertools import count
from pathlib import Path
from typing import Any

from engine.commands import scopes, words
from engine.commands.registry import command, declare, edit
from engine.commands.scopes import Target, of_value, scope
from engine.commands.session import Session
from engine.commands.song import snapshot_named
from engine.model import automation, timeline, unrolling
from engine.model.errors import UserError
from engine.model.fields import Field, fields_of
from engine.model.kinds import Choice
from engine.model.names import Namer, checked_name, find, free_name, new_id
from engine.model.project import Project
from engine.model.tidying import tidied
from engine.model.timeline import (
    MAIN,
    MAX_CLIPS,
    MAX_SEQUENCES,
    ROWS,
    AnyContent,
    AudioContent,
    AutomationContent,
    Clip,
    PatternContent,
    Point,
    Sequence,
    SequenceContent,
    SnapshotContent,
)
from engine.storage import audio, files

_FIELDS = fields_of(Clip)


def sequence_named(project: Project, name: str) -> Sequence:
    return find("sequence", name, project.timeline.sequences)


def with_sequence(project: Project, sequence: Sequence) -> Project:
    return project.but(timeline=project.timeline.with_sequence(sequence))


def clip_named(project: Project, name: str) -> tuple[Clip, Callable[..., Project]]:
    """A clip, and a function that gives the project with other clips, or none, in its place."""
    clip = find("clip", name, list(project.timeline.clips()))
    home, index = next(
        (sequence, index)
        for sequence in project.timeline.sequences
        for index, each in enumerate(sequence.clips)
        if each is clip
    )
    return clip, lambda *new: with_sequence(
        project, home.but(clips=scopes.spliced(home.clips, index, *new))
    )


def _next_id(project: Project, newcomers: int = 1) -> int:
    ids = [clip.id for sequence in project.timeline.sequences for clip in sequence.clips]
    if len(ids) + newcomers > MAX_CLIPS:
        raise UserError(f"a project holds at most {MAX_CLIPS} clips")
    return max(ids, default=0) + 1


def _free_row(clips: Iterable[Clip], start: float, end: float) -> int:
    taken = {clip.row for clip in clips if clip.start < end and start < clip.end}
    return min(next(row for row in count() if row not in taken), ROWS - 1)


def _acyclic(project: Project) -> Project:
    if fault := project.timeline.nesting_fault():
        raise UserError(fault)
    return project


# Each kind of clip: its arguments, and what makes its content and its natural length of them.
Made = tuple[AnyContent, float]


def _pattern(project: Project, folder: Path, strip_name: str, name: str) -> Made:
    strip = project.strip_named(strip_name)
    pattern = strip.pattern_named(name)
    steps = max((t.loop_length() / t.speed for t in pattern.tracks.values()), default=16)
    return PatternContent(strip.id, pattern.id), steps / 4


def _sequence(project: Project, folder: Path, name: str) -> Made:
    sequence = sequence_named(project, name)
    return SequenceContent(sequence.id), sequence.loop or 4 * max(-(-sequence.end // 4), 1)


def _audio(project: Project, folder: Path, strip: str, word: str) -> Made:
    path = files.resolved(word, folder)
    content = AudioContent(project.strip_named(strip).id, audio.storable(path))
    return content, audio.seconds_of(path) * project.bpm * project.speed / 60


def _automation(project: Project, folder: Path, setting: str) -> Made:
    said = words.split(setting)
    kind = scopes.SCOPES.get(said[0].lower()) if said else None
    if not kind or len(said) != len(kind.address) + 2:
        raise UserError("name the setting in quotes, as `set` does: 'param Bass cutoff'")
    found, (*address, name) = kind.find(project, *said[1:-1]), said[1:]
    name = found.field(name).name
    if kind.name in timeline.SCOPES:
        named = project.strip_named if kind.name == "strip" else project.sound_named
        owner, part = named(address[0]).id if address else "", "".join(address[1:]).lower()
        target = timeline.Target(kind.name, name, owner, part)
        if automation.resolve(project, target):
            return AutomationContent(target, (Point(0.0, found.read(name)),)), 4
    raise UserError(f"{kind.name} {name} cannot be automated")


def _snapshot(project: Project, folder: Path, sound_name: str, name: str) -> Made:
    sound = project.sound_named(sound_name)
    return SnapshotContent(sound.id, snapshot_named(project, sound, name).id), 4


KINDS: dict[str, tuple[str, Callable[..., Made]]] = {
    "pattern": ("STRIP PATTERN", _pattern),
    "sequence": ("SEQUENCE", _sequence),
    "audio": ("STRIP PATH", _audio),
    "automation": ("SETTING", _automation),
    "snapshot": ("SOUND SAVED", _snapshot),
}


def _add_clip(session: Session, name: str, kind: str, *rest: str) -> None:
    project, (usage, make) = session.project, KINDS[kind.lower()]
    what, placing = rest[: len(usage.split())], rest[len(usage.split()) :]
    start, length, row, into = (*placing, "", "")[:4]
    content, natural = make(project, session.folder, *what)
    home = sequence_named(project, into) if into else project.timeline.main
    if home.sound:
        raise UserError(f"{home.name} holds notes, not clips")
    beat = _FIELDS["start"].parse(start)
    beats = (
        timeline.DURATION.fit(natural)
        if length.lower() == "auto"
        else _FIELDS["length"].parse(length)
    )
    place = _FIELDS["row"].parse(row) if row else _free_row(home.clips, beat, beat + beats)
    clip = Clip(
        _next_id(project), checked_name(name, project.timeline.clips()), content, beat, beats, place
    )
    project = with_sequence(project, home.but(clips=(*home.clips, clip)))
    session.commit(_acyclic(project) if isinstance(content, SequenceContent) else project)


declare(
    f"clip add NAME {'|'.join(KINDS)} WHAT...",
    "Places a clip, in beats, on the first free row of the main sequence unless told otherwise. "
    "A LENGTH of auto is that of what it plays. A SETTING is quoted, as in 'param Bass cutoff'.",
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
    project = session.project
    clip, store = clip_named(project, old)
    key, others = _next_id(project), project.timeline.clips()
    name = checked_name(name, others) if name else free_name(clip.name, others)
    session.commit(store(clip, clip.but(id=key, name=name, start=timeline.TIME.fit(clip.end))))
    return {"ok": True, "name": name}


@edit("clip rename CLIP NAME")
def rename_clip(project: Project, old: str, name: str) -> Project:
    """Renames a clip."""
    clip, store = clip_named(project, old)
    others = (each for each in project.timeline.clips() if each is not clip)
    return store(clip.but(name=checked_name(name, others)))


@edit("clip remove CLIP")
def remove_clip(project: Project, name: str) -> Project:
    """Removes a clip. What it played stays."""
    return clip_named(project, name)[1]()


@scope("clip CLIP")
def _clip_settings(project: Project, name: str) -> Target:
    """a clip"""
    clip, store = clip_named(project, name)
    return of_value(clip.name, clip, store, kind=clip.content.kind, plays=described(project, clip))


def described(project: Project, clip: Clip) -> str:
    """What a clip plays, by name."""
    names = {part.id: part.name for part in project.sounds()}
    strips = {strip.id: strip for strip in project.strips}
    match clip.content:
        case PatternContent(strip, pattern):
            return f"{strips[strip].name}: {strips[strip].but(pattern=pattern).current.name}"
        case SequenceContent(sequence):
            return project.timeline.sequence(sequence).name
        case AudioContent(strip, path):
            return f"{strips[strip].name}: {files.shown(Path(path))}"
        case SnapshotContent(sound, key):
            snapshot = project.song.snapshot(sound, key)
            return f"{names[sound]}: {snapshot and snapshot.name}"
        case AutomationContent(target):
            owner = (
                strips[target.owner].name if target.scope == "strip" else names.get(target.owner)
            )
            return words.join(*filter(None, (target.scope, owner, target.part, target.field)))


@command("get clips [SEQUENCE]")
def get_clips(session: Session, name: str = "") -> list[str]:
    """Gives the names of a sequence's clips, in time order; by default the main one's."""
    sequence = sequence_named(session.project, name) if name else session.project.timeline.main
    return [clip.name for clip in sorted(sequence.clips, key=lambda clip: (clip.start, clip.row))]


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
    sequence, namer = sequence_named(project, old), Namer(project.timeline.clips())
    numbered = enumerate(sequence.clips, _next_id(project, len(sequence.clips)))
    clips = tuple(clip.but(id=key, name=namer.take(clip.name)) for key, clip in numbered)
    return _adding(project, sequence.but(clips=clips), name)


@edit("sequence rename SEQUENCE NAME")
def rename_sequence(project: Project, old: str, name: str) -> Project:
    """Renames a sequence."""
    sequence = sequence_named(project, old)
    others = (each for each in project.timeline.sequences if each is not sequence)
    return with_sequence(project, sequence.but(name=checked_name(name, others)))


@edit("sequence remove SEQUENCE")
def remove_sequence(project: Project, name: str) -> Project:
    """Removes a sequence, and every clip that plays it."""
    sequence = sequence_named(project, name)
    if sequence.id == MAIN:
        raise UserError(f"{sequence.name} is the timeline itself, and cannot be removed")
    left = tuple(each for each in project.timeline.sequences if each is not sequence)
    return tidied(project.but(timeline=project.timeline.but(sequences=left)))


@scope("sequence SEQUENCE")
def _sequence_settings(project: Project, name: str) -> Target:
    """a sequence"""
    sequence = sequence_named(project, name)
    plain = of_value(
        sequence.name, sequence, lambda new: with_sequence(project, new), end=sequence.end
    )
    if sequence.sound is None:
        return plain
    names = {sound.id: sound.name for sound in project.sounds()}
    own = names[sequence.sound]
    field = Field("sound", Choice(tuple(names.values())), own, "The sound that plays its notes")

    def write(name: str, value: Any) -> Project:
        return plain.write(name, project.sound_named(value).id if name == "sound" else value)

    fields = {**plain.fields, "sound": field}
    return Target(
        plain.title, fields, lambda n: own if n == "sound" else plain.read(n), write, plain.facts
    )


@command("timeline from-song")
def timeline_from_song(session: Session) -> dict[str, Any]:
    """Lays the song out as the main sequence's clips, in place of those there, and goes into
    timeline mode. The song itself stays."""
    if not session.project.song.slices:
        raise UserError("the song has no slices yet")
    project = unrolling.unrolled(session.project)
    session.commit(project)
    return {"ok": True, "message": f"The song is now {len(project.timeline.main.clips)} clips"}
