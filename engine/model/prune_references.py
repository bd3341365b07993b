"""Removes the song's, the timeline's and the looper's references to things that have been
deleted."""

from collections.abc import Callable, Mapping, Set
from typing import TypeVar

from engine.model.arrangement.song import Setup, Slice, Song
from engine.model.arrangement.timeline import (
    AnyContent,
    AudioContent,
    AutomationContent,
    PatternContent,
    Sequence,
    SequenceContent,
    SnapshotContent,
    Timeline,
)
from engine.model.looper import AUDIO, Channel
from engine.model.project import Project
from engine.model.sound import Sound

T = TypeVar("T")
S = TypeVar("S", Slice, Setup)
Contents = Callable[[Sequence], Set[AnyContent]]  # what a sequence's clips play, each once


def _contents(sequence: Sequence) -> Set[AnyContent]:
    return {clip.content for clip in sequence.clips}


def pruned(project: Project, contents: Contents = _contents) -> Project:
    """The project without dangling references. Unchanged parts stay the same objects."""
    patterns = {strip.id: {pattern.id for pattern in strip.patterns} for strip in project.strips}
    song = _song(project, patterns)
    project = project if song == project.song else project.but(song=song)
    channels = tuple(_channel(project, channel) for channel in project.channels)
    project = project if channels == project.channels else project.but(channels=channels)
    timeline = _timeline(project, patterns, contents)
    return project if timeline == project.timeline else project.but(timeline=timeline)


def _among(values: Mapping[str, T], keys: Set[str]) -> dict[str, T]:
    return {key: value for key, value in values.items() if key in keys}


def _channel(project: Project, channel: Channel) -> Channel:
    """Prunes a channel's routing. Notes played on a deleted sound stay, since the channel can play
    them into another."""
    known = {part.id for part in (project.strips if channel.kind == AUDIO else project.sounds())}
    lost = [name for name in ("target", "tap") if getattr(channel, name) not in (*known, None)]
    return channel.but(**dict.fromkeys(lost)) if lost else channel


def _song(project: Project, patterns: Mapping[str, Set[str]]) -> Song:
    song = project.song
    homes = {sound.id: patterns[strip.id] for strip in project.strips for sound in strip.sounds}

    def settings(key: str, sound: Sound) -> Sound:
        source = sound.duck_source
        is_legal = source is None or (source in homes and source != key)
        return sound if is_legal else sound.but(duck_source=None)

    def shared(part: S) -> S:
        return part.but(
            patterns={s: p for s, p in part.patterns.items() if p in patterns.get(s, ())},
            strip_mutes=_among(part.strip_mutes, patterns.keys()),
            sound_mutes=_among(part.sound_mutes, homes.keys()),
        )

    def setup(old: Setup) -> Setup:
        tracks = {key: _among(old.tracks[key], homes[key]) for key in old.tracks if key in homes}
        sounds = {key: settings(key, sound) for key, sound in old.sounds.items() if key in homes}
        return shared(old).but(sounds=sounds, tracks={key: t for key, t in tracks.items() if t})

    snapshots = {
        key: tuple(snapshot.but(sound=settings(key, snapshot.sound)) for snapshot in kept)
        for key, kept in song.snapshots.items()
        if key in homes and kept
    }
    known = {(key, snapshot.id) for key, kept in snapshots.items() for snapshot in kept}
    slices = tuple(
        shared(row).but(cells=dict(cell for cell in row.cells.items() if cell in known))
        for row in song.slices
    )
    first = slices[0].id if slices else None
    active = song.active if song.index(song.active) is not None else first
    return Song(slices, active, snapshots, setup(song.displaced), setup(song.before))


def _timeline(project: Project, patterns: Mapping[str, Set[str]], contents: Contents) -> Timeline:
    sounds = {sound.id for sound in project.sounds()}
    left = [s for s in project.timeline.sequences if s.sound is None or s.sound in sounds]
    sequences = {sequence.id for sequence in left}

    def stays(content: AnyContent) -> bool:
        match content:
            case PatternContent(strip, pattern):
                return pattern in patterns.get(strip, ())
            case SequenceContent(sequence):
                return sequence in sequences
            case AudioContent(strip):
                return strip in patterns
            case SnapshotContent(sound, snapshot):
                return project.song.snapshot(sound, snapshot) is not None
            case AutomationContent(target):
                owners = patterns if target.scope == "strip" else sounds
                return target.scope == "project" or target.owner in owners

    def cleared(sequence: Sequence) -> Sequence:
        gone = {content for content in contents(sequence) if not stays(content)}
        kept = (clip for clip in sequence.clips if clip.content not in gone)
        return sequence.but(clips=tuple(kept)) if gone else sequence

    return project.timeline.but(sequences=tuple(map(cleared, left)))
