"""An audio channel: its takes play into a strip, and it records from a source."""

from collections import deque

from engine.looper.channel_player import ChannelPlayer, Report
from engine.looper.loaded_takes import LoadedTakes
from engine.looper.playback import Playback, PlaySettings
from engine.looper.ports import MAKE_UP, LooperPorts
from engine.looper.recorder import Recorder, TakeBuffer
from engine.looper.sources import Frames
from engine.looper.timing import Timing
from engine.model.looper import INPUTS, Channel, Take
from engine.realtime.loop_layouts import BOTH_SIDES
from engine.sequencer.events import next_serial
from engine.sequencer.loop_events import CloseRecording, DropRecording, SetMonitor, StartRecording
from engine.sequencer.looping import StartTake

_SLIP = 0.01  # seconds that an overdub may be out before it is put back in its place
_SHORTEST = 0.3  # seconds; a shorter loop would come round before its end had come in


class AudioPlayer(ChannelPlayer):
    def __init__(
        self,
        channel: Channel,
        timing: Timing,
        report: Report,
        faults: deque[str],
        takes_loaded: LoadedTakes,
        ports: LooperPorts,
    ) -> None:
        super().__init__(channel, timing, report, faults)
        self.recorder: Recorder | None = None
        self._loaded, self._ports = takes_loaded, ports
        self._playback = Playback(timing, ports.send)
        self._closing: list[Recorder] = []  # their ends are still on the way in
        # By path, the origin that each unfinished take is being written against. Played against
        # any other, the edge of what has come in so far would be heard.
        self._unfinished: dict[str, int | None] = {}
        self._finished: dict[str, int] = {}  # the frame from which each is as good as any other
        self._version_heard = takes_loaded.version
        self._monitor = SetMonitor(next_serial(), "", BOTH_SIDES, 0, on=False)

    @property
    def lead(self) -> int:
        return self._timing.fade

    @property
    def _shortest(self) -> int:
        return round(_SHORTEST * self._timing.rate)

    def adopt(self, channel: Channel) -> None:
        """A take is of one source, which was opened for it."""
        if (channel.source, channel.tap) != (self.channel.source, self.channel.tap):
            self.armed = None
        super().adopt(channel)

    def cut(self, tick: int) -> None:
        super().cut(tick)
        self._unfinished = dict.fromkeys(self._unfinished)

    @property
    def is_recording(self) -> bool:
        """Or waiting to, or waiting for the end of a take to come in."""
        return bool(self.armed or self.recorder or self._closing)

    def collect(self) -> None:
        """Takes note of the takes that have been loaded, and of those that are now whole."""
        if self._version_heard != self._loaded.version:
            self._sound(self._soonest())
        for recorder in [r for r in self._closing if r.done or not self._ports.mixer.audible]:
            self._closing.remove(recorder)
            others = (each for each in (self.recorder, *self._closing) if each)
            if all(other.buffer is not recorder.buffer for other in others):
                self._finished[recorder.buffer.path] = (recorder.end or 0) + self._shortest
                recorder.buffer.done = True

    def end_take(self) -> None:
        """The sample rate is about to change, which no take can span."""
        places, origin = self._places, self.origin
        self.cut(self._timing.now)
        self.armed, self._places = None, places
        self._run(origin)

    def restart(self) -> None:
        """For a new mixer, which has none of the heads."""
        for recorder in self._closing:
            recorder.buffer.done = True
        self._closing, self._unfinished = [], {}
        self._playback = Playback(self._timing, self._ports.send)
        self._monitor = self._monitor._replace(on=False)
        self.plan()

    def _set_monitor(self) -> None:
        channel, old = self.channel, self._monitor
        new = old._replace(on=False)
        if channel.monitor and channel.takes_input and channel.target:
            new = SetMonitor(
                old.key, channel.target, _side(channel), MAKE_UP * channel.level, on=True
            )
        if new != old:
            self._monitor = new
            self._ports.send(new)

    def _sound(self, tick: int) -> None:
        channel, scene, self._version_heard = self.channel, self.scene, self._loaded.version
        self._set_monitor()
        takes: dict[str, Frames] = {}
        setting = None
        for path in [p for p, frame in self._finished.items() if frame <= self._timing.instant]:
            del self._finished[path]
            self._unfinished.pop(path, None)
        if self.origin is not None and channel.target and self._ports.mixer.audible:
            gain, like_tape = MAKE_UP * channel.level * scene.level, channel.warp == "tape"
            setting = PlaySettings(channel.target, gain, self.origin, self.length, like_tape)
            found = ((take.path, self._loaded.get(take.path)) for take in scene.takes)
            takes = {path: frames for path, frames in found if frames is not None}
            if self.recorder:
                takes[self.recorder.buffer.path] = self.recorder.buffer.frames
            for path in self._unfinished.keys() & takes.keys():
                if self._unfinished[path] != self.origin or len(takes[path]) < self._shortest:
                    del takes[path]
        self._playback.reach = self._ports.mixer.to_strip
        self._playback.play(takes, setting, tick)

    def _next_cue(self) -> float:
        return self._playback.next_instant()

    def _cue(self) -> None:
        self._playback.step()
        if self._finished:  # on a step, so that the size of a block changes nothing
            self._sound(self._soonest())
        if (old := self.recorder) and old.place is not None:
            tick, size = self._timing.now, len(old.buffer.frames)
            frame = self._timing.frame_of(tick)
            error = old.place + frame - old.start - self._place(old.buffer, tick)
            if abs((error + size / 2) % size - size / 2) > _SLIP * self._timing.rate:
                self._close_recorder(frame)
                self._start_recorder(old.buffer, tick)
                self._unfinished[old.buffer.path] = None
                self._sound(tick)

    def _begin(self, order: StartTake, tick: int) -> None:
        buffer: TakeBuffer = order.buffer
        if self.length:
            buffer.frames = buffer.frames[: round(self._timing.span(self.length))]
        self._unfinished[buffer.path] = self.origin if self.length else tick
        self._start_recorder(buffer, tick)

    def _start_recorder(self, buffer: TakeBuffer, tick: int) -> None:
        channel, timing = self.channel, self._timing
        source = buffer.source or self._ports.tapped(channel)
        place = self._place(buffer, tick) if self.length else None
        self.recorder = Recorder(buffer, source, timing.frame_of(tick), timing.fade, place)
        self.recorder.record["side"] = _side(channel)
        self.recorder.record["gain"] = 1 / MAKE_UP if channel.tap else 1
        self._ports.send(StartRecording(self.recorder))

    def _place(self, buffer: TakeBuffer, tick: int) -> int:
        assert self.origin is not None
        return round((tick - self.origin) % self.length / self.length * len(buffer.frames))

    def _end(self, tick: int, length: int) -> Take | None:
        assert self.recorder
        buffer, start, end = self.recorder.buffer, self.recorder.start, self._timing.frame_of(tick)
        if not self.length:
            frames = self._timing.frame_of(self._began + length) - start
            buffer.frames = buffer.frames[: max(frames, 2 * self._timing.fade)]
            end = min(end, start + len(buffer.frames))
        elif tick <= self._began:
            self._drop()
            return None
        self._close_recorder(end)
        self._loaded.loaded[buffer.path], buffer.kept = buffer.frames, True
        return Take(buffer.path)

    def _so_far(self, tick: int, length: int) -> Take | None:
        recorder = self.recorder
        return Take(recorder.buffer.path) if recorder else None

    def _close_recorder(self, end: int) -> None:
        assert self.recorder
        self.recorder.end = end
        self._ports.send(CloseRecording(self.recorder, end, len(self.recorder.buffer.frames)))
        self._closing.append(self.recorder)
        self.recorder = None

    def _drop(self) -> None:
        assert self.recorder
        self._unfinished.pop(self.recorder.buffer.path, None)
        self._ports.send(DropRecording(self.recorder))
        self.recorder = None


def _side(channel: Channel) -> int:
    """One side of an input by itself goes to both."""
    return INPUTS.index(channel.source) - 1 if channel.takes_input else BOTH_SIDES
