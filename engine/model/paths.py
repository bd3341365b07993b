"""Every file that a project names. In memory, the paths are absolute."""

from collections.abc import Callable
from typing import TypeVar

from engine.model.arrangement.song import Setup
from engine.model.arrangement.timeline import AudioContent, Clip
from engine.model.looper import Channel, Scene
from engine.model.project import Project
from engine.model.sound import Preset, Sound

Change = Callable[[str], str]
T = TypeVar("T", Sound, Preset)


def with_paths(project: Project, change: Change) -> Project:
    """The project with every path changed. Saving, loading, gathering and relinking all use
    this."""

    def clip(old: Clip) -> Clip:
        if not isinstance(old.content, AudioContent):
            return old
        return old.but(content=old.content.but(path=change(old.content.path)))

    timeline = project.timeline
    sequences = tuple(s.but(clips=tuple(map(clip, s.clips))) for s in timeline.sequences)
    if sequences != timeline.sequences:
        project = project.but(timeline=timeline.but(sequences=sequences))
    return with_samples(with_takes(project, change), change)


def with_takes(project: Project, change: Change) -> Project:
    """The project with the paths of the looper's takes changed."""

    def scene(old: Scene) -> Scene:
        return old.but(takes=tuple(t.but(path=t.path and change(t.path)) for t in old.takes))

    def channel(old: Channel) -> Channel:
        new = old.but(scenes=tuple(map(scene, old.scenes)))
        return old if new == old else new

    channels = tuple(map(channel, project.channels))
    return project if channels == project.channels else project.but(channels=channels)


def with_samples(project: Project, change: Change) -> Project:
    """The project with the paths of samples changed. Unchanged parts stay the same objects."""

    def setup(old: Setup) -> Setup:
        return old.but(sounds={key: with_own_paths(s, change) for key, s in old.sounds.items()})

    for sound in list(project.sounds()):
        if (new := with_own_paths(sound, change)) is not sound:
            project = project.with_sound(new)
    song = project.song
    snapshots = {
        key: tuple(each.but(sound=with_own_paths(each.sound, change)) for each in kept)
        for key, kept in song.snapshots.items()
    }
    song = song.but(snapshots=snapshots, displaced=setup(song.displaced), before=setup(song.before))
    return project if song == project.song else project.but(song=song)


def with_own_paths(part: T, change: Change) -> T:
    if not part.sample:
        return part
    layers = tuple(old.but(sample=old.sample and change(old.sample)) for old in part.layers)
    new = part.but(sample=change(part.sample), layers=layers)
    return part if new == part else new


def paths_in(
    project: Project, walk: Callable[[Project, Change], Project] = with_paths
) -> list[str]:
    """Each path once, in the project's order."""
    found: dict[str, str] = {}
    walk(project, lambda path: found.setdefault(path, path))
    return list(found)
