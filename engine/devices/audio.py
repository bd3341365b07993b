"""Audio output: a device through PortAudio, or a clock that keeps time without one."""

import atexit
import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Protocol

import numpy as np

from engine.model.errors import UserError, quoted

Fill = Callable[[np.ndarray[Any, Any]], None]

DEFAULT_RATE = 48000
_SILENT_BLOCK = 512  # frames
_LATENCY = 0.02  # seconds asked for when no block size is given; PortAudio's default is far more
_PRIORITY = 60  # below JACK's own threads
_PATIENCE = 2.0  # seconds
_WEDGED = 6.0  # seconds without a callback; a PulseAudio sink may take two to wake


class Output(Protocol):
    name: str | None
    rate: int
    xruns: int

    @property
    def latency(self) -> float: ...

    @property
    def alive(self) -> bool: ...

    def start(self, fill: Fill) -> None: ...

    def stop(self) -> None:
        """Once this returns, `fill` is not called again."""


def _sounddevice() -> Any:
    try:
        import sounddevice
    except OSError:
        mend = "sudo apt install libportaudio2" if sys.platform == "linux" else "reinstall Stepdeck"
        raise UserError(f"PortAudio is not installed. Run: {mend}") from None
    except Exception as error:  # importing it starts PortAudio, whose error class is inside it
        raise UserError(f"PortAudio would not start ({error}). Check the sound server") from None
    return sounddevice


def outputs() -> list[dict[str, Any]]:
    """The output devices, the likeliest first."""
    sd = _sounddevice()
    apis, devices = sd.query_hostapis(), sd.query_devices()
    # JACK has a device only while its server runs, and whoever runs one wants it used.
    jack = [api["default_output_device"] for api in apis if "JACK" in api["name"]]
    preferred = [*jack, sd.default.device[1], *(api["default_output_device"] for api in apis)]
    if not any(device["max_output_channels"] for device in devices):
        raise UserError("no audio device was found. Plug one in, or start JACK or PipeWire")
    indices = dict.fromkeys([*(index for index in preferred if index >= 0), *range(len(devices))])
    return [
        {**devices[i], "api": apis[devices[i]["hostapi"]]["name"], "preferred": i in preferred}
        for i in indices
        if devices[i]["max_output_channels"]
    ]


def open_device(wanted: str | None, rate: int | None, block: int | None) -> "Device":
    """Opens a device by number or by part of its name. UserError says why not, and the mend."""
    found = outputs()
    if wanted is None:
        found = [info for info in found if info["preferred"]] or found
    else:
        exact = [info for info in found if wanted in (info["name"], str(info["index"]))]
        found = exact or [info for info in found if wanted.lower() in info["name"].lower()]
        if not found:
            raise UserError(f"no audio device matches {quoted(wanted)}. Run: stepdeck devices")
    faults = []
    for info in found:
        # A JACK server has one rate, and it is better to play at that than not at all.
        for attempt in dict.fromkeys((rate or DEFAULT_RATE, int(info["default_samplerate"]))):
            try:
                return Device(info, attempt, block)
            except _sounddevice().PortAudioError as error:
                faults.append(f"{info['name']} would not open ({error.args[0]})")
    raise UserError(f"{faults[0]}. Close what is using it, or choose another with --audio")


def _ask_for_priority() -> None:
    if sys.platform == "linux" and os.sched_getscheduler(0) == os.SCHED_OTHER:
        with suppress(OSError):  # most users may not, and it works without
            os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(_PRIORITY))


class Device:
    def __init__(self, info: dict[str, Any], rate: int, block: int | None) -> None:
        self.name: str | None = info["name"]
        self.rate = rate
        self.xruns = 0
        self._fill: Fill | None = None
        self._filling = threading.Lock()  # contended only by `stop`
        self._last_call = 0.0
        self._prioritised = False
        self._stream = _sounddevice().OutputStream(
            device=info["index"],
            samplerate=rate,
            blocksize=block or 0,
            channels=min(info["max_output_channels"], 2),
            dtype="float32",
            latency=2 * block / rate if block else _LATENCY,
            callback=self._callback,
        )
        self.latency = float(self._stream.latency)

    @property
    def alive(self) -> bool:
        """PortAudio does not say when a JACK server dies: only `active` clears."""
        return bool(self._stream.active) and time.monotonic() - self._last_call < _WEDGED

    def start(self, fill: Fill) -> None:
        self._fill, self._last_call = fill, time.monotonic()
        try:
            self._stream.start()
        except _sounddevice().PortAudioError as error:
            mend = "Choose another with --audio"
            raise UserError(f"{self.name} would not start ({error.args[0]}). {mend}") from None

    def stop(self) -> None:
        with self._filling:
            self._fill = None
        # Closing a stream whose server has gone can hang, and so then would PortAudio at exit.
        closing = threading.Thread(target=self._stream.close, name="closing", daemon=True)
        if self.alive:
            closing.start()
            closing.join(_PATIENCE)
        if not closing.ident or closing.is_alive():
            atexit.unregister(_sounddevice()._exit_handler)

    def _callback(self, out: np.ndarray[Any, Any], frames: int, times: Any, status: Any) -> None:
        if not self._prioritised:
            self._prioritised = True
            _ask_for_priority()
        self._last_call = time.monotonic()
        self.xruns += bool(status.output_underflow)
        with self._filling:
            if self._fill is None:
                out.fill(0)
            elif out.shape[1] == 2:
                self._fill(out)
            else:
                stereo = np.empty((frames, 2), np.float32)
                self._fill(stereo)
                stereo.mean(axis=1, keepdims=True, out=out)


class SilentClock:
    """Renders in real time and throws the sound away."""

    name: str | None = None
    latency = 0.0
    alive = True

    def __init__(self, rate: int | None, block: int | None) -> None:
        self.rate = rate or DEFAULT_RATE
        self.xruns = 0
        self._block = np.zeros((block or _SILENT_BLOCK, 2), np.float32)
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None

    def start(self, fill: Fill) -> None:
        self._thread = threading.Thread(target=self._run, args=(fill,), name="clock", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread:
            self._thread.join()

    def _run(self, fill: Fill) -> None:
        due = time.monotonic()
        while not self._stopping.is_set():
            fill(self._block)
            due += len(self._block) / self.rate
            wait = due - time.monotonic()
            if wait < -_PATIENCE:  # the machine slept: go on from here, without a rush to catch up
                due, self.xruns = time.monotonic(), self.xruns + 1
            time.sleep(max(wait, 0))
