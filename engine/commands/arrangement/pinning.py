"""Slices made of what is playing: linked to patterns, or pinned to snapshots of the sounds."""

from collections.abc import Iterable, Sequence

from engine.commands.arrangement.song import slice_named, with_new_slice, with_snapshot
from engine.commands.registry import Answer, command, done
from engine.commands.session import Session
from engine.model.arrangement import arranging, pinning
from engine.model.arrangement.song import CARRIED, Setup, Slice, carried_by, settings_of
from engine.model.errors import UserError, listed
from engine.model.fields import fields_of
from engine.model.names import checked_name, free_name
from engine.model.pattern import Track
from engine.model.project import Project
from engine.model.sound import Sound

_SPOKEN = {"bpm": "tempo", "transpose": "transposition"}


def _linked(session: Session, name: str, bars: str) -> Slice:
    """A slice of the patterns and mutes that are heard. It has no id yet."""
    project, players = session.project, session.machine.sequencer_state().strips
    patterns, audible = {}, project.audible()
    for strip in project.strips:
        playing = players[strip.id].pattern.id if strip.id in players else None
        patterns[strip.id] = next((p.id for p in strip.patterns if p.id == playing), strip.pattern)
    return Slice(
        id="",
        name=checked_name(
            name or free_name(f"Slice {len(project.song.slices) + 1}", project.song.slices)
        ),
        bars=fields_of(Slice)["bars"].parse(bars),
        patterns=patterns,
        strip_mutes={strip.id: strip.id not in audible for strip in project.strips},
        sound_mutes={sound.id: sound.mute for sound in project.sounds()},
    )


@command("slice link [NAME] [BARS]")
def link_slice(session: Session, name: str = "", bars: str = "4") -> Answer:
    """Adds a slice of the patterns and mutes that are playing, and nothing else. It follows later
    edits to steps, sounds and tempo."""
    project, row = session.project, _linked(session, name, bars)
    session.commit(with_new_slice(project, row, row.name, len(project.song.slices)))
    return done(f"Added {row.name}, linked to these patterns and mutes")


@command("slice capture [NAME] [BARS]")
def capture_slice(session: Session, name: str = "", bars: str = "4") -> Answer:
    """Adds a slice that holds what is playing: tempo, metre, chords, transposition, patterns,
    mutes, and a snapshot of each sound. A snapshot that matches is used again."""
    project, row, cells = session.project, _linked(session, name, bars), {}
    for strip in project.strips:
        pattern = strip.pattern_with_id(row.patterns[strip.id])
        for sound in strip.sounds:
            heard = session.with_live_register(project, sound)
            track = heard.track_of(sound) if pattern is strip.current else pattern.track(sound.id)
            project, cells[sound.id] = _matching(project, sound, track, row.name)
    row = row.but(cells=cells, **{setting: getattr(project, setting) for setting in CARRIED})
    session.commit(with_new_slice(project, row, row.name, len(project.song.slices)))
    return done(f"Captured {row.name}")


def _matching(project: Project, sound: Sound, track: Track, name: str) -> tuple[Project, str]:
    """The project with a snapshot that holds these, added if need be, and that snapshot's id."""
    kept, state = project.song.snapshots.get(sound.id, ()), (settings_of(sound), track)
    if not any((each.sound, each.track) == state for each in kept):
        project = with_snapshot(project, sound, track, free_name(name, kept))
    kept = project.song.snapshots[sound.id]
    return project, next(each.id for each in kept if (each.sound, each.track) == state)


def _pinned(live: Project, row: Slice, names: Sequence[str]) -> list[Sound]:
    sounds = [live.sound_named(name) for name in names] if names else live.sounds()
    if not (pinned := [sound for sound in sounds if sound.id in row.cells]):
        whose = f" of {listed([live.sound_named(name).name for name in names])}" if names else ""
        raise UserError(f"{row.name} has no snapshot{whose}, so it follows edits already")
    return pinned


