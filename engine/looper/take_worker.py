"""A rig's housekeeping for audio takes: memory ahead of a recording, files, and waveforms."""

import time
from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from engine.looper.audio_player import AudioPlayer
from engine.looper.channel_player import ChannelPlayer
from engine.looper.midi_player import MidiPlayer
from engine.looper.recorder import TakeBuffer
from engine.looper.sources import Frames
from engine.looper.take_store import TakeStore
from engine.looper.timing import ticks_of
from engine.model.errors import UserError
from engine.model.looper import Channel
from engine.model.project import Project
from engine.realtime import pages
from engine.sequencer.looping import ChannelState

_POINTS = 320  # in an outline
_FRAMES_A_POINT = 128  # frames for each of them, of a take in progress
_SKETCHED = 128  # notes and moves
_UNUSED_FOR = 30.0  # seconds after which a take leaves memory; a removed scene plays out its bar
_RETRY = 5.0  # seconds
_AHEAD = 2  # seconds of a take's memory that are kept ready


class TakeWorker:
    def __init__(self, store: TakeStore) -> None:
        self.outlines: dict[str, bytes] = {}  # replaced whole
        self._store, self._loaded = store, store.looper.takes_loaded
        self._live_outlines: dict[str, bytes] = {}  # of takes in progress, by channel id
        self._channels: tuple[Channel, ...] = ()
        self._wanted: list[str] = []  # paths, those of the active scenes first
        self._ahead: list[str] = []  # those of other projects; replaced whole
        self._used: dict[str, float] = {}  # when each path was last wanted
        self._tried: set[str] = set()  # since the channels last changed
        self._in_memory = self._loaded.loaded  # each new mixer starts with another, empty one
        self._retry_at = 0.0
        self._failure: str | None = None

    @property
    def problem(self) -> str | None:
        """Why a take is only in memory, if one is."""
        return self._failure if self._has_unwritten() else None

    def tend(self) -> None:
        """Quick work: it has memory ready ahead of each recorder, and gives back what is unused."""
        now, players, buffers = time.monotonic(), self._store.looper.audio, self._store.buffers
        orders = [order for player in players for order in (player.armed, player.taking) if order]
        for path in (*self._wanted, *self._ahead, *(order.buffer.path for order in orders)):
            self._used[path] = now
        for path in {*self._loaded.loaded, *buffers}:
            if now - self._used.setdefault(path, now) > _UNUSED_FOR:
                self._forget(path)
        outlines = {}
        for player in players:
            if recorder := player.recorder:
                frames, at = recorder.buffer.frames, recorder.at
                pages.claim(frames[at : at + _AHEAD * recorder.buffer.rate])
                frames = frames[:at] if recorder.place is None else frames
                outlines[player.channel.id] = outline(
                    frames[:: len(frames) // _POINTS // _FRAMES_A_POINT + 1]
                )
        self._live_outlines = outlines

    def prepare(self, buffer: TakeBuffer, channel: Channel) -> None:
        """Has the start of a take's memory ready, or all of it for an overdub."""
        scene, looper = channel.current, self._store.looper
        with looper.lock:
            loop = round(looper.timing.span(ticks_of(scene.beats))) if scene.takes else 0
        pages.claim(buffer.frames[: max(loop, _AHEAD * buffer.rate)])

    def has_work(self, project: Project) -> bool:
        if project.channels is not self._channels or self._in_memory is not self._loaded.loaded:
            self._channels, self._in_memory = project.channels, self._loaded.loaded
            self._wanted, self._tried = _paths_in(self._channels), set()
        return self._is_writing_due() or bool(self._next_path())

    def work(self) -> None:
        """Slow work. A take goes to its file before all else, since a crash would lose it."""
        while self._is_writing_due() or self._next_path():
            if self._is_writing_due():
                self._write()
            elif path := self._next_path():
                self._tried.add(path)
                if path not in self._loaded.loaded:
                    self._store.load(path)
                if (frames := self._loaded.loaded.get(path)) is not None:
                    self.outlines = {**self.outlines, path: outline(frames)}

    def also(self, others: Sequence[Project]) -> None:
        """Slow work, for whichever thread is loading those projects."""
        self._ahead = _paths_in([channel for other in others for channel in other.channels])
        for path in self._ahead:
            if path not in self._loaded.loaded:
                self._store.load(path)

    def state_with_picture(self, player: ChannelPlayer) -> ChannelState:
        state = player.state()
        if isinstance(player, AudioPlayer) and player.recorder:
            return replace(state, outline=self._live_outlines.get(player.channel.id, b""))
        if isinstance(player, MidiPlayer) and (midi_recorder := player.midi_recorder):
            return replace(state, sketch=tuple(midi_recorder.played[-_SKETCHED:]))
        return state

    def _next_path(self) -> str | None:
        for path in self._wanted:
            ready = path in self._loaded.loaded and path in self.outlines
            buffer = self._store.buffers.get(path)
            if not (ready or path in self._tried or (buffer and not buffer.done)):
                return path
        return None

    def _has_unwritten(self) -> bool:
        return any(buffer.kept and buffer.done for buffer in list(self._store.buffers.values()))

    def _is_writing_due(self) -> bool:
        return self._has_unwritten() and time.monotonic() >= self._retry_at

    def _write(self) -> None:
        try:
            self._store.write()
        except UserError as error:
            if not self._failure:
                self._store.faults.append(f"A loop is only in memory for now: {error}")
            self._failure, self._retry_at = str(error), time.monotonic() + _RETRY
        else:
            self._failure = None

    def _forget(self, path: str) -> None:
        buffer = self._store.buffers.get(path)
        if not (buffer and buffer.kept):  # that would be its only copy
            self._store.buffers.pop(path, None)
            self._loaded.loaded.pop(path, None)
            self.outlines = {key: peaks for key, peaks in self.outlines.items() if key != path}
            del self._used[path]


def _paths_in(channels: Sequence[Channel]) -> list[str]:
    scenes = [c.current for c in channels] + [scene for c in channels for scene in c.scenes]
    return list(dict.fromkeys(take.path for scene in scenes for take in scene.takes if take.path))


def outline(frames: Frames) -> bytes:
    """The peak of each of some stretches, from 0 to 255."""
    if len(frames) < _POINTS:
        return b""
    starts = np.arange(_POINTS) * len(frames) // _POINTS
    highs, lows = (ufunc.reduceat(frames, starts) for ufunc in (np.maximum, np.minimum))
    return bytes((np.maximum(highs, -lows).max(axis=1).clip(0, 1) * 255).round().astype(np.uint8))
