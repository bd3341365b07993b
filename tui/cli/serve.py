"""`stepdeck serve`."""

import logging
import os
import signal
import threading
import time
from functools import partial

from engine.rig import origin
from engine.rig.options import RigOptions
from engine.rig.rig import Rig
from tui.cli.progress import progress_bar
from tui.wording import COMPILING

FIRST_PROJECT = "demo:house"
_LINGER = 600  # seconds that a rig started by the app waits, stopped and alone, before it ends

log = logging.getLogger(__name__)


class _ForJournal(logging.Formatter):
    """The journal keeps the time itself, and reads a priority from the start of each line."""

    def format(self, record: logging.LogRecord) -> str:
        level = record.levelno
        priority = 3 if level >= logging.ERROR else 4 if level >= logging.WARNING else 6
        return "\n".join(f"<{priority}>{line}" for line in super().format(record).splitlines())


def start_logging() -> None:
    handler, stream = logging.StreamHandler(), os.fstat(2)
    journal = os.environ.get("JOURNAL_STREAM") == f"{stream.st_dev}:{stream.st_ino}"
    handler.setFormatter(_ForJournal() if journal else logging.Formatter("%(asctime)s %(message)s"))
    logging.basicConfig(level=logging.INFO, handlers=[handler])


def serve(options: RigOptions, project: str | None, *, play: bool, for_app: bool) -> None:
    start_logging()
    rig = Rig(options, project, FIRST_PROJECT if for_app else None)
    for name in ("SIGTERM", "SIGINT", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and (name == "SIGTERM" or signal.getsignal(number) != signal.SIG_IGN):  # nohup
            signal.signal(number, partial(_on_signal, rig))
    log.info("The rig %s has started, as process %d", options.name, os.getpid())
    if play:
        rig.run("play")
    threading.Thread(target=_show_compiling, args=(rig,), daemon=True).start()
    with origin.noted(options, for_app=for_app):  # so that an app can restart it if it dies
        rig.serve(_LINGER if for_app else None)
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
