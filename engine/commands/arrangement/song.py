"""The song table: snapshots of sounds, and slices."""

from collections.abc import Iterable, Mapping
from typing import Any

from engine.commands import words
from engine.commands.registry import Answer, command, edit
from engine.commands.scopes import SettingGroup, of_value, scope
from engine.commands.session import Session
from engine.model.arrangement import arranging, pinning
from engine.model.arrangement.song import (
    MAX_SLICES,
    MAX_SNAPSHOTS,
    Setup,
    Slice,
    SoundSnapshot,
    settings_of,
)
from engine.model.errors import UserError
from engine.model.fields import Field, fields_of
from engine.model.kinds import Choice
from engine.model.names import MAX_NAME, checked_name, find, folded, free_name, new_id
from engine.model.pattern import Track
from engine.model.project import Project, Strip
from engine.model.sound import Sound
from engine.sequencer import cues

EMPTY = "-"
_EMPTY_WORDS = ("keep", "none", "")
_MUTES = {None: EMPTY, True: "on", False: "off"}


def snapshot_named(project: Project, sound: Sound, name: str) -> SoundSnapshot:
    return find(f"snapshot of {sound.name}", name, project.song.snapshots.get(sound.id, ()))


def _with_snapshots(project: Project, sound: Sound, kept: tuple[SoundSnapshot, ...]) -> Project:
    snapshots = {**project.song.snapshots, sound.id: kept}
    return project.but(song=project.song.but(snapshots=snapshots))


def _snapshot_name(name: str, taken: Iterable[SoundSnapshot] = ()) -> str:
    if name.strip() == EMPTY:
        raise UserError(f"a snapshot cannot be named {EMPTY}: in a cell, that means none")
    return checked_name(name, taken)


def with_snapshot(project: Project, sound: Sound, track: Track, name: str) -> Project:
    kept, name = project.song.snapshots.get(sound.id, ()), _snapshot_name(name)
    old = next((each for each in kept if folded(each.name) == folded(name)), None)
    if not old and len(kept) >= MAX_SNAPSHOTS:
        raise UserError(f"a sound has at most {MAX_SNAPSHOTS} snapshots")
    key = old.id if old else new_id(name, {each.id for each in kept})
    new = SoundSnapshot(key, name, settings_of(sound), track)
    kept = tuple(new if each is old else each for each in kept) if old else (*kept, new)
    return _with_snapshots(project, sound, kept)


@command("sound snapshot SOUND NAME")
def save_snapshot(session: Session, sound_name: str, name: str) -> None:
    """Saves a sound's settings and current steps under a name, for the song's cells. It replaces a
    snapshot of that name in every cell."""
    project = session.project
    sound = project.sound_named(sound_name)
    track = session.with_live_register(project, sound).track_of(sound)
    session.commit(with_snapshot(project, sound, track, name))


@edit("sound-snapshot load SOUND SAVED")
def load_snapshot(project: Project, sound_name: str, name: str) -> Project:
    """Gives a sound the settings and steps of one of its snapshots."""
    sound = project.sound_named(sound_name)
    snapshot, pattern = snapshot_named(project, sound, name), project.strip_of(sound).pattern
    setup = Setup(sounds={sound.id: snapshot.sound}, tracks={sound.id: {pattern: snapshot.track}})
    return arranging.applied(project, setup)


@edit("sound-snapshot rename SOUND SAVED NAME")
def rename_snapshot(project: Project, sound_name: str, old: str, name: str) -> Project:
    """Renames one of a sound's snapshots."""
    sound = project.sound_named(sound_name)
    snapshot, kept = snapshot_named(project, sound, old), project.song.snapshots[sound.id]
    new = snapshot.but(name=_snapshot_name(name, (each for each in kept if each is not snapshot)))
    return _with_snapshots(project, sound, tuple(new if e is snapshot else e for e in kept))


@edit("sound-snapshot remove SOUND SAVED", removes=True)
def remove_snapshot(project: Project, sound_name: str, name: str) -> Project:
    """Removes one of a sound's snapshots, and empties the cells that used it."""
    sound = project.sound_named(sound_name)
    snapshot, kept = snapshot_named(project, sound, name), project.song.snapshots[sound.id]
    return _with_snapshots(project, sound, tuple(e for e in kept if e is not snapshot))


def slice_named(project: Project, name: str) -> tuple[int, Slice]:
    row = find("slice", name, project.song.slices)
    return project.song.index(row.id) or 0, row


def _with_slices(project: Project, slices: Iterable[Slice]) -> Project:
    return project.but(song=project.song.but(slices=tuple(slices)))


def with_new_slice(project: Project, row: Slice, name: str, index: int) -> Project:
    slices = list(project.song.slices)
    if len(slices) >= MAX_SLICES:
        raise UserError(f"a song has at most {MAX_SLICES} slices")
    name = checked_name(name, slices)
    slices.insert(index, row.but(id=new_id(name, {each.id for each in slices}), name=name))
    project = _with_slices(project, slices)
    return project.but(song=project.song.but(active=project.song.active or slices[0].id))


def with_edited_slice(project: Project, row: Slice) -> Project:
    """Stores a slice. A change to the active slice is heard at once."""
    index, song = project.song.index(row.id), project.song
    assert index is not None
    same_sound = song.slices[index].but(bars=row.bars, loop=row.loop, fill=row.fill) == row
    project = project.but(song=song.with_slice(row))
    if project.mode == "song" and song.active == row.id and not same_sound:
        return arranging.entered(project, index)
    return project


@edit("slice add NAME [BARS]")
def add_slice(project: Project, name: str, bars: str = "4") -> Project:
    """Adds an empty slice at the end of the song."""
    row = Slice("", "", fields_of(Slice)["bars"].parse(bars))
    return with_new_slice(project, row, name, len(project.song.slices))


