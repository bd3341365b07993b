"""The rig: a session on the live engine, with its socket, its clients and its autosave."""

import logging
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from engine.commands.looper import takes
from engine.commands.session import Session
from engine.model.errors import UserError
from engine.model.names import printable
from engine.protocol import messages
from engine.protocol.client import Client
from engine.rig.autosave import CANNOT_QUIT, Autosave
from engine.rig.connection import Connection
from engine.rig.live_engine import LiveEngine
from engine.rig.notices import Notices
from engine.rig.options import RigOptions
from engine.rig.resume import starting_work
from engine.rig.service import RigService
from engine.rig.services.audio_output import AudioOutput
from engine.rig.services.capture import Capture
from engine.rig.services.config_file import ConfigFile
from engine.rig.services.fifo import Fifo
from engine.rig.services.heap import Heap
from engine.rig.services.jack import Jack
from engine.rig.services.lapsed_holds import LapsedHolds
from engine.rig.services.link import Link
from engine.rig.services.listeners import Listeners
from engine.rig.services.logbook import Logbook
from engine.rig.services.looper import LiveLooper
from engine.rig.services.midi import Midi
from engine.rig.services.osc import Osc
from engine.rig.services.set_list import SetList
from engine.rig.sockets import SocketServer
from engine.storage import files, folders
from engine.storage.keeping.recovery import Recovery
from engine.storage.lock import FileLock
from engine.storage.takes import Unwritten

_TEND_EVERY, _TEND_AT_REST = 0.05, 0.25  # seconds
_SERVICES: tuple[type[RigService], ...] = (
    AudioOutput,
    LiveLooper,
    Midi,
    Fifo,
    Osc,
    Link,
    SetList,
    Capture,
    Listeners,
    LapsedHolds,
    Logbook,
    Heap,
    Jack,
)

log = logging.getLogger(__name__)


class AlreadyRunningError(UserError):
    pass


