"""Getting the app a rig: attaching to one, starting one, and starting one again that has died."""

import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from engine.commands import words
from engine.model.errors import UserError
from engine.rig import origin
from engine.rig.client import Client, NoRigError, connect
from engine.rig.options import RigOptions
from engine.sequencer.clock import BAR, BEAT
from engine.storage import files, folders

_START_TIMEOUT = 30  # seconds, as are the next four
_POLL = 0.01
_RIVAL = 1  # for another start that holds the rig's lock to answer
_FOR_SYSTEMD = 10  # for whatever started a dead rig to start it again
_FOR_OTHERS = 2
_MOST_RESTARTS, _RESTARTS_WITHIN = 3, 120  # and seconds
_LARGEST_LOG = files.MB
_LOCKED = "running already"


class Rigs:
    def __init__(self, options: RigOptions) -> None:
        self.ours = False  # this app started the rig
        self._options = options
        self._deaths: deque[float] = deque(maxlen=_MOST_RESTARTS + 1)

    def open(self, project: str | None, meanwhile: Callable[[], object]) -> Client:
        client = self._attach()
        if client is None:
            arguments = [*origin.arguments(self._options), *(("--", project) if project else ())]
            client, self.ours = self._start(arguments, None, meanwhile)
        if not self.ours:
            self._join(client, project)
        return client

    def revive(self, dead: Client) -> Client:
        """A client of the rig that takes a dead one's place, playing if that one was."""
        self._deaths.append(time.monotonic())
        if len(self._deaths) > _MOST_RESTARTS and (
            self._deaths[-1] - self._deaths[0] < _RESTARTS_WITHIN
        ):
            raise UserError(
                f"the rig died {len(self._deaths)} times in a row (see {self._log_shown}); "
                "start stepdeck again to recover your work"
            )
        was = origin.recall(self._options.name, dead.pid)
        wait = 0 if not was or was.for_app else _FOR_SYSTEMD if was.supervised else _FOR_OTHERS
        client = self._attach(wait)
        if client is None:
            arguments = was.arguments if was else origin.arguments(self._options)
            folder = was.folder if was and was.folder and Path(was.folder).is_dir() else None
            try:
                client, _ = self._start(arguments, folder)
            except UserError as error:
                raise UserError(f"the rig died, and would not start again: {error}") from None
        if dead.info.playing and not client.info.playing:
            bar = max(dead.pulse.tick + dead.pulse.shift, 0) // BAR
            for line in (f"locate {bar * BAR // BEAT}", "play"):
                with suppress(UserError):  # the recovered song may be shorter
                    client.run(line)
        client.notices.appendleft(f"The rig died and has been restarted; see {self._log_shown}")
        return client

    @property
    def _log_shown(self) -> str:
        return files.shown(folders.rig(self._options.name) / "log")

    def _attach(self, wait: float = 0) -> Client | None:
        deadline = time.monotonic() + wait
        while True:
            with suppress(NoRigError):
                return connect(self._options.name, watch=True)
            if time.monotonic() >= deadline:
                return None
            time.sleep(_POLL)

    def _join(self, client: Client, project: str | None) -> None:
        if project and str(files.resolved(project, Path())) != client.info.path:
            exists = project.lower().startswith("demo:") or files.resolved(project, Path()).exists()
            client.notices.append(
                client.run(words.join("open" if exists else "new", project))["message"]
            )
        if ignored := [flag for flag in origin.flags(self._options) if flag != "--rig"]:
            client.notices.append(
                f"The rig was running already, so it keeps its own settings: {', '.join(ignored)} "
                "had no effect"
            )

    def _start(
        self, arguments: list[str], folder: str | None, meanwhile: Callable[[], object] = int
    ) -> tuple[Client, bool]:
        """Also says whether the rig that answered is this one, since another start may win."""
        log, deadline = log_path(self._options), time.monotonic() + _START_TIMEOUT
        while time.monotonic() < deadline:
            since = log.stat().st_size
            rig = _spawn(arguments, folder, log)
            meanwhile()
            while rig.returncode is None and time.monotonic() < deadline:
                if client := self._attach(_POLL):
                    if client.pid not in (None, rig.pid):
                        rig.terminate()  # or it would take over when the winner ends
                    return client, client.pid in (None, rig.pid)
            if rig.returncode is None:
                break
            refusal = _refusal(log, since)
            if _LOCKED not in refusal:
                raise UserError(refusal or f"the rig would not start; see {self._log_shown}")
            if client := self._attach(_RIVAL):  # if none answers, the lock's holder was ending
                return client, False
        raise UserError(f"the rig did not answer; see {self._log_shown}")


def log_path(options: RigOptions) -> Path:
    log = folders.rig(options.name) / "log"
    with files.about(log, "write"):
        log.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        log.touch()
        if log.stat().st_size > _LARGEST_LOG:
            log.replace(log.with_suffix(".old"))
            log.touch()
    return log


def _spawn(arguments: list[str], folder: str | None, log: Path) -> subprocess.Popen[bytes]:
    with log.open("ab") as output:
        rig = subprocess.Popen(
            [sys.executable, "-P", "-m", "tui.cli.main", "serve", "--for-app", *arguments],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            cwd=folder,
            start_new_session=True,  # so that it outlives the terminal
        )
    threading.Thread(target=rig.wait, name="reaper", daemon=True).start()
    return rig


def _refusal(log: Path, since: int) -> str:
    """What the rig said as it gave up, in the part of its log that this start wrote."""
    written = log.read_bytes()[since:].decode(errors="replace")
    return written.rpartition("stepdeck: ")[2].partition("\n")[0] * ("stepdeck: " in written)
