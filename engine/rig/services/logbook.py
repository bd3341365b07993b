"""Logs saves, starts, stops and dropouts, for a rig with no screen, and trims the log's file."""

import logging
import time

from engine.rig import logs
from engine.rig.service import RigContext, RigService
from engine.storage import files

_DROPOUTS_EVERY = 10.0  # seconds

log = logging.getLogger(__name__)


class Logbook(RigService):
    def __init__(self, rig: RigContext) -> None:
        super().__init__(rig)
        self._playing = False
        self._work, self._history = rig.session.work, rig.session.history
        self._output: object = None
        self._xruns, self._quiet_until = 0, 0.0
        self._file = logs.path(rig.options.name)

    def tend(self) -> None:
        logs.trim(self._file)
        session, output = self.rig.session, self.rig.engine.output
        was, work = self._work, session.work
        self._work = work
        if work.kept is not was.kept or work.title != was.title:
            name = files.shown(work.path) if work.path else work.title
            log.info("%s %s", "Saved" if session.history is self._history else "Opened", name)
        self._history = session.history
        if session.performance.playing != self._playing:
            self._playing = not self._playing
            log.info("%s", f"Playing at {work.project.bpm:g} BPM" if self._playing else "Stopped")
        if output is not self._output:
            self._output, self._xruns = output, 0
        if output and output.xruns > self._xruns and time.monotonic() > self._quiet_until:
            count, self._xruns = output.xruns - self._xruns, output.xruns
            self._quiet_until = time.monotonic() + _DROPOUTS_EVERY
            log.warning("Audio dropouts: %d. Try a larger block, or `stepdeck doctor`", count)
