"""The real app, started by `./run` on a pty, with folders and a rig of its own."""

import os
import re
import select
import tempfile
import termios
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Self
from unittest import mock

import psutil
import pyte

from benchmarks.figure import InvalidRunError
from engine.jit import build, cache
from engine.model.errors import UserError
from engine.protocol.client import Client, NoRigError, connect

RUN = Path(__file__).parents[1] / "run"
COLUMNS, ROWS = 120, 40

_PATIENCE = 300  # seconds; far past any target, so that a miss still gets its figure
_POLL = 0.01  # seconds
_NOT_INHERITED = ("COLUMNS", "LINES", "NO_COLOR", "SSH_", "TMUX", "TEXTUAL", "ESCDELAY")


class App:
    """Times are in seconds from the start of `./run`."""

    def __init__(self, *options: str, compiled: bool = True) -> None:
        self.sound_ready: float | None = None
        self._client: Client | None = None
        self._children: list[psutil.Process] = []  # the rig outlives an app that has crashed
        self._screen = pyte.Screen(COLUMNS, ROWS)
        self._stream = pyte.ByteStream(self._screen)
        self._unparsed = bytearray()
        self._closing = threading.Event()
        if compiled:
            build.compile_once()
        self._scratch = tempfile.TemporaryDirectory(prefix="stepdeck-")
        home = Path(self._scratch.name)
        self._folders = {
            f"XDG_{kind}_HOME": str(home / kind) for kind in ("CONFIG", "DATA", "CACHE", "STATE")
        }
        env = {
            name: text for name, text in os.environ.items() if not name.startswith(_NOT_INHERITED)
        }
        env |= {"TERM": "xterm-256color", "COLORTERM": "truecolor", "LC_ALL": "C.UTF-8"}
        env["STEPDECK_KERNELS"] = str(cache.folder().parent if compiled else home / "kernels")

        self._pty, theirs = os.openpty()
        termios.tcsetwinsize(theirs, (ROWS, COLUMNS))
        self._began = time.monotonic()
        self.ui = psutil.Popen(
            [RUN, "demo:house", "--audio", "none", "--midi-api", "none", *options],
            stdin=theirs,
            stdout=theirs,
            stderr=theirs,
            cwd=home,
            env=env | self._folders,
            start_new_session=True,
        )
        os.close(theirs)
        self._listener = threading.Thread(target=self._wait_for_sound)
        self._listener.start()

    @property
    def rig(self) -> psutil.Process:
        return psutil.Process(self.status()["pid"])

    def status(self) -> dict[str, Any]:
        return dict(self.run("status"))

    def run(self, line: str) -> Any:
        assert self._client
        return self._client.run(line)

    def press(self, key: str) -> None:
        os.write(self._pty, key.encode())

    def text(self) -> str:
        return "\n".join("".join(cell.data for cell in row) for row in self.cells())

    def cells(self) -> list[list[pyte.screens.Char]]:
        self.show()
        return [[self._screen.buffer[y][x] for x in range(COLUMNS)] for y in range(ROWS)]

    def line(self, y: int) -> str:
        self.show()
        return "".join(self._screen.buffer[y][x].data for x in range(COLUMNS))

    def show(self, data: bytes = b"") -> None:
        """Brings the screen up to date with all that `read_for` has read, and then with this."""
        self._stream.feed(bytes(self._unparsed) + data)
        self._unparsed.clear()

    def until(self, what: str, happened: Callable[[], object], every: float = _POLL) -> float:
        """The time at which the output that made it true had been read."""
        deadline, read_at = time.monotonic() + _PATIENCE, time.monotonic()
        while not happened():
            if read_at > deadline:
                raise InvalidRunError(f"gave up waiting for {what}:\n{self.text()}")
            self.read_for(every)
            read_at = time.monotonic()
        return read_at - self._began

    def until_sound(self) -> float:
        self.until("sound", lambda: self.sound_ready)
        assert self.sound_ready
        return self.sound_ready

    def until_drawn(self) -> float:
        """The footer is the last line to be drawn."""
        return self.until("the grid", lambda: re.search("(?s)Kick.*Trig.*Help", self.text()))

    def play(self, on: bool = True) -> None:
        self.press(" ")
        self.until("the transport", lambda: self.status()["playing"] == on)

    def read_for(self, seconds: float) -> int:
        """Counts the bytes. Parsing them waits, since it would take a core from the app."""
        data = b"".join(data for _, data in self.arrivals(seconds))
        self._unparsed += data
        return len(data)

    def arrivals(self, seconds: float) -> list[tuple[float, bytes]]:
        """What comes in a while, each piece with the time at which it was read."""
        deadline, pieces = time.monotonic() + seconds, []
        while (left := deadline - time.monotonic()) > 0:
            if select.select([self._pty], [], [], left)[0]:
                try:
                    data = os.read(self._pty, 1 << 16)
                except OSError:
                    raise InvalidRunError(f"the app ended:\n{self.text()}") from None
                pieces.append((time.monotonic(), data))
        return pieces

    def check_screen_follows(self) -> None:
        """A frozen screen would cost nothing."""
        bar, shown = int(self.status()["beat"] // 4) + 1, re.search(r"Bar (\d+)", self.text())
        if not shown or abs(int(shown[1]) - bar) > 1:
            raise InvalidRunError(f"the rig is at bar {bar}, but the screen shows:\n{self.text()}")

    @staticmethod
    def cpu_seconds(process: psutil.Process) -> float:
        times = process.cpu_times()
        return float(times.user + times.system)

    def _wait_for_sound(self) -> None:
        while not (self._client or self._closing.wait(2 * _POLL)):
            with suppress(NoRigError), mock.patch.dict(os.environ, self._folders):
                self._client = connect()
        with suppress(UserError, psutil.Error):  # one of them has ended, and `until` will say so
            self._children = self.ui.children()
            while self._client and not self.status()["frame"]:  # it answers once the DSP is loaded
                time.sleep(_POLL)
            self.sound_ready = time.monotonic() - self._began

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        started = {self.ui, *self._children}
        for parent in list(started):
            with suppress(psutil.Error):
                started.update(parent.children(recursive=True))
        for process in started:
            with suppress(psutil.Error):
                process.kill()  # their files are scratch, so there is nothing to save
        self.ui.wait()
        self._listener.join()
        if self._client:
            self._client.close()
        os.close(self._pty)
        self._scratch.cleanup()
