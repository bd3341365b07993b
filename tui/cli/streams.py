"""Stdout and stderr that may be closed, full, or a pipe whose reader has gone."""

import codecs
import errno
import io
import os
import select
import sys
from typing import Any, TextIO

_LENIENT = "stepdeck.lenient"


class OutputError(Exception):
    """Stdout cannot be written. It is no OSError, so that no other file is blamed for it."""

    def __init__(self, cause: OSError) -> None:
        why = "it is closed" if cause.errno == errno.EBADF else str(cause.strerror).lower()
        super().__init__(f"cannot write to stdout: {why}")
        self.reader_has_gone = isinstance(cause, BrokenPipeError)


class _Output(io.FileIO):
    """After a failure it drops what it is given, or Python would fail again as it ends."""

    _has_failed = False

    def write(self, data: Any, /) -> int:
        while not self._has_failed:
            try:
                return os.write(self.fileno(), data)
            except BlockingIOError:  # another program has left it non-blocking
                select.select([], [self], [])
            except OSError as error:
                if self.fileno() == 2:  # there is nowhere to report that, and it may recover
                    break
                self._has_failed = True
                raise OutputError(error) from None
        return len(data)


def guard() -> None:
    """From now on, a failure of stdout raises OutputError, and one of stderr is ignored."""
    for descriptor, wrong_way in enumerate((os.O_WRONLY, os.O_RDONLY, os.O_RDONLY)):
        try:
            os.fstat(descriptor)
        except OSError:
            # The next file to be opened would get this number, and with it whatever is printed.
            os.set_inheritable(os.open(os.devnull, wrong_way), True)
    codecs.register_error(_LENIENT, _spelt_anyhow)
    sys.stdout = _guarded(1, sys.stdout, _LENIENT)
    sys.stderr = _guarded(2, sys.stderr, "backslashreplace")


def _spelt_anyhow(error: UnicodeError) -> tuple[str | bytes, int]:
    """A file name's stray byte goes out as it came, and a letter that the locale lacks as ?."""
    assert isinstance(error, UnicodeEncodeError)
    code = ord(error.object[error.start])
    return bytes([code & 0xFF]) if 0xDC80 <= code <= 0xDCFF else "?", error.start + 1


def _guarded(descriptor: int, old: TextIO | None, errors: str) -> TextIO:
    if old and sys.platform == "win32" and old.isatty():  # its console is no ordinary file
        return old
    raw = io.BufferedWriter(_Output(descriptor, "w", closefd=False))
    return io.TextIOWrapper(raw, old.encoding if old else "utf-8", errors, line_buffering=True)