@edit("slice clone SLICE")
def clone_slice(project: Project, name: str) -> Project:
    """Adds a copy of a slice just after it."""
    index, row = slice_named(project, name)
    copy_name = free_name(f"{row.name[: MAX_NAME - 7]} (copy)", project.song.slices)
    return with_new_slice(project, row, copy_name, index + 1)


@edit("slice rename SLICE NAME")
def rename_slice(project: Project, old: str, name: str) -> Project:
    """Renames a slice."""
    _, row = slice_named(project, old)
    others = (each for each in project.song.slices if each is not row)
    return project.but(song=project.song.with_slice(row.but(name=checked_name(name, others))))


@edit("slice move SLICE TO")
def move_slice(project: Project, name: str, place: str) -> Project:
    """Moves a slice to another place in the song, counted from 1."""
    return _with_slices(
        project, words.moved(project.song.slices, slice_named(project, name)[1], place)
    )


@edit("slice remove SLICE")
def remove_slice(project: Project, name: str) -> Project:
    """Removes a slice, unless it is the last. One that is playing plays out its bar."""
    index, row = slice_named(project, name)
    slices = [each for each in project.song.slices if each is not row]
    if not slices:
        raise UserError("a song must keep at least one slice")
    project = _with_slices(project, slices)
    if project.song.active == row.id:
        project = project.but(song=project.song.but(active=slices[min(index, len(slices) - 1)].id))
    return project


@command("slice go SLICE")
def go_to_slice(session: Session, name: str) -> None:
    """Goes to a slice on the next bar line, or at once when stopped."""
    project = session.project
    index, row = slice_named(project, name)
    if project.mode != "song":
        session.commit(project.but(song=project.song.but(active=row.id)))
    elif session.performance.playing:
        session.machine.post(cues.Go(row.id))
    else:
        session.commit(arranging.entered(project, index), after=[cues.Go(row.id)])


@edit("slice cell SLICE SOUND SAVED")
def set_cell(project: Project, slice_name: str, sound: str, snapshot: str) -> Project:
    """Makes a slice load a snapshot of a sound. With - or none, the slice leaves the sound as it
    is."""
    target = _cell(project, slice_name, sound)
    if snapshot.lower() not in (EMPTY, *_EMPTY_WORDS):
        snapshot = snapshot_named(project, project.sound_named(sound), snapshot).name
    return target.write("snapshot", target.field("snapshot").parse(snapshot))


@scope("slice SLICE")
def _settings(project: Project, name: str) -> SettingGroup:
    """a slice"""
    _, row = slice_named(project, name)
    return of_value(row.name, row, lambda new: with_edited_slice(project, new))


def _or_empty(names: Iterable[str]) -> Choice:
    """A choice of names or none. A name wins over a word for none with the same spelling."""
    options = tuple(dict.fromkeys(names))
    taken = set(map(folded, options))
    return Choice(options, {word: EMPTY for word in _EMPTY_WORDS if word not in taken})


def _choices(
    project: Project,
    row: Slice,
    owner: Sound | Strip,
    **choices: tuple[str, Mapping[Any, str], str],
) -> SettingGroup:
    """Fields that are each one entry of one of the slice's mappings, or no entry at all."""

    def read(name: str) -> str:
        attribute, options, _ = choices[name]
        return options[getattr(row, attribute).get(owner.id)]

    def write(name: str, word: str) -> Project:
        attribute, options, _ = choices[name]
        value = next(value for value, option in options.items() if option == word)
        entries = {**getattr(row, attribute), owner.id: value}
        if value is None:
            del entries[owner.id]
        return with_edited_slice(project, row.but(**{attribute: entries}))

    fields = {
        name: Field(name, _or_empty(options.values()), EMPTY, text)
        for name, (_, options, text) in choices.items()
    }
    return SettingGroup(f"{row.name}, {owner.name}", fields, read, write)


@scope("cell SLICE SOUND")
def _cell(project: Project, slice_name: str, name: str) -> SettingGroup:
    """what a slice does to a sound"""
    sound = project.sound_named(name)
    kept = {None: EMPTY} | {each.id: each.name for each in project.song.snapshots.get(sound.id, ())}
    return _choices(
        project,
        slice_named(project, slice_name)[1],
        sound,
        snapshot=("cells", kept, "The snapshot to load; - leaves the sound as it is"),
        mute=("sound_mutes", _MUTES, "Mutes or unmutes the sound; - leaves it as it is"),
    )


@scope("part SLICE STRIP")
def _part(project: Project, slice_name: str, name: str) -> SettingGroup:
    """what a slice does to a strip"""
    strip = project.strip_named(name)
    patterns = {None: EMPTY} | {pattern.id: pattern.name for pattern in strip.patterns}
    return _choices(
        project,
        slice_named(project, slice_name)[1],
        strip,
        pattern=("patterns", patterns, "The pattern to play; - leaves the pattern as it is"),
        mute=("strip_mutes", _MUTES, "Mutes or unmutes the strip; - leaves it as it is"),
    )


@command("get song")
def get_song(session: Session) -> Answer:
    """Gives the slices' names, the active one, the song's length in bars and seconds, and each
    slice's sounds whose snapshots differ from the live sound."""
    song, live = session.project.song, pinning.live(session.project)
    differing = {row.name: [s.name for s in pinning.differing(live, row)] for row in song.slices}
    return {
        "slices": [row.name for row in song.slices],
        "active": next((row.name for row in song.slices if row.id == song.active), None),
        "bars": song.bars,
        "seconds": round(arranging.running_time(session.project), 3),
        "differing": {name: sounds for name, sounds in differing.items() if sounds},
    }
