"""Attaches the app to a rig, starts one, or restarts one that has died."""

import os
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from engine.commands import words
from engine.model.arrangement.bars import bars_of
from engine.model.bars.lines import BarLines
from engine.model.errors import UserError
from engine.model.names import printable
from engine.protocol.client import Client, NoRigError, connect
from engine.protocol.messages import PlayState
from engine.rig import logs, origin
from engine.rig.options import DEFAULT_RIG, RigOptions
from engine.rig.origin import Origin
from engine.sequencer.clock import STEP
from engine.storage import files, projects
from engine.storage.work import Work

_START_TIMEOUT = 30  # seconds, as are the next three
_POLL = 0.01
_OTHER_START = 1  # for another start that holds the rig's lock to answer
_FOR_SYSTEMD = 10  # for systemd to restart a dead rig
_MOST_RESTARTS, _RESTARTS_WITHIN = 3, 120  # and seconds
_LOCKED = "running already"


class _UnexplainedError(UserError):
    """A rig would not start, and its log does not say why."""


class Rigs:
    def __init__(self, options: RigOptions) -> None:
        self.ours = False  # this app started the rig
        self._options = options
        self._deaths: deque[float] = deque(maxlen=_MOST_RESTARTS + 1)

    def open(self, project: str | None, meanwhile: Callable[[], object] | None = None) -> Client:
        client = self._attach()
        if client is None:
            arguments = [*origin.arguments(self._options), *(("--", project) if project else ())]
            try:
                client, self.ours = self._start(arguments, Path(), meanwhile)
            except _UnexplainedError:
                if project:  # the usual cause, which a full disk keeps out of the log
                    Work.open(project, Path(), create=True)
                raise
        if not self.ours:
            self._join(client, project)
        return client

    def reconnect(self, dead: Client) -> Client | None:
        """Connects to the rig that replaces a dead one, and resumes playing if the dead one was.

        Returns None if the rig was ended on purpose while the app was too frozen to be told.
        """
        self._count_death()
        if (client := self._attach()) is None:
            if origin.has_ended(self._options.name):
                return None
            client = self._restart(origin.recall(self._options.name))
            if dead.info.playing and not client.info.playing:
                _play_on(client, dead.pulse)
        client.notices.appendleft(f"The rig died and has been restarted; see {self._log_shown}")
        return client

    def _count_death(self) -> None:
        deaths = self._deaths
        deaths.append(time.monotonic())
        if len(deaths) > _MOST_RESTARTS and deaths[-1] - deaths[0] < _RESTARTS_WITHIN:
            raise UserError(
                f"the rig died {len(deaths)} times in a row (see {self._log_shown}); "
                "start stepdeck again to recover your work"
            )

    def _restart(self, was: Origin | None) -> Client:
        """Starts a rig with the dead rig's options, which need not be this app's."""
        if was and was.supervised and (client := self._attach(_FOR_SYSTEMD)):
            return client
        arguments = [*map(os.fsdecode, was.arguments)] if was else origin.arguments(self._options)
        folder = Path(os.fsdecode(was.folder if was else b""))
        try:
            return self._start(arguments, folder if folder.is_dir() else Path())[0]
        except UserError as error:
            raise UserError(f"the rig died, and would not start again: {error}") from None

    @property
    def _log_shown(self) -> str:
        return files.shown(logs.path(self._options.name))

    def _attach(self, wait: float = 0) -> Client | None:
        deadline = time.monotonic() + wait
        while True:
            with suppress(NoRigError):
                return connect(self._options.name, watch=True)
            if time.monotonic() >= deadline:
                return None
            time.sleep(_POLL)

    def _join(self, client: Client, project: str | None) -> None:
        """Attaches to a running rig. Repeating the command that started it, as after a dropped
        link, changes nothing."""
        if project and not _has_open(client, project):
            exists = projects.demo_name(project) or files.resolved(project, Path()).exists()
            answer = client.run(words.join("open" if exists else "new", project))
            client.notices.append(answer["message"])
        asked = origin.arguments(replace(self._options, name=DEFAULT_RIG))
        shared = self._running_arguments() if asked else []
        if ignored := [flag.partition("=")[0] for flag in asked if flag not in shared]:
            client.notices.append(
                f"The rig was running already, so it keeps its own settings: {', '.join(ignored)} "
                "had no effect"
            )

    def _running_arguments(self) -> list[str]:
        """The running rig's arguments. A new rig answers a moment before it has written them."""
        deadline = time.monotonic() + _OTHER_START
        while not (running := origin.recall(self._options.name)) and time.monotonic() < deadline:
            time.sleep(_POLL)
        return [*map(os.fsdecode, running.arguments)] if running else []

    def _start(
        self,
        arguments: list[str],
        folder: Path,
        meanwhile: Callable[[], object] | None = None,
    ) -> tuple[Client, bool]:
        """Starts a rig. Also returns whether the rig that answered is that one, since another start
        may win."""
        log, deadline = log_path(self._options), time.monotonic() + _START_TIMEOUT
        while time.monotonic() < deadline:
            since = log.stat().st_size
            rig = _spawn(arguments, folder, log)
            if meanwhile:
                meanwhile()
            while rig.returncode is None and time.monotonic() < deadline:
                if client := self._attach(_POLL):
                    if client.pid not in (None, rig.pid):
                        rig.terminate()  # or it would take over when the winner ends
                    return client, client.pid in (None, rig.pid)
            if rig.returncode is None:
                break
            refusal = _refusal(log, since)
            if not refusal:
                is_logged = log.stat().st_size > since
                where = f"see {self._log_shown}" if is_logged else "stepdeck serve will show why"
                raise _UnexplainedError(f"the rig would not start; {where}")
            if _LOCKED not in refusal:
                raise UserError(refusal)
            if client := self._attach(
                _OTHER_START
            ):  # if none answers, the lock's holder was ending
                return client, False
        raise UserError(f"the rig did not answer; see {self._log_shown}")


def _has_open(client: Client, project: str) -> bool:
    title, path = client.info.title, client.info.path
    if demo := projects.demo_name(project):
        return (title, path) == (demo, None)
    return path == printable(str(files.resolved(project, Path())))


def _play_on(client: Client, last: PlayState) -> None:
    """Resumes playing from the start of the bar that was playing."""
    bar = max(BarLines(last.bars, STEP).bar_at(last.tick) + last.bar_shift, 0)
    for line in (f"locate {bars_of(client.project).start_of(bar)}", "play"):
        with suppress(UserError):  # the recovered song may be shorter
            client.run(line)


def log_path(options: RigOptions) -> Path:
    log = logs.path(options.name)
    with files.about(log, "write"):
        log.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        log.touch()
        logs.trim(log)
    return log


def _spawn(arguments: list[str], folder: Path, log: Path) -> subprocess.Popen[bytes]:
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
    """The rig's last error, from the part of its log that this start wrote."""
    written = log.read_bytes()[since:].decode(errors="replace")
    _, found, rest = written.rpartition("stepdeck: ")
    return rest.partition("\n")[0] if found else ""
