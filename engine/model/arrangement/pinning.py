"""Compares the snapshots that slices are pinned to with the live sounds."""

from engine.model.arrangement import arranging
from engine.model.arrangement.song import Setup, Slice, settings_of
from engine.model.arrangement.timeline import SnapshotContent
from engine.model.pattern import Track
from engine.model.project import Project
from engine.model.sound import Sound


def live(project: Project) -> Project:
    """The sounds and steps as the user has left them: without what slices have loaded, but with
    any edits made since."""
    if project.song.displaced == Setup():
        return project
    rewound = arranging.rewound(project)
    return arranging.applied(rewound, arranging.lost_edits(project, rewound))


def pattern_in(live: Project, row: Slice, sound: Sound) -> str:
    """The id of the pattern that a sound plays in a slice."""
    strip = live.strip_of(sound)
    if strip.id in row.patterns:
        return row.patterns[strip.id]
    earlier = live.song.slices[: live.song.index(row.id)]
    return next(
        (r.patterns[strip.id] for r in earlier[::-1] if strip.id in r.patterns), strip.pattern
    )


def track_in(live: Project, row: Slice, sound: Sound) -> Track:
    """The steps that a sound would play in a slice, were it not pinned."""
    return live.strip_of(sound).pattern_with_id(pattern_in(live, row, sound)).track(sound.id)


def differing(live: Project, row: Slice) -> list[Sound]:
    """The sounds whose snapshots in a slice hold other settings or steps."""
    found = []
    for sound in live.sounds() if row.cells else ():
        if snapshot := live.song.snapshot(sound.id, row.cells.get(sound.id)):
            track = track_in(live, row, sound)
            # A capture stores a Turing register as it was playing, which is no edit.
            steps = snapshot.track if track.register else snapshot.track.but(register=())
            if (snapshot.sound, steps) != (settings_of(sound), track):
                found.append(sound)
    return found


def uses(project: Project, sound: Sound, snapshot_id: str) -> int:
    """How many cells and clips load a snapshot."""
    cells = sum(row.cells.get(sound.id) == snapshot_id for row in project.song.slices)
    content = SnapshotContent(sound.id, snapshot_id)
    return cells + sum(clip.content == content for clip in project.timeline.clips())
