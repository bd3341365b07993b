"""Reading a project's song and timeline."""

from collections import Counter
from itertools import pairwise
from typing import Any

from msgspec import Raw

from engine.model.arrangement.song import (
    MAX_SLICES,
    MAX_SNAPSHOTS,
    Setup,
    Slice,
    Song,
    SoundSnapshot,
    carried_by,
)
from engine.model.arrangement.timeline import (
    MAIN,
    MAX_CLIPS,
    MAX_METRES,
    MAX_NOTES,
    MAX_POINTS,
    MAX_SEQUENCES,
    ROWS,
    TIME,
    AudioContent,
    AutomationContent,
    Clip,
    MetrePoint,
    Sequence,
    TimedNote,
    Timeline,
)
from engine.model.bars.metre import STEPS_A_BEAT
from engine.model.errors import UserError, quoted
from engine.model.fields import fields_of
from engine.model.names import checked_name
from engine.model.project import MAX_SOUNDS, Project
from engine.model.prune_references import pruned
from engine.model.sound import Sound
from engine.model.targets import SCOPES
from engine.storage.format import sounds
from engine.storage.format.bounded_json import Parts, decode, parts_of
from engine.storage.format.decoding import (
    at,
    at_most,
    checked,
    distinct,
    each,
    members,
    one_by_one,
    pieces,
    too_many,
    value,
)


def with_arrangements(project: Project, song: Parts, timeline: Parts) -> Project:
    with at("song"):
        project = project.but(song=_song(song))
    with at("timeline"):
        project = project.but(timeline=_timeline(timeline))
    _refuse_dangling(project)
    if fault := project.timeline.nesting_fault():
        raise UserError(f"timeline: {fault}")
    return project


def _song(parts: Parts) -> Song:
    slices = each("slice", pieces(parts, "slices", MAX_SLICES), _slice)
    distinct("slice", slices)
    snapshots = {}
    for key, raw in members(parts, "snapshots").items():
        with at(f"snapshots of {quoted(key)}"):
            listed = pieces({"snapshots": raw}, "snapshots", MAX_SNAPSHOTS)
            snapshots[key] = each("snapshot", listed, _snapshot)
            distinct("snapshot", snapshots[key])
    setups = {}
    for name in ("displaced", "before"):
        with at(name):
            setups[name] = _setup(members(parts, name))
    song = value(Song, parts).but(slices=slices, snapshots=snapshots, **setups)
    return song.but(active=slices[0].id) if slices and song.active is None else song


def _slice(raw: Raw) -> Slice:
    row: Slice = checked(decode(raw, Slice))
    for name in ("cells", "patterns", "strip_mutes", "sound_mutes"):
        at_most(MAX_SOUNDS, name, getattr(row, name))
    return row.but(name=checked_name(row.name))


def _snapshot(raw: Raw) -> SoundSnapshot:
    parts = parts_of(raw)
    steps = members(parts, "track")
    snapshot = value(SoundSnapshot, parts)
    sound = sounds.settings(snapshot.sound)
    return SoundSnapshot(
        snapshot.id, checked_name(snapshot.name), sound, sounds.track(steps, sound.spec)
    )


def _setup(parts: Parts) -> Setup:
    tracks = {}
    for key, raw in members(parts, "tracks").items():
        with at(f"tracks of {quoted(key)}"):  # their locks are fitted to the engine when used
            tracks[key] = {p: sounds.track(parts_of(t), None) for p, t in parts_of(raw).items()}
    settings = {}
    for key, raw in members(parts, "sounds").items():
        with at(f"sound {quoted(key)}"):
            settings[key] = sounds.settings(decode(raw, Sound))
    setup = value(Setup, parts)
    for name, given in carried_by(setup).items():
        fields_of(Project)[name].check(given)
    return setup.but(tracks=tracks, sounds=settings)


