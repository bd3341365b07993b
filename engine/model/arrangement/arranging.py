"""How slices change a project. The sequencer and the session share these functions, so they
agree."""

from engine.model.arrangement.bars import slice_starts
from engine.model.arrangement.song import (
    CARRIED,
    Setup,
    Slice,
    carried_by,
    settings_of,
    with_settings,
)
from engine.model.pattern import Track
from engine.model.project import Project, Strip
from engine.model.sound import Sound

# Leaving song mode takes back what slices did to these, but keeps what was typed meanwhile.
_OUTLAST_SONG_MODE = ("chords", "transpose")


def entered(project: Project, index: int) -> Project:
    """The project at the start of a slice. Values that it overwrites for the first time are
    remembered. A slice with no metre has the one that it would have in turn, even after Go, since
    its length depends on that."""
    song = project.song
    metres = (row.metre for row in reversed(song.slices[: index + 1]) if row.metre)
    return _entered(project, song.slices[index].but(metre=next(metres, song.displaced.metre)))


def _entered(project: Project, row: Slice) -> Project:
    setup = setup_of(project, row)
    displaced = _merged(_present(project, setup), project.song.displaced)
    return applied(project, setup).but(song=project.song.but(active=row.id, displaced=displaced))


def rewound(project: Project) -> Project:
    """The project as it was before any slice changed it."""
    return applied(project, project.song.displaced).but(song=project.song.but(displaced=Setup()))


def arrived(project: Project, index: int) -> Project:
    """The project as it is when the song has played from its start up to a slice."""
    project = rewound(project)
    for row in project.song.slices[: index + 1]:
        project = _entered(project, row)
    return project


def with_mode(project: Project, mode: str) -> Project:
    """Changes the mode. Entering song mode remembers the sounds, and leaving it restores them."""
    if project.mode == mode:
        return project
    if project.mode == "song":
        project = applied(rewound(project), project.song.before)
        project = project.but(song=project.song.but(before=Setup()))
    project = project.but(mode=mode)
    if mode == "song":
        project = project.but(song=project.song.but(before=_everything(project)))
        if (index := project.song.index(project.song.active)) is not None:
            project = arrived(project, index)
    return project


def puts_sounds_back(old: Project, new: Project) -> bool:
    """Whether an edit changes sounds by leaving song mode."""
    if old.mode != "song" or new.mode == "song":
        return False
    return old.strips != new.strips == with_mode(old, new.mode).strips


def setup_of(project: Project, row: Slice) -> Setup:
    sounds, tracks = {}, {}
    for strip in project.strips if row.cells else ():
        for sound in strip.sounds:
            if snapshot := project.song.snapshot(sound.id, row.cells.get(sound.id)):
                sounds[sound.id] = snapshot.sound
                tracks[sound.id] = {row.patterns.get(strip.id, strip.pattern): snapshot.track}
    return Setup(
        patterns=row.patterns,
        strip_mutes=row.strip_mutes,
        sound_mutes=row.sound_mutes,
        sounds=sounds,
        tracks=tracks,
        **carried_by(row),
    )


def applied(project: Project, setup: Setup) -> Project:
    """The project with a setup's values. Unchanged strips stay the same objects."""
    strips = tuple(_applied_to_strip(strip, setup) for strip in project.strips)
    return project.but(strips=strips, **carried_by(setup))


def lost_edits(old: Project, new: Project) -> Setup:
    """The settings and steps that slices have overwritten, and that the song holds no copy of."""
    sounds: dict[str, Sound] = {}
    tracks: dict[str, dict[str, Track]] = {}
    notes = old.song.displaced, new.song.displaced
    for before, after in zip(old.strips, new.strips, strict=True):
        if before is after:
            continue
        for was, now in zip(before.sounds, after.sounds, strict=True):
            kept = old.song.snapshots.get(was.id, ())
            copies = [now, *(s.sound for s in kept), *(n.sounds.get(was.id, now) for n in notes)]
            if settings_of(was) not in map(settings_of, copies):
                sounds[was.id] = settings_of(was)
            for pattern, changed in zip(before.patterns, after.patterns, strict=True):
                if (track := pattern.track(was.id)) == changed.track(was.id):
                    continue
                noted = (n.tracks.get(was.id, {}).get(pattern.id) for n in notes)
                if track not in (*(s.track for s in kept), *noted):
                    tracks.setdefault(was.id, {})[pattern.id] = track
    return Setup(sounds=sounds, tracks=tracks)


