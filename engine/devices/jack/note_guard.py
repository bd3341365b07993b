"""A process that sleeps beside the rig, and ends the notes on other gear if the rig is killed."""

import ctypes
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from contextlib import closing, suppress
from pathlib import Path

from engine.devices.jack import library
from engine.devices.jack.client import JackClient, JackError
from engine.devices.midi import names

Endings = dict[str, set[bytes]]  # by JACK's name for the port that they must reach

_ROOT = Path(__file__).parents[3]
_PATIENCE = 300.0  # seconds; a synchronous server stalls for ten timeouts when a client is killed
_SHOWS_WITHIN = 2.0  # seconds after which a connection that has been made must show
_LAST_CYCLES = 3  # for the gear to read its port before ours goes


class NoteGuard:
    """The rig's end."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._told: Endings = {}

    def start(self) -> None:
        """Unless it is running."""
        if self._process and self._process.poll() is None:
            return
        self.close()
        self._process = subprocess.Popen(
            (sys.executable, "-m", __name__),
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            cwd=_ROOT,
            env=os.environ,
            start_new_session=True,
        )
        self._told = {}

    def expect(self, endings: Endings) -> None:
        """What to send if the rig dies from now on."""
        process = self._process
        if process and process.stdin and endings != self._told:
            self._told = endings
            with suppress(OSError, ValueError):  # it has ended, and will be replaced
                pickle.dump(endings, process.stdin)
                process.stdin.flush()

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(OSError), process:
                process.kill()


def _send(endings: Endings) -> None:
    jack = library.load()
    connected, done, cycles_left = threading.Event(), threading.Event(), _LAST_CYCLES
    unsent = {peer: sorted(messages) for peer, messages in endings.items()}

    def process(frames: int, _: object) -> int:
        nonlocal cycles_left
        for peer, port in ports.items():
            buffer = jack.jack_port_get_buffer(port.handle, frames)
            jack.jack_midi_clear_buffer(buffer)
            messages = unsent[peer] if connected.is_set() else []
            while messages and not jack.jack_midi_event_write(
                buffer, 0, messages[0], len(messages[0])
            ):
                del messages[0]
        cycles_left -= not any(unsent.values())
        if cycles_left < 0:
            done.set()
        return 0

    callback = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_uint32, ctypes.c_void_p)(process)
    with closing(JackClient(names.link(), _PATIENCE)) as client:
        ports = {
            peer: client.register(f"out_{number}", library.MIDI, library.IS_OUTPUT)
            for number, peer in enumerate(endings, 1)
        }
        client.call("set_process_callback", callback, None)
        client.call("activate")
        made = [port for peer, port in ports.items() if not client.call("connect", port.name, peer)]
        deadline = time.perf_counter() + _SHOWS_WITHIN
        while not all(map(client.peers, made)) and time.perf_counter() < deadline:
            time.sleep(0.005)
        time.sleep(2 * client.call("get_buffer_size") / client.call("get_sample_rate"))
        connected.set()
        done.wait(_PATIENCE)


def _wait_for_the_rig_to_end() -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # systemd signals all of a unit's processes
    endings: Endings = {}
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            endings = pickle.load(sys.stdin.buffer)
    with suppress(JackError):
        if endings:
            _send(endings)


if __name__ == "__main__":
    _wait_for_the_rig_to_end()
