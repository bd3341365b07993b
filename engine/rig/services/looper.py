"""The looper in a running rig: its input device, its files, and what clients are told."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from msgspec.structs import replace

from engine.commands.looper.service import LooperService
from engine.model.config import RigConfig
from engine.model.errors import UserError
from engine.model.looper import Channel, Scene
from engine.model.project import Project
from engine.protocol.messages import SILENT, Info, PlayState
from engine.rig.service import RigContext, RigService
from engine.sequencer.looping import ChannelState, LooperInfo, LooperState, Taken
from engine.storage import folders, spare_takes
from engine.storage.takes import Unwritten

if TYPE_CHECKING:
    from engine.looper.take_recovery import TakeRecovery
    from engine.looper.take_store import TakeStore
    from engine.looper.take_worker import TakeWorker
    from engine.rig.services.audio_input import AudioInput

_PATIENCE = 5.0  # seconds to wait for the end of a take to come in


class _Parts(NamedTuple):
    store: "TakeStore"
    audio_in: "AudioInput"
    worker: "TakeWorker"
    drafts: "TakeRecovery"


class LiveLooper(RigService, LooperService):
    def __init__(self, rig: RigContext) -> None:
        super().__init__(rig)
        self._parts: _Parts | None = None  # once the sound engine is up
        self._worker: threading.Thread | None = None

    def start(self) -> None:
        # Imported here, so that the rig is answering its clients by the time numpy has loaded.
        from engine.looper.take_recovery import TakeRecovery
        from engine.looper.take_store import TakeStore
        from engine.looper.take_worker import TakeWorker
        from engine.rig.services.audio_input import AudioInput

        if looper := self.rig.engine.looper:
            store = TakeStore(looper)
            drafts = TakeRecovery(folders.rig(self.rig.options.name) / "drafts", looper)
            self._parts = _Parts(store, AudioInput(self.rig, looper), TakeWorker(store), drafts)
            self._in_background(spare_takes.expire)
            with self.rig.commanding() as session:
                for text in drafts.recover(session):
                    self.rig.notices.add(text)

    def tend(self) -> None:
        if not self._parts:
            return
        store, audio_in, worker, drafts = self._parts
        session, timing = self.rig.session, store.looper.timing
        timing.latency = self.rig.engine.timebase.latency
        timing.grace = session.config.input.grace / 1000
        worker.tend()
        if audio_in.has_work():
            self._in_background(audio_in.work)
        elif worker.has_work(session.project):
            self._in_background(worker.work)
        elif drafts.has_work():
            self._in_background(partial(drafts.write, session.work))

    @property
    def problem(self) -> str | None:
        """Why a take is only in memory, if one is."""
        return self._parts.worker.problem if self._parts else None

    def close(self) -> None:
        self.release_audio()
        if self._worker:
            self._worker.join(_PATIENCE)
        if self._parts:
            self._parts.drafts.close()

    def configure(self, old: RigConfig, new: RigConfig) -> None:
        if self._parts and new.input != old.input:
            self._parts.audio_in.configure(old.input, new.input)

    def release_audio(self) -> None:
        if self._parts:
            self._parts.audio_in.release()

    def resume_audio(self) -> None:
        if self._parts:
            self._parts.audio_in.resume()

    def status(self) -> dict[str, Any]:
        return {"input": self._parts.audio_in.name if self._parts else None}

    def describe(self, info: Info) -> Info:
        channels = self.rig.session.project.channels
        if not channels:
            return info
        name, outlines = (
            (self._parts.audio_in.name, self._parts.worker.outlines) if self._parts else (None, {})
        )
        return replace(info, looper=LooperInfo(self.chosen(channels).id, name, outlines))

    def animate(self, state: PlayState) -> PlayState:
        if not (self._parts and self._parts.store.looper.players):
            return state
        store, audio_in, worker, _ = self._parts
        with store.looper.lock:
            states = {
                key: worker.state_with_picture(player)
                for key, player in store.looper.players.items()
            }
        peak = audio_in.peak
        level = None if peak is None else round(20 * math.log10(max(peak, 10 ** (SILENT / 20))))
        return replace(state, looper=LooperState(states, level))

    def also(self, others: Sequence[Project]) -> None:
        """Loads the takes of more projects, such as a set list's next, and keeps them loaded."""
        if self._parts:
            self._parts.worker.also(others)

    def divert(self) -> Iterable[Taken]:
        """See `Looper.divert`."""
        return self._parts.store.looper.divert() if self._parts else ()

    def state(self, channel: Channel) -> ChannelState | None:
        return self._parts.store.state(channel) if self._parts else None

    def buffer(self, channel: Channel) -> Any:
        parts = self._running()
        buffer = parts.store.buffer(channel, parts.audio_in.open() if channel.takes_input else None)
        parts.worker.prepare(buffer, channel)
        return buffer

    def flush(self) -> Unwritten:
        if not self._parts:
            return {}
        store, deadline = self._parts.store, time.monotonic() + _PATIENCE
        while any(buffer.kept and not buffer.done for buffer in list(store.buffers.values())):
            if time.monotonic() > deadline:
                break
            time.sleep(0.005)
        return store.flush()

    def export(self, channel: Channel, scene: Scene, path: Path) -> None:
        self.flush()
        self._running().store.export(channel, scene, path)

    def _running(self) -> _Parts:
        if not self._parts:
            raise UserError("the sound engine is still loading")
        return self._parts

    def _in_background(self, work: Callable[[], None]) -> None:
        """One thing at a time. Whatever is passed over is still to do at the next `tend`."""

        def run() -> None:
            with self.rig.noticing():
                work()

        if not (self._worker and self._worker.is_alive()):
            self._worker = threading.Thread(target=run, name="looper", daemon=True)
            self._worker.start()