def same_but_for_slices(one: Project, other: Project) -> bool:
    """Whether two projects differ only in how far their song has been played."""
    if one == other or not one.mode == other.mode == "song":
        return one == other
    starts = [(project, rewound(project)) for project in (one, other)]
    first, second = (start.but(song=start.song.but(active=None)) for _, start in starts)
    return (
        first == second
        and _typed_over(one) == _typed_over(other)
        and lost_edits(*starts[0]) == lost_edits(*starts[1])
    )


def _typed_over(project: Project) -> dict[str, object]:
    """The project's settings that slices had set, and that now have values which none gave."""
    song = project.song
    return {
        name: value
        for name, own in carried_by(song.displaced).items()
        if (value := getattr(project, name)) not in (own, *(getattr(r, name) for r in song.slices))
    }


def running_time(project: Project) -> float:
    """Seconds from the song's start to its end, with no slice repeated."""
    bpm, seconds = project.song.displaced.bpm or project.bpm, 0.0
    for row, (_, metre) in zip(project.song.slices, slice_starts(project), strict=True):
        bpm = row.bpm or bpm
        seconds += row.bars * metre.beats * 60 / (bpm * project.speed)
    return seconds


def _applied_to_strip(strip: Strip, setup: Setup) -> Strip:
    if setup.sounds or setup.sound_mutes or setup.tracks:
        strip = _applied_to_sounds(strip, setup)
    pattern = setup.patterns.get(strip.id, strip.pattern)
    mute = setup.strip_mutes.get(strip.id, strip.mute)
    same = pattern == strip.pattern and mute == strip.mute
    return strip if same else strip.but(pattern=pattern, mute=mute)


def _applied_to_sounds(strip: Strip, setup: Setup) -> Strip:
    sounds, patterns = [], strip.patterns
    for sound in strip.sounds:
        new = with_settings(sound, setup.sounds[sound.id]) if sound.id in setup.sounds else sound
        if setup.sound_mutes.get(sound.id, new.mute) != new.mute:
            new = new.but(mute=not new.mute)
        sounds.append(new)
        tracks = setup.tracks.get(sound.id, {})
        if tracks or new.engine != sound.engine:
            changed = []
            for pattern in patterns:
                track = tracks.get(pattern.id, old := pattern.track(sound.id))
                if new.engine != sound.engine or track != old:
                    track = track.fitted(new.spec)
                changed.append(pattern if track == old else pattern.with_track(sound.id, track))
            patterns = tuple(changed)
    result = strip.but(sounds=tuple(sounds), patterns=patterns)
    return strip if result == strip else result


def _everything(project: Project) -> Setup:
    strips, sounds = project.strips, list(project.sounds())
    return Setup(
        patterns={strip.id: strip.pattern for strip in strips},
        strip_mutes={strip.id: strip.mute for strip in strips},
        sound_mutes={sound.id: sound.mute for sound in sounds},
        sounds={sound.id: settings_of(sound) for sound in sounds},
        tracks={
            sound.id: {pattern.id: pattern.track(sound.id) for pattern in strip.patterns}
            for strip in strips
            for sound in strip.sounds
        },
        **{name: getattr(project, name) for name in CARRIED if name not in _OUTLAST_SONG_MODE},
    )


def _present(project: Project, like: Setup) -> Setup:
    """The project's own values for whatever a setup would change."""
    strips, tracks = project.strips, {}
    sounds = list(project.sounds()) if like.sounds or like.sound_mutes else []
    for strip in strips if like.sounds or like.tracks else ():
        for sound in strip.sounds:
            # Another engine drops locks from every pattern.
            refits = like.sounds.get(sound.id, sound).engine != sound.engine
            wanted = like.tracks.get(sound.id, {})
            if found := [p for p in strip.patterns if refits or p.id in wanted]:
                tracks[sound.id] = {pattern.id: pattern.track(sound.id) for pattern in found}
    return Setup(
        patterns={strip.id: strip.pattern for strip in strips if strip.id in like.patterns},
        strip_mutes={strip.id: strip.mute for strip in strips if strip.id in like.strip_mutes},
        sound_mutes={sound.id: sound.mute for sound in sounds if sound.id in like.sound_mutes},
        sounds={sound.id: settings_of(sound) for sound in sounds if sound.id in like.sounds},
        tracks=tracks,
        **{name: getattr(project, name) for name in carried_by(like)},
    )


def _merged(under: Setup, over: Setup) -> Setup:
    tracks = {**under.tracks, **over.tracks}
    return Setup(
        patterns={**under.patterns, **over.patterns},
        strip_mutes={**under.strip_mutes, **over.strip_mutes},
        sound_mutes={**under.sound_mutes, **over.sound_mutes},
        sounds={**under.sounds, **over.sounds},
        tracks={key: {**under.tracks.get(key, {}), **own} for key, own in tracks.items()},
        **carried_by(under) | carried_by(over),
    )
