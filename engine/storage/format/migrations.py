"""Brings a project of an older format to what means the same today."""

from collections.abc import Callable, Mapping, Sequence

from engine.model.arrangement.song import Setup
from engine.model.arrangement.timeline import AutomationContent
from engine.model.project import Project
from engine.model.sound import Sound
from engine.model.targets import Target
from engine.storage.format.old_loops import loops_to_last_trigger


def _with_home_keys(project: Project) -> Project:
    """A sound's own pitch was the same in every key. It now follows the key from the project's,
    unless automation moves that."""
    curves = (
        c.content for c in project.timeline.clips() if isinstance(c.content, AutomationContent)
    )
    moves = any(curve.target == Target("project", "key") for curve in curves)

    def sound(old: Sound) -> Sound:
        return old.but(home_key=None if moves else project.key)

    def setup(old: Setup) -> Setup:
        return old.but(sounds={key: sound(each) for key, each in old.sounds.items()})

    song = project.song
    snapshots = {
        key: tuple(each.but(sound=sound(each.sound)) for each in kept)
        for key, kept in song.snapshots.items()
    }
    return project.but(
        strips=tuple(strip.but(sounds=tuple(map(sound, strip.sounds))) for strip in project.strips),
        song=song.but(
            snapshots=snapshots, displaced=setup(song.displaced), before=setup(song.before)
        ),
    )


# By the format that they start from. Each writes in what an older default or rule implied.
_STEPS: Mapping[int, Sequence[Callable[[Project], Project]]] = {
    1: (_with_home_keys, loops_to_last_trigger)
}


def migrated(project: Project, format_number: int) -> Project:
    for start, steps in sorted(_STEPS.items()):
        for step in steps if start >= format_number else ():
            project = step(project)
    return project
