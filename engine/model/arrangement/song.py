"""A song: slices that play in turn, and the snapshots of sounds that they load."""

from collections.abc import Mapping
from typing import Annotated, Any

from engine.model.bars.metre import TimeSignature
from engine.model.fields import Value
from engine.model.harmony.progression import Progression
from engine.model.kinds import Choice, Number, Switch
from engine.model.notes import Semitones
from engine.model.pattern import Track
from engine.model.sound import Sound

MAX_SLICES = 999
MAX_SNAPSHOTS = 999  # of one sound: one for each slice
# The project's settings that a slice can set from there on. `Slice` and `Setup` each have a field
# of that name, in which None leaves the setting as it is.
CARRIED = ("bpm", "metre", "chords", "transpose")


class SoundSnapshot(Value, frozen=True):
    id: str
    name: str
    sound: Sound  # as `settings_of` gives it
    track: Track = Track()


class Slice(Value, frozen=True):
    """A row of the table. Whatever it does not mention stays as it is."""

    id: str
    name: str
    bars: Annotated[int, Number(1, 64, whole=True), "How long the slice lasts"] = 4
    bpm: Annotated[
        float | None, Number(40, 300, "BPM", none="keep"), "The tempo from this slice on"
    ] = None
    metre: Annotated[str | None, TimeSignature("keep"), "The metre from this slice on"] = None
    loop: Annotated[bool, Switch(), "Repeats the slice until Go leaves it"] = False
    fill: Annotated[
        str,
        Choice(("off", "on", "last"), {"last-bar": "last"}),
        "Fill conditions hold throughout the slice, or in its last bar",
    ] = "off"
    chords: Annotated[
        str | None, Progression("keep"), "The progression from this slice on, which starts with it"
    ] = None
    transpose: Annotated[
        int | None, Semitones(none="keep"), "The transposition from this slice on"
    ] = None
    cells: Mapping[str, str] = {}  # a snapshot's id, by sound id
    patterns: Mapping[str, str] = {}  # a pattern's id, by strip id
    strip_mutes: Mapping[str, bool] = {}
    sound_mutes: Mapping[str, bool] = {}


class Setup(Value, frozen=True):
    """Values for the things that slices change, either to apply or to restore."""

    bpm: float | None = None
    metre: str | None = None
    chords: str | None = None
    transpose: int | None = None
    patterns: Mapping[str, str] = {}
    strip_mutes: Mapping[str, bool] = {}
    sound_mutes: Mapping[str, bool] = {}
    sounds: Mapping[str, Sound] = {}
    tracks: Mapping[str, Mapping[str, Track]] = {}  # by sound id, then pattern id


class Song(Value, frozen=True):
    slices: tuple[Slice, ...] = ()
    active: str | None = None  # a slice's id
    snapshots: Mapping[str, tuple[SoundSnapshot, ...]] = {}  # by sound id
    displaced: Setup = Setup()  # what slices have overwritten; restored at the song's start
    before: Setup = Setup()  # the values on entering song mode; restored on leaving

    def index(self, slice_id: str | None) -> int | None:
        return next((n for n, row in enumerate(self.slices) if row.id == slice_id), None)

    def bars_before(self, index: int) -> int:
        return sum(row.bars for row in self.slices[:index])

    @property
    def bars(self) -> int:
        return self.bars_before(len(self.slices))

    def index_at(self, bar: int) -> int | None:
        """The index of the slice that holds a bar, counted from 0; None after the end."""
        for index, row in enumerate(self.slices):
            if (bar := bar - row.bars) < 0:
                return index
        return None

    def snapshot(self, sound_id: str, snapshot_id: str | None) -> SoundSnapshot | None:
        return next((s for s in self.snapshots.get(sound_id, ()) if s.id == snapshot_id), None)

    def with_slice(self, row: Slice) -> "Song":
        return self.but(slices=tuple(row if old.id == row.id else old for old in self.slices))


def carried_by(part: Slice | Setup) -> dict[str, Any]:
    """The project's settings that it sets."""
    return {name: value for name in CARRIED if (value := getattr(part, name)) is not None}


def settings_of(sound: Sound) -> Sound:
    """A sound without its name and its mute, which a snapshot does not change."""
    return sound.but(name="", mute=False)


def with_settings(sound: Sound, settings: Sound) -> Sound:
    """A sound with other settings. It is the same object if they are its own."""
    new = settings.but(id=sound.id, name=sound.name, mute=sound.mute)
    return sound if new == sound else new
