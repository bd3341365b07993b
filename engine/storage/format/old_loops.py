"""In format 1, a loop of automatic length ended with the bar of its last trigger, however long
that note was held."""

from engine.model.arrangement.song import Setup
from engine.model.bars.metre import COMMON_TIME, metre_of
from engine.model.pattern import Pattern, Track
from engine.model.project import Project

_BAR = metre_of(COMMON_TIME)


def loops_to_last_trigger(project: Project) -> Project:
    """Sets the length of each loop that would now be longer."""
    song = project.song
    snapshots = {
        key: tuple(each.but(track=_track(each.track)) for each in kept)
        for key, kept in song.snapshots.items()
    }
    song = song.but(
        snapshots=snapshots, displaced=_setup(song.displaced), before=_setup(song.before)
    )
    strips = (strip.but(patterns=tuple(map(_pattern, strip.patterns))) for strip in project.strips)
    return project.but(strips=tuple(strips), song=song)


def _track(track: Track) -> Track:
    length = track.length or _BAR.whole_bars(max(track.triggers(), default=1))
    return track if track.loop_length(_BAR) == length else track.but(length=length)


def _pattern(pattern: Pattern) -> Pattern:
    return pattern.but(tracks={key: _track(track) for key, track in pattern.tracks.items()})


def _setup(setup: Setup) -> Setup:
    tracks = setup.tracks.items()
    return setup.but(tracks={key: {p: _track(t) for p, t in own.items()} for key, own in tracks})
