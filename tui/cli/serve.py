"""`stepdeck serve`."""

import logging
import signal
import sys
import threading
import time

from engine.rig import origin
from engine.rig.options import RigOptions
from engine.rig.rig import Rig
from tui.cli.progress import COMPILING, progress_bar

FIRST_PROJECT = "demo:house"
_LINGER = 600  # seconds that a rig started by the app waits, stopped and alone, before it ends


def start_logging() -> None:
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s", stream=sys.stderr)


def serve(options: RigOptions, project: str | None, *, play: bool, for_app: bool) -> None:
    start_logging()
    rig = Rig(options, project, FIRST_PROJECT if for_app else None)
    for name in ("SIGTERM", "SIGINT", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and (name == "SIGTERM" or signal.getsignal(number) != signal.SIG_IGN):  # nohup
            signal.signal(number, lambda *_: threading.Thread(target=rig.ending.set).start())
    if play:
        rig.run("play")
    threading.Thread(target=_show_compiling, args=(rig,), daemon=True).start()
    with origin.noted(options, for_app=for_app):  # so that an app can restart it if it dies
        rig.serve(_LINGER if for_app else None)


def _show_compiling(rig: Rig) -> None:
    with progress_bar(COMPILING, announce=True) as progress:
        while not (info := rig.info()).ready:
            if info.compiled is not None:
                progress(info.compiled)
            time.sleep(0.1)
