"""Audio input: a stream of its own, so that playing never depends on having one."""

import time
from collections.abc import Callable
from typing import Any

from engine.devices import audio, portaudio
from engine.model.errors import UserError, quoted

Deliver = Callable[[Any], None]  # takes float32 frames of one or two channels

_LATENCY = 0.02  # seconds asked for
_FIRST_CALLS = 4
_PATIENCE = 1.0  # seconds to wait for them
_WEDGED = 4.0  # seconds without a callback


def inputs(output: str | None = None) -> list[dict[str, Any]]:
    """The input devices, with those that go best with an output first."""
    sd = portaudio.library()
    apis, devices = sd.query_hostapis(), list(sd.query_devices())
    own = [device for device in devices if device["name"] == output]
    usual = [apis[device["hostapi"]]["default_input_device"] for device in own]
    preferred = [*(device["index"] for device in own), *usual, sd.default.device[0]]
    indices = dict.fromkeys([*(index for index in preferred if index >= 0), *range(len(devices))])
    return [devices[index] for index in indices if devices[index]["max_input_channels"]]


def find(wanted: str, output: str | None) -> dict[str, Any]:
    found = inputs(output)
    if not found:
        raise UserError("no audio input was found. Plug one in, or record a strip or the master")
    if not (matching := audio.named(found, wanted)):
        names = ", ".join(quoted(info["name"]) for info in found)
        raise UserError(f"no audio input matches {quoted(wanted)}; choose from {names}")
    return matching[0]


class Input:
    def __init__(self, info: dict[str, Any], left: int, rate: int, deliver: Deliver) -> None:
        """Starts delivering the channel `left`, counted from 1, and the next if there is one."""
        self.name: str = info["name"]
        self._left, self._deliver, self._last_call = left - 1, deliver, time.monotonic()
        if left > (channels := info["max_input_channels"]):
            raise UserError(f"{self.name} has {channels} input channels, and so no channel {left}")
        sd, self._stream = portaudio.library(), None
        self._calls, self._on_jack = 0, "JACK" in sd.query_hostapis(info["hostapi"])["name"]
        try:
            self._stream = sd.InputStream(
                device=info["index"],
                samplerate=rate,
                channels=min(channels, left + 1),
                dtype="float32",
                latency=_LATENCY,
                callback=self._callback,
            )
            self.latency = float(self._stream.latency)  # seconds
            self._stream.start()
        except sd.PortAudioError as error:
            self.close()
            raise UserError(
                f"the input {self.name} would not open at {rate} Hz ({error.args[0]}). "
                "Close what is using it, or choose another with: set input device NAME"
            ) from None
        deadline = time.monotonic() + _PATIENCE
        while self._on_jack and self._calls < _FIRST_CALLS and time.monotonic() < deadline:
            time.sleep(0.005)  # until the latency is known

    @property
    def alive(self) -> bool:
        stream = self._stream
        return bool(stream and stream.active) and time.monotonic() - self._last_call < _WEDGED

    def close(self) -> None:
        stream, self._stream = self._stream, None
        if stream:
            portaudio.close(stream)

    def _callback(self, frames: Any, count: int, times: Any, status: Any) -> None:
        self._last_call, self._calls = time.monotonic(), self._calls + 1
        if self._on_jack and self._calls <= _FIRST_CALLS:  # it is known once the ports are joined
            self.latency = max(self.latency, min(times.currentTime - times.inputBufferAdcTime, 1))
        self._deliver(frames[:, self._left :])
