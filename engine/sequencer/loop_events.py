"""What the looper tells the mixer about its audio. Frames are the music's."""

from typing import Any, NamedTuple, Protocol


class Shared(Protocol):
    """Memory that the callback works on."""

    @property
    def address(self) -> int: ...


class SharedRecorder(Shared, Protocol):
    done: bool  # the mixer sets it once the callback has recorded the last frame


class Head(NamedTuple):
    """Reads round a take at a steady speed."""

    frames: Any  # stereo float32
    strip: str
    gain: float
    anchor: int  # the frame on which it stands on `place`
    place: int = 0
    speed: float = 1.0

    def place_at(self, frame: int) -> float:
        return self.place + (frame - self.anchor) * self.speed


class Splice(NamedTuple):
    """Crossfade from all of a take's heads to a new one, or to silence."""

    take: int  # a serial
    head: Head | None
    start: int
    length: int
    due: int | None = None  # if there is an attack on this frame, end the fade before it

    def fields(self, strip: int | None) -> tuple[float, ...]:
        """As its record has them. `strip` is the place of the new head's strip, if any."""
        fade = self.take, self.start, self.length, self.start - 1 if self.due is None else self.due
        if not self.head or strip is None:
            return *fade, 0, 0, 0, 0, 0, 0, 0
        frames, _, gain, anchor, place, speed = self.head
        return *fade, frames.ctypes.data, len(frames), strip, anchor, place, speed, gain


class SetMonitor(NamedTuple):
    """Play the input into a strip."""

    key: int  # a serial
    strip: str
    side: int
    gain: float
    on: bool


class SetInput(NamedTuple):
    source: Shared | None


class StartTap(NamedTuple):
    """Write what passes a point to a source."""

    source: Shared
    point: int
    strip: str | None = None


class EndTap(NamedTuple):
    source: Shared


class StartRecording(NamedTuple):
    recorder: SharedRecorder


class CloseRecording(NamedTuple):
    recorder: Shared
    end: int
    size: int  # frames in its take


class DropRecording(NamedTuple):
    recorder: Shared


class RecordUntil(NamedTuple):
    """Have every recorder catch up with a frame at once."""

    frame: int


LoopEvent = (
    Splice
    | SetMonitor
    | SetInput
    | StartTap
    | EndTap
    | StartRecording
    | CloseRecording
    | DropRecording
    | RecordUntil
)
