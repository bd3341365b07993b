"""Records the master to disk."""

import logging
import os
import threading
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

import msgspec

from engine.commands.rig import CaptureService
from engine.model.errors import UserError
from engine.model.names import printable
from engine.protocol.messages import Info
from engine.protocol.rig_state import CaptureInfo
from engine.rig.service import RigContext, RigService
from engine.storage import files, folders
from engine.storage.growing_wav import WIDTH, GrowingWav

_WRITE_EVERY = 0.2  # seconds, as are the next two
_STALL = 60.0  # for which the disk may hang with nothing lost
_ENDING = 5.0

log = logging.getLogger(__name__)


class Capture(RigService, CaptureService):
    def __init__(self, rig: RigContext) -> None:
        super().__init__(rig)
        self._take: _Take | None = None

    @property
    def path(self) -> Path | None:
        take = self._running()
        return take.file.path if take else None

    def begin(self, path: Path | None) -> Path:
        path = path or self._fresh_path()
        if not path.suffix:
            path = path.with_suffix(".wav")
        if path.suffix.lower() != ".wav":
            raise UserError("the master is recorded as WAV, so the name must end in .wav")
        before, self._take = self._running(), _Take(self.rig, path)
        if before:
            before.end()
        log.info("Recording the master to %s", files.shown(path))
        return path

    def end(self) -> str:
        assert self._take
        return self._take.end()

    def close(self) -> None:
        if self.path:
            self.end()

    def status(self) -> dict[str, Any]:
        path = self.path
        return {"capture": path and str(path)}

    def describe(self, info: Info) -> Info:
        if not (take := self._running()):
            return info
        capture = CaptureInfo(printable(str(take.file.path)), int(take.seconds))
        return msgspec.structs.replace(info, capture=capture)

    def _running(self) -> "_Take | None":
        take = self._take
        return take if take and not take.ended.is_set() else None

    def _fresh_path(self) -> Path:
        session = self.rig.session
        chosen = session.config.capture.folder
        folder = folders.from_home(chosen) if chosen else folders.data() / "captures"
        with files.about(folder, "make the folder"):
            folder.mkdir(parents=True, exist_ok=True)
        stem = f"{datetime.now():%Y-%m-%d-%H%M%S}-{folders.stem_for(session.work.title)}"
        paths = (folder / f"{stem}{'+' * n}.wav" for n in count())
        return next(path for path in paths if not os.path.lexists(path))


class _Take:
    def __init__(self, rig: RigContext, path: Path) -> None:
        self.ended = threading.Event()
        self._rig, self._tap = rig, rig.engine.tap(_STALL)
        try:
            self.file = GrowingWav(path, self._tap.rate)
        except BaseException:
            rig.engine.untap(self._tap)
            raise
        self._thread = threading.Thread(target=self._write, name="capture", daemon=True)
        self._thread.start()

    @property
    def seconds(self) -> float:
        return self.file.frames / self._tap.rate

    def end(self) -> str:
        self.ended.set()
        self._thread.join(_ENDING)
        return self._summary()

    def _summary(self) -> str:
        minutes, seconds = divmod(int(self.seconds), 60)
        lost = self._tap.lost
        gap = f"; the disk stalled, and {lost:.0f} s are missing" if lost else ""
        return f"Recorded {minutes}:{seconds:02} to {files.shown(self.file.path)}{gap}"

    def _write(self) -> None:
        try:
            while not self.ended.wait(_WRITE_EVERY):
                self.file.write(self._tap.take(WIDTH))
            self._rig.engine.untap(self._tap)
            self.file.write(self._tap.take(WIDTH, last=True))
            log.info("%s", self._summary())
        except UserError as error:
            self._rig.notices.add(f"Recording has stopped: {error}. {self._summary()}")
        finally:
            self._rig.engine.untap(self._tap)
            self.file.close()
            self.ended.set()
