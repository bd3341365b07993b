"""`stepdeck`: runs the app on a rig, and decides what becomes of the rig when the app ends."""

import gc
import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING

from engine.model.errors import UserError
from engine.protocol import messages
from engine.rig import logs, origin
from engine.rig.options import RigOptions
from tui.cli import farewell
from tui.cli.library_log import library_output_to
from tui.cli.rigs import Rigs, log_path

if TYPE_CHECKING:
    from tui.app import StepdeckApp

_QUIT_TIMEOUT = 5  # seconds
_END_TIMEOUT = 60  # for a rig in this process, which may have long takes to write


def launch(options: RigOptions, project: str | None, *, in_process: bool, **flags: bool) -> None:
    """Flags are named for settings in config.toml, and turn them on for this run."""
    settings = [name for name, given in flags.items() if given]
    if in_process and "keep_playing" in settings:
        raise UserError("--keep-playing needs a rig that can outlive the app; drop --in-process")
    if not all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr)):
        raise UserError("the app needs a terminal (over SSH, use ssh -t); try serve, ctl or render")
    os.environ.setdefault("ESCDELAY", "25")  # ms; Textual reads it on import
    for stale in ("COLUMNS", "LINES"):  # if exported, they would hide the window's real size
        os.environ.pop(stale, None)
    gc.disable()  # until the app runs; collection took a tenth of the import time
    if in_process or not messages.HAS_SOCKETS:
        _run_in_process(options, project, settings)
    else:
        _run_attached(options, project, settings)


def _run_attached(options: RigOptions, project: str | None, settings: list[str]) -> None:
    from tui.cli.hangup import TerminalLock, is_remote

    rigs = Rigs(options)
    client = rigs.open(project, meanwhile=lambda: import_module("tui.app"))
    presence = TerminalLock(options.name)
    from tui.app import StepdeckApp

    app = StepdeckApp(client, rig=options.name, restart=rigs.reconnect, settings=settings)
    may_end_it = rigs.ours and not (app.config.keep_playing or is_remote())

    def hung_up() -> None:
        if may_end_it and not app.is_leaving and presence.is_last():
            with suppress(UserError, TimeoutError):
                # If the work cannot be kept, the quit is refused, and the rig waits in silence.
                app.client.submit("stop")
                app.client.submit("quit").result(_QUIT_TIMEOUT)

    _run_app(app, hung_up)
    _leave(app, options.name, app.client.goodbye)


def _run_in_process(options: RigOptions, project: str | None, settings: list[str]) -> None:
    from engine.rig.rig import Rig
    from tui.cli.serve import FIRST_PROJECT

    log = log_path(options)
    logs.start(log)
    rig = Rig(options, project, FIRST_PROJECT)
    thread = threading.Thread(target=rig.serve, name="rig")

    def end() -> None:
        rig.ending.set()
        thread.join(_END_TIMEOUT)

    from tui.app import StepdeckApp  # before the rig's own imports compete with it

    with library_output_to(log), origin.noted(options, for_app=True), rig.attach() as client:
        thread.start()
        try:
            app = StepdeckApp(client, rig=options.name, can_detach=False, settings=settings)
            _run_app(app, end)
        finally:
            end()
    _leave(app, options.name, rig.goodbye)


def _run_app(app: "StepdeckApp", on_hangup: Callable[[], None]) -> None:
    once = threading.Lock()

    def hung_up() -> None:
        """Called on SIGHUP and at the end of input. Under nohup, only the second happens."""
        with once:
            try:
                on_hangup()
                app.bookmark.write()
            finally:
                os._exit(0)  # there is no terminal left to put back

    if sys.platform != "win32":
        from tui.terminal.driver import driver_with

        app.driver_class = driver_with(hung_up)
        signal.signal(signal.SIGHUP, lambda *_: threading.Thread(target=hung_up).start())
    # Ctrl+C is a signal until the terminal is raw, and would leave it half set up.
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: app.detach_soon())
    gc.freeze()  # walking all that has been imported would now and then hold up a key
    gc.enable()
    app.run()
    with once:
        if app.return_code:  # it crashed, perhaps in drawing the bookmarked view
            app.bookmark.forget()
        else:
            app.bookmark.write()


def _leave(app: "StepdeckApp", rig: str, goodbye: messages.Goodbye | None) -> None:
    if app.reconnector.failure:
        raise app.reconnector.failure
    is_running = app.can_detach and not app.client.closed
    ending = farewell.Ending(rig, app.client.info, goodbye, is_running)
    said = ending.after_failure(app.failure, app.failure_log) if app.failure else ending.said()
    lost = bool(goodbye and goodbye.lost)
    if said:
        print(said, file=sys.stderr if app.failure or lost else sys.stdout)
    if app.return_code or lost:
        sys.exit(app.return_code or 1)
