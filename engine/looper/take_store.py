"""Holds, writes and loads audio takes for commands. This is all that a render needs."""

import threading
from collections import deque
from collections.abc import Callable
from pathlib import Path

from engine.commands.looper.service import LooperService
from engine.looper.looper import Looper
from engine.looper.recorder import TakeBuffer
from engine.looper.sources import Frames, Source
from engine.model.errors import UserError
from engine.model.looper import Channel, Scene
from engine.sequencer.looping import ChannelState
from engine.storage import mixdown, takes


class TakeStore:
    """Keeps the buffers until they are in files, and loads what files hold."""

    def __init__(self, looper: Looper) -> None:
        self.looper = looper
        self.buffers: dict[str, TakeBuffer] = {}  # by path
        self.faults: deque[str] = looper.faults
        self._unreadable: set[str] = set()  # each is reported once
        self._writing = threading.Lock()

    def state(self, channel: Channel) -> ChannelState | None:
        with self.looper.lock:
            player = self.looper.players.get(channel.id)
            return player.state() if player else None

    def buffer(self, channel: Channel, source: Source | None) -> TakeBuffer:
        try:
            buffer = TakeBuffer(takes.new_path(channel.name), self.looper.timing.rate, source)
        except (OSError, MemoryError):
            raise UserError("there is not enough memory to record") from None
        self.buffers[buffer.path] = buffer
        return buffer

    def write(self, *, unfinished: bool = False) -> None:
        """Writes the takes that are whole, or all that have closed, as far as they have got."""
        with self._writing:
            for buffer in list(self.buffers.values()):
                if buffer.kept and ((done := buffer.done) or unfinished):
                    takes.write(buffer.path, buffer.frames, buffer.rate)
                    if done:
                        del self.buffers[buffer.path]

    def flush(self) -> takes.Unwritten:
        """Writes all that have closed. Returns those that are still only in memory."""
        try:
            self.write(unfinished=True)
        except UserError as error:
            kept = (buffer for buffer in list(self.buffers.values()) if buffer.kept)
            return {b.path: takes.UnwrittenTake(b.frames, b.rate, str(error)) for b in kept}
        return {}

    def load(self, path: str) -> None:
        takes_loaded, rate = self.looper.takes_loaded, self.looper.timing.rate
        buffer = self.buffers.get(path)
        try:
            frames = (
                takes.at_rate(buffer.frames, buffer.rate, rate)
                if buffer
                else takes.read(path, rate)
            )
        except UserError as error:
            self.faults += [] if path in self._unreadable else [f"A loop is silent: {error}"]
            self._unreadable.add(path)
        else:
            self._unreadable.discard(path)
            if rate == self.looper.timing.rate:
                takes_loaded.loaded[path] = frames
                takes_loaded.version += 1

    def export(self, channel: Channel, scene: Scene, path: Path) -> None:
        """One pass of a scene, at the tempo of its first take, which later ones are fitted to."""
        mixdown.check(path, None)
        unwritten = self.flush()
        rate, loaded = self.looper.timing.rate, self.looper.takes_loaded.loaded
        heard: dict[str, Frames] = {}
        for take in scene.takes:
            frames = loaded.get(take.path)
            if frames is None and (held := unwritten.get(take.path)):
                frames = takes.at_rate(held.frames, held.rate, rate)
            heard[take.path] = takes.read(take.path, rate) if frames is None else frames
        from engine.looper.one_pass import one_pass  # it brings numba

        mixed = one_pass(heard, scene.beats, rate, channel.warp == "tape")
        mixed *= scene.level
        too_loud = max(mixed.max(), -mixed.min()) > 1 and path.suffix.lower() in ("", ".wav")
        with mixdown.stereo_file(path, rate, "float" if too_loud else None) as write:
            write(mixed)


class RenderTakes(LooperService):
    """For a render. It loads files as they are needed, and writes takes only to save them."""

    def __init__(
        self, looper: Looper, input_frames: Frames | None, start: int, apply: Callable[[], None]
    ) -> None:
        """`start` is the frame on which the music, and the input, start. `apply` has the mixer act
        on the looper's events."""
        self._store, self._apply = TakeStore(looper), apply
        looper.takes_loaded.fetch = self._store.load if looper.ports.mixer.audible else None
        if input_frames is not None:
            looper.ports.set_input(Source.of_file(input_frames, start))

    def state(self, channel: Channel) -> ChannelState | None:
        return self._store.state(channel)

    def buffer(self, channel: Channel) -> TakeBuffer:
        source = self._store.looper.ports.input if channel.takes_input else None
        if channel.takes_input and source is None:
            raise UserError(
                f"{channel.name} records the input, and a render has none; give --input"
            )
        return self._store.buffer(channel, source)

    def flush(self) -> takes.Unwritten:
        self._catch_up()
        return self._store.flush()

    def export(self, channel: Channel, scene: Scene, path: Path) -> None:
        self._catch_up()
        self._store.export(channel, scene, path)

    def _catch_up(self) -> None:
        self._store.looper.catch_up()
        self._apply()