class Rig:
    """Once made, it answers clients; `serve` then brings up the sound and runs until `quit`."""

    def __init__(
        self, options: RigOptions, project: str | None = None, first_time: str | None = None
    ) -> None:
        folder = folders.rig(options.name)
        self._lock = FileLock(folder / "lock")
        with files.about(folder, "use"):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            ours = self._lock.try_acquire()
        if not ours:
            raise AlreadyRunningError(
                f"the rig {options.name} is running already; choose another name with --rig"
            )
        try:
            store = Recovery(folder)
            work, news = starting_work(store, project, first_time)
            self._server = (
                SocketServer(messages.socket_path(options.name)) if messages.HAS_SOCKETS else None
            )
        except BaseException:
            self._lock.release()
            raise
        self.notices = Notices()
        for text in news:
            self.notices.add(text)
        self.ending = threading.Event()
        self.goodbye = messages.Goodbye()  # once it has ended, what became of the work
        self.forced = False  # by `quit force`
        self.options = options
        self.config_file = config_file = ConfigFile(self)
        self.engine = LiveEngine(self._quit)
        self.session = Session(work, self.engine, config_file.stored)
        self._autosave = Autosave(store, self.notices.add)
        self._commanding = threading.Lock()
        self._ready = threading.Event()
        self._stirred = threading.Event()  # by a command
        self._closed = False
        self._connections: list[Connection] = []
        self._services = [*(service(self) for service in _SERVICES), config_file]
        self.session.services += self._services
        self.engine.more_status = self._status
        try:
            for service in self._services:
                service.open()
        except BaseException:
            self._let_go()
            raise
        if self._server:
            self._server.admit(self._connect)

    def attach(self) -> Client:
        """A watching client within this process."""
        ours, theirs = socket.socketpair()
        self._connect(ours)
        return Client(theirs, watch=True)

    def run(self, line: str, folder: Path | None = None) -> Any:
        with self.commanding() as session:
            return session.run(line, folder)

    @contextmanager
    def commanding(self) -> Iterator[Session]:
        """The session, while no other thread has it."""
        with self._commanding:
            if self._closed:
                raise UserError("the rig is ending")
            yield self.session
        self._stirred.set()

    def wait_until_ready(self) -> None:
        self._ready.wait()

    def info(self) -> messages.Info:
        work, performance, engine = self.session.work, self.session.performance, self.engine
        output = engine.output
        info = messages.Info(
            title=work.title or "untitled",
            path=printable(str(work.path)) if work.path else None,
            opened=self.session.opened,
            unsaved=work.unsaved,
            autosave_problem=self._autosave_problem,
            playing=performance.playing,
            recording=performance.recording,
            metronome=performance.metronome,
            ready=self._ready.is_set(),
            compiled=engine.compiled and round(engine.compiled, 2),
            audio=output.name if output else None,
            audio_problem=engine.problem,
            rate=output.rate if output else 0,
            block=output.block if output else None,
            latency=round(1000 * engine.latency, 1),
            config=self.session.config,
        )
        for service in self._services:
            info = service.describe(info)
        return info

    def play_state(self) -> messages.PlayState:
        state = self.engine.play_state()
        for service in self._services:
            state = service.animate(state)
        return state

    def serve(self, linger: float | None = None) -> None:
        """Runs until `ending` is set, or until stopped and alone for `linger` seconds with
        its work kept."""
        threading.Thread(target=self._start_sound, name="loader", daemon=True).start()
        busy = time.monotonic()
        try:
            while self._pause():
                self._tend()
                at_risk = self._autosave_problem and self.session.work.unsaved
                if self._connections or self.session.performance.playing or at_risk:
                    busy = time.monotonic()
                elif linger is not None and time.monotonic() - busy > linger:
                    break
        finally:
            self._close()

    def _pause(self) -> bool:
        """Until it is time to tend again. False once the rig is ending."""
        if self.engine.resting:
            self._stirred.wait(_TEND_AT_REST)
        self._stirred.clear()
        return not self.ending.wait(0 if self.engine.resting else _TEND_EVERY)

    def _start_sound(self) -> None:
        try:
            self.engine.load()
        except Exception as error:  # editing and saving still work
            log.debug("the sound engine did not start", exc_info=True)
            log.warning("No sound: %s", error)
            self.engine.problem = str(error)
        for service in self._services:
            if not self._closed:
                self._call(service.start)
        output = self.engine.output
        if output:
            where = output.name or "no audio device"
            log.info("Ready with %s on %s at %d Hz", self.session.work.title, where, output.rate)
        self._ready.set()

    @contextmanager
    def noticing(self) -> Iterator[None]:
        """For work that no client is waiting on. Its fault must not end the music."""
        try:
            yield
        except UserError as error:
            self.notices.add(str(error))
        except Exception:
            log.exception("A part of the rig failed")

    @contextmanager
    def changing_audio(self) -> Iterator[None]:
        for service in self._services:
            self._call(service.release_audio)
        try:
            yield
        finally:
            for service in self._services:
                self._call(service.resume_audio)

    def _status(self) -> dict[str, Any]:
        facts = {key: value for each in self._services for key, value in each.status().items()}
        return {**facts, "autosave_problem": self._autosave_problem}

    @property
    def _autosave_problem(self) -> str | None:
        return self._autosave.problem or self.session.service(LiveLooper).problem

    def _call(self, method: Callable[[], None]) -> None:
        with self.noticing():
            method()

    def _tend(self) -> None:
        if self._ready.is_set():
            for service in self._services:
                self._call(service.tend)
            for text in self.engine.tend(self.session.project):
                self.notices.add(text)
        if self._commanding.acquire(blocking=False):
            try:
                self.session.catch_up()
            finally:
                self._commanding.release()
        self._autosave.poll(self.session.work)
        for connection in [c for c in self._connections if c.closed.is_set()]:
            self._connections.remove(connection)

    def _connect(self, client: socket.socket) -> None:
        self._connections.append(Connection(self, client))

    def _quit(self, force: bool) -> None:
        if not force:
            self._require_work_kept()  # first, so that a refusal cuts no take short
            takes.close(self.session)
            self._require_work_kept()
        self.forced = force
        self.ending.set()

    def _require_work_kept(self) -> None:
        unwritten = takes.flush(self.session)
        if why := self._autosave.why_not_kept(self.session.work, unwritten):
            raise UserError(f"{CANNOT_QUIT}: {why}. Save to another disk, or use quit force")

    def _close(self) -> None:
        with self._commanding:
            self._closed = True
        unwritten: Unwritten = {}
        with self.noticing():
            takes.close(self.session)
            unwritten = takes.flush(self.session)
        self.goodbye = goodbye = self._autosave.finish(self.session.work, unwritten)
        if goodbye.text:
            log.log(logging.ERROR if goodbye.lost else logging.WARNING, "%s", goodbye.text)
        self._let_go()

    def _let_go(self) -> None:
        self._closed, asked = True, self.ending.is_set()
        self.ending.set()
        for service in self._services:
            self._call(service.close)
        self.engine.stop()
        if self._server:
            self._server.close()
        self._lock.release()
        self._ready.set()
        for connection in list(self._connections):
            connection.dismiss(self.goodbye if asked else None)