def _spoken(settings: Iterable[str]) -> str:
    names = [_SPOKEN.get(name, name) for name in settings]
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def _update(session: Session, name: str, names: Sequence[str], *, everywhere: bool) -> Answer:
    live = project = pinning.live(session.project)
    row = slice_named(live, name)[1]
    pinned = _pinned(live, row, names)
    own = _spoken(key for key, value in carried_by(row).items() if value != getattr(live, key))
    kept = f". It keeps its own {own}" if own else ""
    if not (sounds := [sound for sound in pinning.differing(live, row) if sound in pinned]):
        return done(f"{row.name} holds the live sound already{kept}")
    for sound in sounds:
        track, old = pinning.track_in(live, row, sound), row.cells[sound.id]
        snapshot = live.song.snapshot(sound.id, old)
        if snapshot and (everywhere or pinning.uses(live, sound, old) == 1):
            project = with_snapshot(project, sound, track, snapshot.name)
        else:
            project, key = _matching(project, sound, track, row.name)
            row = row.but(cells={**row.cells, sound.id: key})
    session.commit(_resumed(session.project, project, row, sounds))
    where = "every cell and clip that shares them" if everywhere else row.name
    return done(f"Updated {listed([sound.name for sound in sounds])} in {where}{kept}")


@command("slice update SLICE [SOUND...]")
def update_slice(session: Session, name: str, *sounds: str) -> Answer:
    """Pins a slice's cells to the live sounds and steps, where they differ. Other cells that shared
    a snapshot keep the old one."""
    return _update(session, name, sounds, everywhere=False)


@command("slice update-all SLICE [SOUND...]")
def update_all_uses(session: Session, name: str, *sounds: str) -> Answer:
    """Replaces a slice's snapshots with the live sounds and steps, in every cell and clip that uses
    them."""
    return _update(session, name, sounds, everywhere=True)


@command("slice unpin SLICE [SOUND...]")
def unpin_slice(session: Session, name: str, *names: str) -> Answer:
    """Empties a slice's cells, so that it follows edits. With no sound named, it also lets go of
    its tempo, metre, chords and transposition."""
    live = pinning.live(session.project)
    row = slice_named(live, name)[1]
    settings = {} if names else carried_by(row)
    sounds = [] if settings and not row.cells else _pinned(live, row, names)
    gone = {sound.id for sound in sounds}
    row = row.but(cells={key: cell for key, cell in row.cells.items() if key not in gone})
    session.commit(_resumed(session.project, live, row.but(**dict.fromkeys(settings)), sounds))
    said = [f"Unpinned {listed([sound.name for sound in sounds])} in {row.name}"] if sounds else []
    if settings:
        said.append(f"{row.name} no longer sets the {_spoken(settings)}")
    return done(". ".join(said))


def _resumed(old: Project, live: Project, row: Slice, sounds: Sequence[Sound]) -> Project:
    """The project back at its place in the song, with a changed slice. Edits made in song mode
    stay, and those to `sounds` now outlast it."""
    project = live.but(song=live.song.with_slice(row))
    index = project.song.index(project.song.active)
    if project.mode != "song" or index is None:
        return project
    before, tracks = project.song.before, dict(project.song.before.tracks)
    for sound in sounds:
        own = {pinning.pattern_in(live, row, sound): pinning.track_in(live, row, sound)}
        tracks[sound.id] = {**tracks.get(sound.id, {}), **own}
    settings = {**before.sounds, **{sound.id: settings_of(sound) for sound in sounds}}
    before = before.but(sounds=settings, tracks=tracks)
    moved = arranging.arrived(project.but(song=project.song.but(before=before)), index)
    edits = arranging.lost_edits(old, arranging.rewound(old))
    changed = {sound.id for sound in sounds}
    others = Setup(
        sounds={key: each for key, each in edits.sounds.items() if key not in changed},
        tracks={key: each for key, each in edits.tracks.items() if key not in changed},
    )
    return arranging.applied(moved, others)
