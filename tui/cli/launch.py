"""`stepdeck`: finds or starts a rig, and runs the app on it."""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from engine.commands import words
from engine.model.errors import UserError
from engine.rig import protocol
from engine.rig.client import Client, NoRigError, connect
from engine.rig.options import RigOptions
from engine.storage import files, folders
from tui.cli.chatter import library_chatter_to

_START_TIMEOUT = 30  # seconds
_QUIT_TIMEOUT = 5
_LARGEST_LOG = files.MB


def launch(options: RigOptions, project: str | None, *, in_process: bool) -> None:
    if not (sys.stdin.isatty() and sys.stderr.isatty()):
        raise UserError("the app needs a terminal (over SSH, use ssh -t); try serve, ctl or render")
    os.environ.setdefault("ESCDELAY", "25")  # ms; Textual reads it on import
    for stale in ("COLUMNS", "LINES"):  # if exported, they would hide the window's real size
        os.environ.pop(stale, None)
    if in_process or not protocol.HAS_SOCKETS:
        _run_in_process(options, project)
        return
    try:
        client, ours = _attach(options, project), False
    except NoRigError:
        client, ours = _start_rig(options, project), True
    remote = "SSH_CONNECTION" in os.environ  # there a hang-up is more often a bad link
    with client:
        _run_app(client, options, lambda: _quit(client) if ours and not remote else None)


def _attach(options: RigOptions, project: str | None) -> Client:
    client = connect(options.name, watch=True)
    if project and str(files.resolved(project, Path())) != client.info.path:
        exists = project.lower().startswith("demo:") or files.resolved(project, Path()).exists()
        client.notices.append(
            client.run(words.join("open" if exists else "new", project))["message"]
        )
    if (options.audio, options.rate, options.block) != (None, None, None):
        client.notices.append("The rig was running already, so it keeps its own audio settings")
    return client


def _log_path(options: RigOptions) -> Path:
    log = folders.rig(options.name) / "log"
    with files.about(log, "write"):
        log.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        log.touch()
        if log.stat().st_size > _LARGEST_LOG:
            log.replace(log.with_suffix(".old"))
            log.touch()
    return log


def _start_rig(options: RigOptions, project: str | None) -> Client:
    given = {
        "rig": options.name,
        "audio": options.audio,
        "rate": options.rate,
        "block": options.block,
    }
    arguments = [f"--{name}={value}" for name, value in given.items() if value is not None]
    arguments += ["--for-app", *(("--", project) if project else ())]
    log = _log_path(options)
    with log.open("ab") as output:
        since = output.tell()
        rig = subprocess.Popen(
            [sys.executable, "-P", "-m", "tui.cli.main", "serve", *arguments],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,  # so that it outlives the terminal
        )
    import_module("tui.app")  # while the rig starts
    deadline = time.monotonic() + _START_TIMEOUT
    while time.monotonic() < deadline:
        status = rig.poll()
        if status is None or "running already" in _refusal(
            log, since
        ):  # or another start won the race
            with suppress(NoRigError):
                return connect(options.name, watch=True)
        else:
            raise UserError(
                _refusal(log, since) or f"the rig would not start; see {files.shown(log)}"
            )
        time.sleep(0.01)
    raise UserError(f"the rig did not answer; see {files.shown(log)}")


def _refusal(log: Path, since: int) -> str:
    """What the rig said as it gave up, in the part of its log that this start wrote."""
    written = log.read_bytes()[since:].decode(errors="replace")
    return written.partition("stepdeck: ")[2].partition("\n")[0]


def _run_in_process(options: RigOptions, project: str | None) -> None:
    from engine.rig.rig import Rig
    from tui.cli.serve import FIRST_PROJECT

    log = _log_path(options)
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s", filename=log)
    rig = Rig(options, project, FIRST_PROJECT)
    thread = threading.Thread(target=rig.serve, name="rig")

    def end() -> None:
        rig.ending.set()
        thread.join(_QUIT_TIMEOUT)

    import_module("tui.app")  # before the rig's own imports compete with it
    with library_chatter_to(log), rig.attach() as client:
        thread.start()
        try:
            _run_app(client, options, end, can_detach=False)
        finally:
            end()


def _quit(client: Client) -> None:
    with suppress(UserError, TimeoutError):
        client.submit("quit").result(_QUIT_TIMEOUT)


def _run_app(
    client: Client, options: RigOptions, on_hangup: Callable[[], None], *, can_detach: bool = True
) -> None:
    from tui.app import StepdeckApp

    def hung_up(*_: object) -> None:
        on_hangup()
        os._exit(0)  # there is no terminal left to put back

    app = StepdeckApp(client, can_detach=can_detach)
    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, hung_up)
    signal.signal(signal.SIGTERM, lambda *_: app.detach_soon())
    app.run()
    if app.return_code:
        sys.exit(app.return_code)
    if client.closed and not client.dismissed:
        log = files.shown(folders.rig(options.name) / "log")
        raise UserError(f"the rig died (see {log}); start stepdeck again to recover your work")
    if can_detach and not client.closed:
        print("The rig is still running. Start stepdeck again to come back to it.")
    elif client.info.unsaved:
        print("Unsaved work is kept. Start stepdeck again to go on with it.")
