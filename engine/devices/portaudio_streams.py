"""PortAudio's output and input, with compiled callbacks."""

import ctypes
import os
import sys
import time
from contextlib import nullcontext, suppress
from typing import Any

from engine.devices import pipewire, portaudio, priority
from engine.devices.portaudio_guard import ThreadGuard
from engine.jit.layout import Record, allocate
from engine.model.errors import UserError
from engine.realtime.block import Block, set_up_clock
from engine.realtime.devices import capture
from engine.realtime.devices.portaudio import DELAYS, INPUT_STREAM, OUTPUT_STREAM, play, receive

_INPUT_STALL = 4.0  # seconds without a callback, like the next
_ASK_AFTER = 0.2  # after which PipeWire is asked whether the node is still there
_ASK_EVERY = 0.5  # seconds, as are the rest
_ASK_AGAIN = 5.0  # while there are dropouts
_LEAST_CHANGE = 0.002  # of the latency; less is jitter


class _Stream:
    """What both directions share: opening, closing, and noticing that the device has gone."""

    def __init__(self, info: dict[str, Any], layout: Any, way: str) -> None:
        self.info, self.buffered = info, 0.0
        self._way, self._memory = way, allocate(layout)
        self._record = self._memory[0]
        _set_up_priority(self._record["priority"])
        self._guard = ThreadGuard()
        self._stream: Any = None
        self._gone, self._calls = False, 0
        self._called_at = self._ask_at = time.perf_counter()

    @property
    def alive(self) -> bool:
        with suppress(portaudio.library().PortAudioError):
            return bool((stream := self._stream) and not self._gone and stream.active)
        return False

    def look(self) -> bool:
        now, calls = time.perf_counter(), int(self._record["calls"])
        if self._guard.is_stuck(calls, self.buffered):
            self._gone = True
        if calls != self._calls:
            self._calls, self._called_at, self._ask_at = calls, now, now + _ASK_AFTER
        return self.info["api"] == pipewire.API and now > self._ask_at

    def recheck(self) -> None:
        if pipewire.is_gone(self.info, inputs=self._way == "input"):
            self._gone = True
        self._ask_at = time.perf_counter() + _ASK_EVERY

    def close(self) -> None:
        stream, self._stream = self._stream, None
        if stream and portaudio.close(stream, self, self._guard.free):
            self._guard.close()

    def _open(self, function: Any, channels: int, rate: int, block: int | None) -> None:
        self._record["channels"], callback = channels, (function.address, self._memory.ctypes.data)
        self._stream = portaudio.open_stream(self._way, self.info, channels, rate, block, callback)
        self.buffered = self._record["buffered"] = float(self._stream.latency)

    def _start(self) -> None:
        on_alsa = self.info["api"] in ("ALSA", pipewire.API)
        with self._guard.starting() if on_alsa else nullcontext():
            self._stream.start()


class PortAudioOutput(_Stream):
    def __init__(self, info: dict[str, Any], rate: int, block: int | None) -> None:
        super().__init__(info, OUTPUT_STREAM, "output")
        self.name: str | None = info["name"]
        self.rate, self.block, self.callback = rate, block, Block(rate)
        self._record["block"] = self.callback.address
        self._open(play, min(info["max_output_channels"], 2), rate, block)
        self.latency = self.buffered
        self._started, self._xruns_checked, self._checked_at = False, 0, 0.0

    @property
    def xruns(self) -> int:
        return int(self._record["xruns"])

    def look(self) -> bool:
        self._measure_latency()
        # Dropouts may mean that PipeWire's period has outgrown the buffer.
        dropping = self.info["api"] == pipewire.API and self.xruns > self._xruns_checked + 1
        return super().look() or (dropping and time.perf_counter() > self._checked_at + _ASK_AGAIN)

    def recheck(self) -> None:
        self._xruns_checked, self._checked_at = self.xruns, time.perf_counter()
        super().recheck()

    def start(self, due: float | None = None) -> None:
        try:
            if not self._started:
                self._start()
        except portaudio.library().PortAudioError as error:
            fix = "Choose another with --audio"
            raise UserError(f"{self.name} would not start ({error.args[0]}). {fix}") from None
        self._started = True

    def stop(self) -> None:
        """The stream runs on in silence, which shows when a frozen device has thawed."""

    def close(self) -> None:
        self.callback.detach()
        super().close()

    def _measure_latency(self) -> None:
        """The engine's clock follows the earliest callbacks, which have the longest delays."""
        if delays := sorted(self._record["delays"][: min(self._record["calls"], DELAYS)].tolist()):
            latency = delays[len(delays) * 7 // 8]
            if abs(latency - self.latency) > _LEAST_CHANGE:
                self.latency = latency


class PortAudioInput(_Stream):
    """A stream of its own, so that playing never depends on having an input."""

    def __init__(self, info: dict[str, Any], left: int, rate: int, source: int) -> None:
        """Delivers the channel `left`, counted from 1, and the next if there is one."""
        super().__init__(info, INPUT_STREAM, "input")
        self.name: str = info["name"]
        record, most = self._record, info["max_input_channels"]
        right = min(most, left + 1)
        record["left"], record["right"] = left - 1, right - 1
        set_up_clock(record["clock"])
        capture.attach(record["capture"], source)
        try:
            # Asked for fewer channels than it has, PipeWire would mix the rest into them.
            self._open(receive, most if info["api"] == pipewire.API else right, rate, None)
            self._start()
        except portaudio.library().PortAudioError as error:
            self.close()
            raise UserError(
                f"the input {self.name} would not open at {rate} Hz ({error.args[0]}). "
                "Close what is using it, or choose another with: set input device NAME"
            ) from None

    @property
    def alive(self) -> bool:
        called = self._record["calls"] != self._calls
        return super().alive and (called or time.perf_counter() - self._called_at < _INPUT_STALL)

    def close(self) -> None:
        capture.detach(self._record["capture"])
        super().close()


def _set_up_priority(record: Record) -> None:
    if sys.platform == "linux":
        function = ctypes.cast(ctypes.CDLL(None).sched_setscheduler, ctypes.c_void_p)
        record["function"], record["policy"] = function.value, os.SCHED_FIFO
        record["parameters"]["priority"] = priority.AUDIO
