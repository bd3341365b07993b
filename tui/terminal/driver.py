"""Textual's driver for Unix terminals, adapted to ones that stall, garble input or hang up, and
asking for key releases."""

import os
import select
import threading
from codecs import getincrementaldecoder
from collections.abc import Callable, Iterable
from time import monotonic

from textual import constants, events
from textual.drivers.linux_driver import LinuxDriver
from textual.message import Message

from engine.storage import dragged
from tui.terminal.input_parser import ALL_FLAGS, ASK_FLAGS, InputParser, KeysLost

_AT_REST = 0.1  # seconds between looks at whether the app is ending
_MOST_QUEUED = 8  # writes; at 30 Textual would block the app
_ASK_EVERY = 0.5  # seconds of silence, while a key is down
_LINK_LOST = 2.0  # seconds without an answer


class Terminal(LinuxDriver):
    on_hangup: Callable[[], None]

    @property
    def backed_up(self) -> bool:
        writer = self._writer_thread
        return writer is not None and writer._queue.qsize() > _MOST_QUEUED

    def start_application_mode(self) -> None:
        self._parser, self._flags_off = InputParser(), threading.Event()
        self._heard_at = self._asked_at = monotonic()
        super().start_application_mode()  # type: ignore[no-untyped-call]
        if self._key_thread and not constants.DISABLE_KITTY_KEY:
            self._set_flags(ALL_FLAGS)

    def stop_application_mode(self) -> None:
        """Waits until the terminal has stopped reporting keys, or the release of the key that ended
        the app would be typed into the shell."""
        if self._parser.flags and not self.backed_up:
            self._set_flags(0)
            self._flags_off.wait(_LINK_LOST)
        super().stop_application_mode()

    def _set_flags(self, flags: int) -> None:
        """Replaces the entry that Textual pushes on the terminal's stack, and later pops."""
        self.write(f"\x1b[<u\x1b[>{flags}u{ASK_FLAGS}")

    def _run_input_thread(self) -> None:
        try:
            self.run_input_thread()
        except Exception as error:  # Textual would end the app as if nothing had gone wrong
            self._app.call_later(self._app._handle_exception, error)

    def run_input_thread(self) -> None:
        """Replaces Textual's input thread, which spins at the end of input, ends the app on a byte
        that is not UTF-8, and takes a tenth of a second to pass on Esc."""
        parser, decode = self._parser, getincrementaldecoder("utf-8")("ignore").decode
        while not self.exit_event.is_set():
            if select.select([self.fileno], [], [], min(parser.patience or _AT_REST, _AT_REST))[0]:
                if not (data := self._read()):
                    self.on_hangup()
                    return
                self._heard_at = monotonic()
                found = self._events_in(decode(data))
            else:
                found = self._after_silence(monotonic())
            for event in found:
                self.process_message(event)
            if parser.flags == 0:
                self._flags_off.set()

    def _events_in(self, text: str) -> Iterable[Message]:
        """Some terminals type a dropped file's path, and each letter would run an action."""
        if self._parser.patience is None and dragged.is_drop(text):
            return [events.Paste(text)]
        return self._parser.feed(text)

    def _after_silence(self, now: float) -> Iterable[Message]:
        """A link that has dropped sends no release, so a terminal that is silent while a key is
        down is asked whether it is still there."""
        parser, silence = self._parser, now - self._heard_at
        if parser.patience is not None and silence >= parser.patience:
            return parser.give_up()
        if parser.down and parser.flags and silence > _ASK_EVERY:
            if silence > _LINK_LOST:
                parser.down.clear()
                return [KeysLost()]
            if now - self._asked_at > _ASK_EVERY and not self.backed_up:
                self._asked_at = now
                self.write(ASK_FLAGS)
        return ()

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
        self.process_message(KeysLost())


def driver_with(on_hangup: Callable[[], None]) -> type[Terminal]:
    """A driver class that calls `on_hangup`. Textual takes a class, and makes the driver itself."""
    return type("Terminal", (Terminal,), {"on_hangup": staticmethod(on_hangup)})
