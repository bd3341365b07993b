"""Textual's driver for Unix terminals, adapted to ones that stall, garble input or hang up."""

import os
import select
from codecs import getincrementaldecoder
from collections.abc import Callable

from textual import constants
from textual._xterm_parser import XTermParser
from textual.drivers.linux_driver import LinuxDriver

_AT_REST = 0.1  # seconds between looks at whether the app is ending
_MOST_QUEUED = 8  # writes; at 30 Textual would block the app


class Terminal(LinuxDriver):
    on_hangup: Callable[[], None]

    @property
    def backed_up(self) -> bool:
        writer = self._writer_thread
        return writer is not None and writer._queue.qsize() > _MOST_QUEUED

    def _run_input_thread(self) -> None:
        try:
            self.run_input_thread()
        except Exception as error:  # Textual would end the app as if nothing had gone wrong
            self._app.call_later(self._app._handle_exception, error)

    def run_input_thread(self) -> None:
        """Replaces Textual's input thread, which spins at the end of input, ends the app on a byte
        that is not UTF-8, and takes a tenth of a second to pass on Esc."""
        parser, decode = XTermParser(), getincrementaldecoder("utf-8")("ignore").decode
        wait = _AT_REST
        while not self.exit_event.is_set():
            ready = select.select([self.fileno], [], [], wait)[0]
            wait = constants.ESCAPE_DELAY + 0.002 if ready else _AT_REST
            if ready and not (data := self._read()):
                self.on_hangup()
                return
            text = decode(data) if ready else ""
            for event in (*(parser.feed(text) if text else ()), *parser.tick()):
                self.process_message(event)

    def _read(self) -> bytes:
        try:
            return os.read(self.fileno, 4096)
        except OSError:
            return b""

    def _sigcont_application(self, *_: object) -> None:
        self._loop.call_soon_threadsafe(self._continued)

    def _continued(self) -> None:
        """Resumes after SIGCONT. After SIGSTOP, the previous threads are still running and must be
        ended first."""
        if not self._must_signal_resume:
            self.suspend_application_mode()
        self.resume_application_mode()


def driver_with(on_hangup: Callable[[], None]) -> type[Terminal]:
    """A driver class that calls `on_hangup`. Textual takes a class, and makes the driver itself."""
    return type("Terminal", (Terminal,), {"on_hangup": staticmethod(on_hangup)})
