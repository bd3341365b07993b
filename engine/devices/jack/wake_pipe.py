"""Lets compiled code wake a Python thread."""

import os
import select


class WakePipe:
    """Compiled code writes a byte to it without blocking, and a Python thread sleeps on it."""

    def __init__(self) -> None:
        reading, writing = os.pipe()
        # Files, so that each is closed only when no client or thread is left that could use it.
        self._reading, self._writing = os.fdopen(reading, "rb", 0), os.fdopen(writing, "wb", 0)
        for descriptor in (reading, writing):
            os.set_blocking(descriptor, False)
        self.descriptor = writing

    def wake(self) -> None:
        self._writing.write(b"\0")

    def wait(self, seconds: float | None = None) -> None:
        poll = select.poll()
        poll.register(self._reading, select.POLLIN)
        if poll.poll(None if seconds is None else 1000 * seconds):
            self._reading.read(1 << 16)

    def __del__(self) -> None:
        self._reading.close()
        self._writing.close()
