"""The rig's log: where it goes, how fast it may be written, and how large its file may grow."""

import logging
import os
import sys
import threading
import time
from collections import Counter
from collections.abc import Hashable
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from engine.model.errors import counted
from engine.storage import files, folders

MOST_LINES, WITHIN = 20, 10.0  # from one place in the code, and seconds
LONGEST_ENTRY = 8000  # characters, with any traceback
LARGEST_FILE = files.MB


class RateLimit:
    """Allows each source MOST_LINES in WITHIN seconds."""

    def __init__(self) -> None:
        self._counts: Counter[Hashable] = Counter()
        self._until = 0.0

    def allows(self, source: Hashable = None) -> bool:
        if (now := time.monotonic()) >= self._until:
            self._counts, self._until = Counter(), now + WITHIN
        self._counts[source] += 1
        return self._counts[source] <= MOST_LINES


class LimitedHandler(logging.StreamHandler[TextIO]):
    """Limits each place in the code apart, so that a flood from one hides nothing from the others.
    It counts the lines that it leaves out, and logs the count."""

    def __init__(self, stream: TextIO) -> None:
        super().__init__(stream)
        self._limit = RateLimit()
        self._left_out: dict[Hashable, tuple[int, logging.LogRecord]] = {}  # a count, and the last

    def emit(self, record: logging.LogRecord) -> None:
        place = record.pathname, record.lineno
        if self._limit.allows(place):
            super().emit(record)
            return
        if not self._left_out:
            timer = threading.Timer(WITHIN, self.log_counts)
            timer.daemon = True
            with suppress(RuntimeError):  # the process is ending, and `close` logs them
                timer.start()
        self._left_out[place] = self._left_out.get(place, (0,))[0] + 1, record

    def log_counts(self) -> None:
        assert self.lock
        with self.lock:
            left_out, self._left_out = self._left_out, {}
            for count, last in left_out.values():
                text = f"Left out {counted(count, 'line')} like this one: {last.getMessage()}"
                super().emit(logging.LogRecord(last.name, last.levelno, "", 0, text, None, None))

    def format(self, record: logging.LogRecord) -> str:
        text, half = super().format(record), LONGEST_ENTRY // 2
        return text if len(text) <= LONGEST_ENTRY else f"{text[:half]}...{text[-half:]}"

    def handleError(self, record: logging.LogRecord) -> None:  # noqa: N802
        """A log on a full disk has nowhere to say so: stderr is the same file, or the screen."""
        if not isinstance(sys.exception(), OSError):
            super().handleError(record)

    def close(self) -> None:
        self.log_counts()
        super().close()


class _ForJournal(logging.Formatter):
    """The journal keeps the time itself, and reads a priority from the start of each line."""

    def format(self, record: logging.LogRecord) -> str:
        level = record.levelno
        priority = 3 if level >= logging.ERROR else 4 if level >= logging.WARNING else 6
        return "\n".join(f"<{priority}>{line}" for line in super().format(record).splitlines())


def start(file: Path | None = None) -> None:
    """Sends this process's log, and Python's warnings, to a file or else to stderr."""
    stream = file.open("a", encoding="utf-8", errors="replace") if file else sys.stderr
    handler, facts = LimitedHandler(stream), os.fstat(stream.fileno())
    journal = os.environ.get("JOURNAL_STREAM") == f"{facts.st_dev}:{facts.st_ino}"
    handler.setFormatter(_ForJournal() if journal else logging.Formatter("%(asctime)s %(message)s"))
    logging.basicConfig(level=logging.INFO, handlers=[handler])
    logging.captureWarnings(True)


def path(rig: str) -> Path:
    return folders.rig(rig) / "log"


def trim(file: Path) -> None:
    """Once the file is too large, moves its end to log.old and empties it. It is not renamed, since
    ALSA, JACK and child processes append to it through descriptors of their own."""
    with suppress(OSError):
        if file.stat().st_size > LARGEST_FILE:
            with file.open("rb+") as log:
                log.seek(-LARGEST_FILE, os.SEEK_END)
                kept = log.read(2 * LARGEST_FILE).partition(b"\n")[2]
                log.truncate(0)
            file.with_suffix(".old").write_bytes(kept)
