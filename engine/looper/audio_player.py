"""An audio channel: its takes play into a strip, and it records from a source."""

from collections import deque

import numpy as np

from engine.looper.channel_player import ChannelPlayer, Report
from engine.looper.fades import fade_in, fade_out
from engine.looper.loaded_takes import LoadedTakes
from engine.looper.playback import Playback, Setting
from engine.looper.ports import MAKE_UP, LooperPorts
from engine.looper.recorder import Recorder, TakeBuffer
from engine.looper.sources import Frames, Source
from engine.looper.timing import Timing
from engine.model.looper import INPUTS, Channel, Take
from engine.sequencer.clock import frame_at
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
        self._playback = Playback(timing)
        self._closing: list[Recorder] = []  # their ends are still on the way in
        # By path, the origin that each unfinished take is being written against. Played against
        # any other, the edge of what has come in so far would be heard.
        self._unfinished: dict[str, int | None] = {}
        self._finished: dict[str, int] = {}  # the frame from which each is as good as any other
        self._stock = takes_loaded.version
        self._monitoring = False, -timing.fade  # and the frame since which that has been so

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

    def is_busy(self) -> bool:
        frame = self._ports.first
        fading = frame < self._monitoring[1] + self._timing.fade
        return bool(self._closing or fading or next(self._playback.heads(frame), None))

    def feed(self) -> None:
        """Adds to the block that is about to be mixed."""
        ports, (on, since), fade = self._ports, self._monitoring, self._timing.fade
        if self._stock != self._loaded.version:
            self._sound(self._soonest())
        for head in self._playback.heads(ports.first):
            head.add_to(ports.feed(head.strip), ports.first)
        if (on or ports.first < since + fade) and ports.input and self.channel.target:
            out = ports.feed(self.channel.target)
            live = _sides(ports.input.live(ports.first, len(out)), self.channel.source)
            live = live * (MAKE_UP * self.channel.level)
            (fade_in if on else fade_out)(live, ports.first - since, fade)
            out += live

    def record(self, *, hurry: bool = False) -> None:
        """Takes what has come in."""
        now = frame_at(self._timing.instant)
        if self.recorder:
            self.recorder.pull(now, hurry=hurry)
        for recorder in [each for each in self._closing if each.pull(now, hurry=hurry)]:
            self._closing.remove(recorder)
            others = (each for each in (self.recorder, *self._closing) if each)
            if all(other.buffer is not recorder.buffer for other in others):
                self._finished[recorder.buffer.path] = (recorder.end or 0) + self._shortest
                recorder.buffer.done = True

    def interrupt(self) -> None:
        """The sample rate is changing, which no take can span."""
        places, origin, now = self._places, self.origin, self._timing.now
        self.cut(now)
        for recorder in self._closing:
            recorder.finish()
            recorder.buffer.done = True
        self.armed, self._closing, self._playback = None, [], Playback(self._timing)
        self._places, self._unfinished = places, {}
        self._run(origin)
        self.plan()

    def _sound(self, tick: int) -> None:
        channel, scene, self._stock = self.channel, self.scene, self._loaded.version
        if (monitors := channel.monitor and channel.takes_input) != self._monitoring[0]:
            self._monitoring = monitors, frame_at(self._timing.instant) - self._ports.reach
        takes: dict[str, Frames] = {}
        setting = None
        for path in [p for p, frame in self._finished.items() if frame <= self._timing.instant]:
            del self._finished[path]
            self._unfinished.pop(path, None)
        if self.origin is not None and channel.target:
            gain, like_tape = MAKE_UP * channel.level * scene.level, channel.warp == "tape"
            setting = Setting(channel.target, gain, self.origin, self.length, like_tape)
            found = ((take.path, self._loaded.get(take.path)) for take in scene.takes)
            takes = {path: frames for path, frames in found if frames is not None}
            if self.recorder:
                takes[self.recorder.buffer.path] = self.recorder.buffer.frames
            for path in self._unfinished.keys() & takes.keys():
                if self._unfinished[path] != self.origin or len(takes[path]) < self._shortest:
                    del takes[path]
        self._playback.reach = self._ports.reach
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
                self._let_finish(frame)
                self._roll(old.buffer, tick)
                self._unfinished[old.buffer.path] = None
                self._sound(tick)

    def _begin(self, order: StartTake, tick: int) -> None:
        buffer: TakeBuffer = order.buffer
        if self.length:
            buffer.frames = buffer.frames[: round(self._timing.span(self.length))]
        self._unfinished[buffer.path] = self.origin if self.length else tick
        self._roll(buffer, tick)

    def _roll(self, buffer: TakeBuffer, tick: int) -> None:
        channel, timing = self.channel, self._timing
        source = buffer.source or self._ports.tapped(channel)
        place = self._place(buffer, tick) if self.length else None

        def read(first: int, count: int) -> Frames:
            return self._read(channel, source, first, count)

        self.recorder = Recorder(buffer, source, read, timing.frame_of(tick), timing.fade, place)

    def _read(self, channel: Channel, source: Source, first: int, count: int) -> Frames:
        if channel.takes_input:
            return _sides(source.read(first, count), channel.source)
        return self._ports.resampled(channel, source, first, count)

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
        self._let_finish(end)
        self._loaded.loaded[buffer.path], buffer.kept = buffer.frames, True
        return Take(buffer.path)

    def _so_far(self, tick: int, length: int) -> Take | None:
        recorder = self.recorder
        return Take(recorder.buffer.path) if recorder else None

    def _let_finish(self, end: int) -> None:
        assert self.recorder
        self.recorder.close(end)
        self._closing.append(self.recorder)
        self.recorder = None

    def _drop(self) -> None:
        assert self.recorder
        self._unfinished.pop(self.recorder.buffer.path, None)
        self.recorder = None


def _sides(frames: Frames, source: str) -> Frames:
    """One side of an input by itself goes to both."""
    side = INPUTS.index(source) - 1 if source in INPUTS else -1
    return frames if side < 0 else np.repeat(frames[:, side : side + 1], 2, axis=1)
