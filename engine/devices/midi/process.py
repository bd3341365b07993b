"""The rig's end of a MIDI process, which it starts again whenever it ends."""

import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from engine.devices.midi.messages import ConnectOrder, Packet, PortStatus

_RESTART_AFTER = 0.5  # seconds
_PATIENCE = 5.0  # seconds for an answer
_ROOT = Path(__file__).parents[3]


class PortProcess:
    """`on_status` and `on_packets` are called from a thread of its own."""

    def __init__(
        self,
        role: str,
        own: str,
        on_status: Callable[[], None],
        on_packets: Callable[[list[Packet]], None] = lambda packets: None,
    ) -> None:
        self.status = PortStatus()
        self._command = sys.executable, "-m", f"{__package__}.{role}", own
        self._on_status, self._on_packets = on_status, on_packets
        self._wanted = ConnectOrder(1, frozenset())
        self._process: subprocess.Popen[bytes] | None = None
        self._writing = threading.RLock()
        self._news = threading.Condition()
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._keep_running, name=role, daemon=True)

    def start(self) -> None:
        if not self._thread.ident:
            self._thread.start()

    def connect(self, names: Iterable[str], *, look: bool = False) -> None:
        """With `look`, it scans for ports now even if the same ones are wanted."""
        with self._writing:
            if look or self._wanted.names != frozenset(names):
                self._wanted = ConnectOrder(self._wanted.serial + 1, frozenset(names))
                self._write(self._wanted)

    def look(self) -> None:
        with self._writing:
            self.connect(self._wanted.names, look=True)

    def settle(self) -> None:
        """Waits until it has done all that it was asked, and `on_status` has heard of it."""
        with self._news:
            if self._thread.ident:
                self._news.wait_for(lambda: self.status.serial >= self._wanted.serial, _PATIENCE)

    def send(self, packets: list[Packet]) -> None:
        if packets:
            self._write(packets)

    def close(self) -> None:
        with self._writing:
            self._closed.set()
            process = self._process
            if process and process.stdin:
                with suppress(OSError):
                    process.stdin.close()
        if self._thread.ident:
            self._thread.join(_PATIENCE)
        if process:
            process.kill()

    def _write(self, order: ConnectOrder | list[Packet]) -> None:
        with self._writing, suppress(OSError, ValueError):  # it has ended, and will be replaced
            if self._process and self._process.stdin:
                pickle.dump(order, self._process.stdin)
                self._process.stdin.flush()

    def _keep_running(self) -> None:
        while True:
            problem = "the MIDI system has stopped"
            try:
                self._run()
            except OSError as error:
                problem = f"its process would not start ({error.strerror})"
            if self._closed.is_set():
                return
            self._take(PortStatus(self._wanted.serial, problem=problem))
            if self._closed.wait(_RESTART_AFTER):
                return

    def _run(self) -> None:
        with self._writing:
            if self._closed.is_set():
                return
            process = self._process = subprocess.Popen(
                self._command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,  # ALSA prints there
                cwd=_ROOT,
                start_new_session=True,
            )
            self._write(self._wanted)
        assert process.stdout
        with suppress(EOFError, OSError, pickle.UnpicklingError), process:
            while True:
                news = pickle.load(process.stdout)
                self._take(news) if isinstance(news, PortStatus) else self._on_packets(news)

    def _take(self, status: PortStatus) -> None:
        with self._news:
            self.status = status
            self._on_status()
            self._news.notify_all()
