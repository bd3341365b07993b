"""`stepdeck serve`."""

import logging
import os
import signal
import threading
import time
from functools import partial

from engine.model.errors import UserError
from engine.rig import logs, origin, signals
from engine.rig.options import RigOptions
from engine.rig.rig import Rig
from tui.cli.progress import progress_bar
from tui.wording import COMPILING

FIRST_PROJECT = "demo:house"
_LINGER = 600  # seconds that a rig started by the app waits, stopped and alone, before it ends

log = logging.getLogger(__name__)


def serve(options: RigOptions, project: str | None, *, play: bool, for_app: bool) -> None:
    logs.start()
    rig = Rig(options, project, FIRST_PROJECT if for_app else None)
    signals.on_ending(partial(_on_signal, rig))
    log.info("The rig %s has started, as process %d", options.name, os.getpid())
    if play:
        rig.run("play")
    threading.Thread(target=_show_compiling, args=(rig,), daemon=True).start()
    with origin.noted(options, for_app=for_app):  # so that an app can restart it if it dies
        rig.serve(_LINGER if for_app else None)
    if rig.goodbye.lost and not rig.forced:
        raise UserError("the rig has ended, and its unsaved work could not be kept")
    log.info("The rig has ended")


def _on_signal(rig: Rig, number: int, frame: object) -> None:
    """Ends the rig from a new thread, since the interrupted one may hold locks that this needs."""

    def end() -> None:
        log.info("Ending on %s", signal.Signals(number).name)
        rig.ending.set()

    threading.Thread(target=end).start()


def _show_compiling(rig: Rig) -> None:
    with progress_bar(COMPILING, announce=True) as progress:
        while not (info := rig.info()).ready:
            if info.compiled is not None:
                progress(info.compiled)
            time.sleep(0.1)