def _timeline(parts: Parts) -> Timeline:
    listed = pieces(parts, "sequences", MAX_SEQUENCES)
    metres = each("metre", pieces(parts, "metres", MAX_METRES), _metre)
    if any(first.beat >= second.beat for first, second in pairwise(metres)):
        raise UserError("the beats of its metres must rise")
    blank = value(Timeline, parts)
    sequences, clips = [], list[Clip]()
    for sequence in one_by_one("sequence", listed, _sequence):
        sequences.append(sequence)
        clips += sequence.clips
        if len(clips) > MAX_CLIPS:
            raise too_many(MAX_CLIPS, "clips")
    timeline = blank.but(sequences=tuple(sequences) or blank.sequences, metres=metres)
    if timeline.main.id != MAIN or timeline.main.sound:
        raise UserError(f"the first sequence must have the id {quoted(MAIN)}, and no sound")
    distinct("sequence", timeline.sequences)
    distinct("clip", clips)
    return timeline


def _metre(raw: Raw) -> MetrePoint:
    point: MetrePoint = decode(raw, MetrePoint)
    fields_of(Project)["metre"].check(point.metre)
    if not TIME.accepts(point.beat) or point.beat * STEPS_A_BEAT % 1:
        raise UserError(f"its beat must be {TIME.legal}, and a multiple of 0.25")
    return point


def _sequence(raw: Raw) -> Sequence:
    parts = parts_of(raw)
    clips = each("clip", pieces(parts, "clips", MAX_CLIPS), _clip)
    notes = each("note", pieces(parts, "notes", MAX_NOTES), _note)
    sequence = value(Sequence, parts)
    if clips if sequence.sound is not None else notes:
        raise UserError("a sequence has either a sound and notes, or clips")
    if any(count > 1 or not 0 < key < 2**31 for key, count in Counter(n.id for n in notes).items()):
        raise UserError("each note needs an id of its own, from 1")
    with at("rows"):
        if not all(0 <= row < ROWS for row in sequence.rows):
            raise UserError(f"they are numbered from 0 to {ROWS - 1}")
        rows = {row: checked_name(name) for row, name in sequence.rows.items()}
    return sequence.but(name=checked_name(sequence.name), notes=notes, clips=clips, rows=rows)


def _note(raw: Raw) -> TimedNote:
    note: TimedNote = decode(raw, TimedNote)
    return checked(note)


def _clip(raw: Raw) -> Clip:
    clip: Clip = checked(decode(raw, Clip))
    match clip.content:
        case AutomationContent(target, points):
            beats = [point.beat for point in points]
            at_most(MAX_POINTS, "points", points)
            if target.scope not in SCOPES:
                raise UserError(f"its target's scope must be one of {', '.join(SCOPES)}")
            if not beats or beats != sorted(beats) or not all(map(TIME.accepts, beats)):
                raise UserError("it needs at least one point, and their beats must rise from 0")
        case AudioContent(_, path) if not path or "\0" in path:
            raise UserError("its path is not a file name")
    if not 0 < clip.id < 2**31:
        raise UserError("its id must be a whole number from 1")
    return clip.but(name=checked_name(clip.name))


def _refuse_dangling(project: Project) -> None:
    """Refuses a project that refers to something it does not hold, which pruning would remove."""
    tidy = pruned(project)
    if tidy is project:
        return
    song, clips = project.song, {clip.id for clip in tidy.timeline.clips()}
    sequences = {sequence.id for sequence in tidy.timeline.sequences}
    suspects: list[tuple[str, Any]] = [
        *(
            ("slice", row)
            for row, kept in zip(song.slices, tidy.song.slices, strict=True)
            if row != kept
        ),
        *(("sequence", s) for s in project.timeline.sequences if s.id not in sequences),
        *(("clip", clip) for clip in project.timeline.clips() if clip.id not in clips),
    ]
    parts = (
        name for name in song.__struct_fields__ if getattr(song, name) != getattr(tidy.song, name)
    )
    where = (
        f"{suspects[0][0]} {quoted(suspects[0][1].name)}" if suspects else f"song: {next(parts)}"
    )
    raise UserError(f"{where} refers to something that is not in the project")
