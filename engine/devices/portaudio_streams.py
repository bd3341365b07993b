"""PortAudio's output and input, with compiled callbacks."""

import ctypes
import os
import sys
import time
from contextlib import suppress
from typing import Any

from engine.devices import portaudio, priority
from engine.jit.layout import Record, allocate
from engine.model.errors import UserError
from engine.realtime.block import Block, set_up_clock
from engine.realtime.devices import capture
from engine.realtime.devices.portaudio import INPUT_STREAM, OUTPUT_STREAM, play, receive

_INPUT_STALL = 4.0  # seconds without a callback


class PortAudioOutput:
    def __init__(self, info: dict[str, Any], rate: int, block: int | None) -> None:
        self.name: str | None = info["name"]
        self.info, self.rate, self.block = info, rate, block
        self.callback = Block(rate)
        self._memory = allocate(OUTPUT_STREAM)
        self._record, channels = self._memory[0], min(info["max_output_channels"], 2)
        self._record["block"], self._record["channels"] = self.callback.address, channels
        _set_up_priority(self._record["priority"])
        callback = play.address, self._memory.ctypes.data
        self._stream = portaudio.open_stream("output", info, channels, rate, block, callback)
        self.latency = float(self._stream.latency)
        self._started = False

    @property
    def xruns(self) -> int:
        return int(self._record["xruns"])

    @property
    def alive(self) -> bool:
        return _is_active(self._stream)

    def start(self, due: float | None = None) -> None:
        try:
            if not self._started:
                self._stream.start()
        except portaudio.library().PortAudioError as error:
            fix = "Choose another with --audio"
            raise UserError(f"{self.name} would not start ({error.args[0]}). {fix}") from None
        self._started = True

    def stop(self) -> None:
        """The stream runs on in silence, which shows when a frozen device has thawed."""

    def close(self) -> None:
        self.callback.detach()
        portaudio.close(self._stream, self)


class PortAudioInput:
    """A stream of its own, so that playing never depends on having an input."""

    def __init__(self, info: dict[str, Any], left: int, rate: int, source: int) -> None:
        """Delivers the channel `left`, counted from 1, and the next if there is one."""
        self.name: str = info["name"]
        self._memory = allocate(INPUT_STREAM)
        record = self._record = self._memory[0]
        channels = min(info["max_input_channels"], left + 1)
        record["channels"], record["left"] = channels, left - 1
        set_up_clock(record["clock"])
        _set_up_priority(record["priority"])
        capture.attach(record["capture"], source)
        self._stream, self._calls, self._called_at = None, 0, time.monotonic()
        callback = receive.address, self._memory.ctypes.data
        try:
            self._stream = portaudio.open_stream("input", info, channels, rate, None, callback)
            self.latency = float(self._stream.latency)  # seconds
            self._stream.start()
        except portaudio.library().PortAudioError as error:
            self.close()
            raise UserError(
                f"the input {self.name} would not open at {rate} Hz ({error.args[0]}). "
                "Close what is using it, or choose another with: set input device NAME"
            ) from None

    @property
    def alive(self) -> bool:
        now, calls = time.monotonic(), int(self._record["calls"])
        if calls != self._calls:
            self._calls, self._called_at = calls, now
        return _is_active(self._stream) and now - self._called_at < _INPUT_STALL

    def close(self) -> None:
        capture.detach(self._record["capture"])
        stream, self._stream = self._stream, None
        if stream:
            portaudio.close(stream, self)


def _is_active(stream: Any) -> bool:
    with suppress(portaudio.library().PortAudioError):
        return bool(stream and stream.active)
    return False


def _set_up_priority(record: Record) -> None:
    if sys.platform == "linux":
        function = ctypes.cast(ctypes.CDLL(None).sched_setscheduler, ctypes.c_void_p)
        record["function"], record["policy"] = function.value, os.SCHED_FIFO
        record["parameters"]["priority"] = priority.AUDIO
