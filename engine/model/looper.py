"""Looper channels, their scenes, and the takes that those hold. All times are in beats."""

from typing import Annotated

from engine.model.fields import Value
from engine.model.kinds import Amount, Choice, Number, Switch

MAX_CHANNELS = 16
MAX_SCENES = 16
MAX_TAKES = 64  # in a scene
MAX_PLAYED = 50_000  # notes and controller moves in a take
LONGEST_TAKE = 600  # seconds, after which a loop closes on the next line of its grid
LONGEST_LOOP = 8192  # beats: more than the longest take holds at the fastest tempo
SHORTEST_LOOP = 0.25  # beats

AUDIO, MIDI = KINDS = ("audio", "midi")
INPUTS = ("input", "input-left", "input-right")
MASTER = "master"

_LEVEL = Amount(0, 2)


class Played(Value, frozen=True):
    """A note, or a move of a controller or of the pitch wheel."""

    beat: float
    sound: str  # the id of the one that it was played on
    kind: str = "note"  # or "cc" or "bend"
    number: int | None = None  # the pitch, where None is the sound's own; or the controller
    value: float = 0.0  # a velocity from 0 to 1, a value to 127, or a bend from -1 to 1
    length: float = 0.0  # of a note
    semitones: float = 0.0  # of a bend


class Take(Value, frozen=True):
    """One recording, as long as its loop. A file never changes once it has been written."""

    path: str = ""
    played: tuple[Played, ...] = ()  # in time order


class Scene(Value, frozen=True):
    id: int = 1
    beats: float = 0.0  # the length of its loop
    paused: bool = False  # as requested; the looper may not have applied it yet
    level: Annotated[float, _LEVEL, "Its level, or for MIDI its share of velocity"] = 1.0
    start: Annotated[
        float, Number(0, LONGEST_LOOP, click=0.25), "A beat of the music on which the loop starts"
    ] = 0.0
    takes: tuple[Take, ...] = ()  # the first, and its overdubs

    def emptied(self) -> "Scene":
        return Scene(self.id, level=self.level)


class Channel(Value, frozen=True):
    id: str
    name: str
    kind: str = AUDIO
    scene: int = 1  # id of the requested scene; while playing, it may still be queued
    target: str | None = None  # id of its strip; for MIDI, of a sound, or None for as played
    source: str = INPUTS[0]  # one of INPUTS, or MASTER
    tap: str | None = None  # id of a strip to record instead; for MIDI, of the one sound to record
    level: Annotated[float, _LEVEL, "The level of all its scenes"] = 1.0
    quantize: Annotated[
        str,
        Choice(("bar", "beat", "step", "free"), {"off": "free"}),
        "When a start, an end or a change of scene lands",
    ] = "bar"
    bars: Annotated[
        int | None,
        Number(1, 256, whole=True, none="any"),
        "A new loop closes by itself after so many bars",
    ] = None
    resume: Annotated[
        str,
        Choice(("place", "top", "sync")),
        "A scene resumes where it was left, from its start, or as if it had played on",
    ] = "place"
    warp: Annotated[
        str,
        Choice(("stretch", "tape")),
        "At another tempo, audio keeps its pitch, or changes speed as a tape does",
    ] = "stretch"
    monitor: Annotated[bool, Switch(), "Plays the input through the strip"] = False
    scenes: tuple[Scene, ...] = (Scene(),)

    @property
    def current(self) -> Scene:
        """The scene that commands act on."""
        return self.scenes[self.number_of(self.scene) - 1]

    @property
    def takes_input(self) -> bool:
        return self.kind == AUDIO and self.tap is None and self.source in INPUTS

    def number_of(self, key: int) -> int:
        """A scene's number from 1, or 0 if it has been removed."""
        return next((n for n, scene in enumerate(self.scenes, 1) if scene.id == key), 0)

    def scene_with_id(self, key: int) -> Scene | None:
        return next((scene for scene in self.scenes if scene.id == key), None)

    def with_scene(self, scene: Scene) -> "Channel":
        return self.but(scenes=tuple(scene if s.id == scene.id else s for s in self.scenes))
