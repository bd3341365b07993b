"""The looper's cues, reports and state. It runs beside the sequencer, on its clock.

Which scene should play, and whether it is paused, are in the project. Only recording is cued.
"""

from typing import Any, NamedTuple

import msgspec

from engine.model.looper import Channel, Played, Take
from engine.model.project import Project

IDLE, RECORD, OVERDUB, LOOPING, PAUSED = "idle", "record", "overdub", "looping", "paused"
RECORDING = (RECORD, OVERDUB)


class StartTake(NamedTuple):
    channel: str
    scene: int
    buffer: Any = None  # for audio: memory to record into


class EndTake(NamedTuple):
    channel: str
    keep: bool = True  # otherwise it is dropped, at once
    wait: bool = True  # for the channel's line; otherwise it closes as a stop would close it


class Taken(NamedTuple):
    """A take has closed. The session hands this back as a cue once its project holds the take."""

    channel: str
    scene: int
    take: Take
    beats: float
    start: float

    @property
    def label(self) -> str:
        return "a take of the looper"

    def added_to(self, channel: Channel) -> Channel:
        """Unchanged if it is there already, or if its loop has gone or been replaced since."""
        scene = channel.scene_with_id(self.scene) if channel.id == self.channel else None
        if scene is None or any(take is self.take for take in scene.takes):
            return channel
        if not scene.takes:
            scene = scene.but(beats=self.beats, start=self.start)
        elif scene.beats != self.beats:
            return channel
        return channel.with_scene(scene.but(takes=(*scene.takes, self.take)))

    def applied_to(self, project: Project) -> Project:
        return project.but(channels=tuple(map(self.added_to, project.channels)))


LoopCue = StartTake | EndTake | Taken


class ChannelState(msgspec.Struct, frozen=True, array_like=True, gc=False):
    """What a channel is doing, which its project may be ahead of. Ticks are the music's."""

    scene: int  # its id
    state: str
    coming: str  # the state that has been asked for, of the scene that has been asked for
    due: int | None = None  # when that lands
    origin: int = 0  # where the loop's pass began, or its first take did
    places: dict[int, int] = {}  # ticks into their loops at which scenes were left
    outline: bytes = b""  # the peaks of the audio take in progress
    sketch: tuple[Played, ...] = ()  # the last notes of the MIDI take in progress


class LooperInfo(msgspec.Struct, frozen=True, gc=False):
    selected: str | None = None  # a channel's id
    input: str | None = None  # the device, while it is open
    outlines: dict[str, bytes] = {}  # each audio take's peaks from 0 to 255, by path


class LooperState(msgspec.Struct, frozen=True, array_like=True, gc=False):
    channels: dict[str, ChannelState] = {}  # by id
    input_peak: int | None = None  # dB
