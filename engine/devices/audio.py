"""Audio output: a device through PortAudio, or a clock that keeps time without one."""

import re
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol

from engine.devices import portaudio, priority
from engine.model.errors import UserError, quoted
from engine.model.names import folded

if TYPE_CHECKING:
    import numpy as np

Fill = Callable[["np.ndarray[Any, Any]"], None]

DEFAULT_RATE = 48000
_SILENT_BLOCK = 512  # frames
_LATENCY = 0.02  # seconds asked for when no block size is given; PortAudio's default is far more
_FIRST_CALLS = 4
_PATIENCE = 2.0  # seconds
_NAP = 0.1  # seconds; a sleep is cheaper than a wait, but cannot be cut short
_WEDGED = 6.0  # seconds without a callback; a PulseAudio sink may take two to wake


class Output(Protocol):
    name: str | None
    rate: int
    block: int | None  # None if it varies, or is not known
    xruns: int

    @property
    def latency(self) -> float: ...

    @property
    def alive(self) -> bool: ...

    def start(self, fill: Fill, due: float | None = None) -> None:
        """`due` is when the first block should have been made. A clock catches up from then."""

    def stop(self) -> None:
        """Once this returns, `fill` is not called again."""

    def close(self) -> None:
        """Lets go of the device, once stopped. It may take seconds."""


def silence(block: "np.ndarray[Any, Any]") -> None:
    """Without numpy's `fill`, which lets go of the GIL, and from a cold cache takes far longer."""
    if block.size:
        block.data.cast("B")[:] = bytes(block.nbytes)


def outputs() -> list[dict[str, Any]]:
    """The output devices, the likeliest first."""
    sd = portaudio.library()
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


def matching(found: list[dict[str, Any]], wanted: str) -> list[dict[str, Any]]:
    """The outputs that a number, a name or part of one may mean. With none, the usual ones."""
    if not wanted:
        return [info for info in found if info["preferred"]] or found
    if not (meant := named(found, wanted)):
        raise UserError(f"no audio device matches {quoted(wanted)}. Run: stepdeck devices")
    return meant


def named(found: list[dict[str, Any]], wanted: str) -> list[dict[str, Any]]:
    """The inputs or outputs with a number or a name, or else with that in their names."""
    exact = [info for info in found if wanted in (info["name"], str(info["index"]))]
    if exact or wanted.isdecimal():
        return exact
    return [info for info in found if folded(lasting_name(wanted)) in folded(info["name"])]


def lasting_name(name: str) -> str:
    """Without ALSA's card number, which may change when the card is plugged in again."""
    return re.sub(r"(?<=.) \(hw:\d+,\d+\)$", "", name)


def open_device(wanted: str, rate: int | None, block: int | None) -> "Device":
    """UserError says why not, and the mend."""
    faults = []
    for info in matching(outputs(), wanted):
        # A JACK server has one rate, and it is better to play at that than not at all.
        for attempt in dict.fromkeys((rate or DEFAULT_RATE, int(info["default_samplerate"]))):
            try:
                return Device(info, attempt, block)
            except portaudio.library().PortAudioError as error:
                faults.append(f"{info['name']} would not open ({error.args[0]})")
    raise UserError(f"{faults[0]}. Close what is using it, or choose another with --audio")


class Device:
    def __init__(self, info: dict[str, Any], rate: int, block: int | None) -> None:
        self.name: str | None = info["name"]
        self.info, self.rate, self.block = info, rate, block
        self.xruns = 0
        self._fill: Fill | None = None
        self._filling = threading.Lock()  # contended only by `stop`
        self.last_call = 0.0  # when it last asked for a block, which it goes on doing once stopped
        self._calls, self._channels = 0, min(info["max_output_channels"], 2)
        self._resize(block or _SILENT_BLOCK)
        self._stream = portaudio.library().RawOutputStream(
            device=info["index"],
            samplerate=rate,
            blocksize=block or 0,
            channels=self._channels,
            dtype="float32",
            latency=2 * block / rate if block else _LATENCY,
            callback=self._callback,
        )
        self._wedged = _WEDGED + (block or 0) / rate
        self.latency = float(self._stream.latency)

    @property
    def alive(self) -> bool:
        """PortAudio does not say when a JACK server dies: only `active` clears."""
        with suppress(portaudio.library().PortAudioError):
            return bool(self._stream.active) and time.monotonic() - self.last_call < self._wedged
        return False

    def start(self, fill: Fill, due: float | None = None) -> None:
        self._fill, self.last_call = fill, time.monotonic()
        try:
            self._stream.start()
        except portaudio.library().PortAudioError as error:
            mend = "Choose another with --audio"
            raise UserError(f"{self.name} would not start ({error.args[0]}). {mend}") from None
        deadline = time.monotonic() + _PATIENCE / 4
        while self._calls < _FIRST_CALLS and time.monotonic() < deadline:
            time.sleep(0.005)  # until the latency is known

    def stop(self) -> None:
        with self._filling:
            self._fill = None

    def close(self) -> None:
        portaudio.close(self._stream)

    def _resize(self, frames: int) -> None:
        """Blocks are made here and copied: to wrap each of PortAudio's in an array takes longer."""
        import numpy as np

        self._frames, self._stereo = frames, np.zeros((frames, 2), np.float32)
        self._sent = self._stereo if self._channels == 2 else self._stereo[:, :1].copy()
        self._bytes = self._sent.reshape(-1).view(np.uint8).data

    def _callback(self, out: Any, frames: int, times: Any, status: Any) -> None:
        if self._calls < _FIRST_CALLS:
            self._calls += 1
            priority.ask_for(priority.AUDIO)
            if "JACK" in self.info["api"]:  # its latency is known only once the ports are joined
                ahead = times.outputBufferDacTime - times.currentTime
                self.latency = max(self.latency, min(ahead, _PATIENCE))
        self.last_call = time.monotonic()
        self.xruns += bool(status.output_underflow)
        if frames != self._frames:
            self._resize(frames)
        with self._filling:
            (self._fill or silence)(self._stereo)
        if self._channels == 1:
            self._stereo.mean(axis=1, keepdims=True, out=self._sent)
        out[:] = self._bytes


class SilentClock:
    """Renders in real time and throws the sound away."""

    name: str | None = None
    latency = 0.0
    alive = True

    def __init__(self, rate: int | None, block: int | None) -> None:
        import numpy as np  # not at the top, so that listing devices is quick

        self.rate, self.block = rate or DEFAULT_RATE, block
        self.xruns = 0
        self._block = np.zeros((block or _SILENT_BLOCK, 2), np.float32)
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None

    def start(self, fill: Fill, due: float | None = None) -> None:
        run = partial(self._run, fill, due or time.monotonic())
        self._thread = threading.Thread(target=run, name="clock", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread:
            self._thread.join()

    def close(self) -> None:
        pass

    def _run(self, fill: Fill, due: float) -> None:
        priority.ask_for(priority.AUDIO)  # MIDI goes by this clock
        while not self._stopping.is_set():
            fill(self._block)
            due += len(self._block) / self.rate
            wait = due - time.monotonic()
            if wait < -_PATIENCE:  # the machine slept: go on from here, without a rush to catch up
                due, self.xruns = time.monotonic(), self.xruns + 1
            if wait > _NAP:
                self._stopping.wait(wait)
            else:
                time.sleep(max(wait, 0))
