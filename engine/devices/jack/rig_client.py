"""The rig's client on one JACK server, with its audio ports and its compiled callbacks."""

import ctypes
import time
from typing import Any

from engine.devices import priority
from engine.devices.jack import library
from engine.devices.jack.client import JackClient, JackError
from engine.devices.jack.library import AUDIO, IS_INPUT, IS_OUTPUT
from engine.devices.jack.wake_pipe import WakePipe
from engine.jit.layout import allocate
from engine.realtime import ring
from engine.realtime.block import OUTPUTS, Block
from engine.realtime.devices import capture, jack

_CALLBACKS = {
    "set_process_callback": jack.process,
    "set_xrun_callback": jack.on_xrun,
    "set_buffer_size_callback": jack.on_period,
    "set_sample_rate_callback": jack.on_rate,
    "set_port_registration_callback": jack.on_registration,
    "set_port_connect_callback": jack.on_connection,
    "on_shutdown": jack.on_shutdown,
}
_STALL = 0.5  # seconds without a cycle, after which the server counts as frozen


class RigClient(JackClient):
    """It plays silence until an engine is attached to its block."""

    def __init__(self, name: str, midi_pipe: WakePipe, graph_pipe: WakePipe) -> None:
        self._pipes = midi_pipe, graph_pipe  # kept open for as long as a callback could run
        self._memory = allocate(jack.CLIENT)
        self.record = record = self._memory[0]
        self.block = Block(1)
        self.midi_in = ring.Reader(record["midi"]["incoming"])
        self.midi_out = ring.Writer(record["midi"]["outgoing"])
        super().__init__(name)
        record["block"], record["offset"] = self.block.address, jack.NO_OFFSET
        record["midi_pipe"], record["graph_pipe"] = midi_pipe.descriptor, graph_pipe.descriptor
        record["write"] = _address(ctypes.CDLL(None).write)
        for function in jack.FUNCTIONS:
            record["functions"][function] = _address(getattr(library.load(), f"jack_{function}"))
        try:
            self._start()
        except JackError:
            self.close()
            raise

    def _start(self) -> None:
        record = self.record
        record["rate"] = self.block.record["rate"] = self.call("get_sample_rate")
        record["period"] = self.call("get_buffer_size")
        self.audio_out = [self.register(f"out_{n + 1}", AUDIO, IS_OUTPUT) for n in range(OUTPUTS)]
        self.audio_in = [self.register(f"in_{n}", AUDIO, IS_INPUT) for n in (1, 2)]
        record["audio_out"] = [port.handle for port in self.audio_out]
        record["audio_in"] = [port.handle for port in self.audio_in]
        record["zero"] = time.perf_counter()
        for setter, function in _CALLBACKS.items():
            self.call(setter, function.address, self._memory.ctypes.data)
        if self.call("activate"):
            raise JackError("JACK would not start Stepdeck's client")
        if not self.call("is_realtime") and (thread := self.call("client_thread_id")):
            library.load().jack_acquire_real_time_scheduling(thread, priority.AUDIO)

    @property
    def alive(self) -> bool:
        return super().alive and not ring.load(self.record["dead"])

    @property
    def rate(self) -> int:
        return int(self.record["rate"])

    @property
    def period(self) -> int:
        return int(self.record["period"])

    @property
    def frame(self) -> int:
        """The first frame of the cycle that is running, or else of the next."""
        return ring.load(self.record["frame"])

    @property
    def engine_offset(self) -> int | None:
        """The engine's frame less the client's, while the engine plays here."""
        offset = ring.load(self.record["offset"])
        return None if offset == jack.NO_OFFSET else offset

    @property
    def frozen(self) -> bool:
        return time.perf_counter() - self.seconds_at(self.frame + self.period) > _STALL

    def seconds_at(self, frame: int) -> float:
        return float(self.record["zero"]) + frame / self.rate

    def frame_at(self, seconds: float) -> int:
        return round((seconds - float(self.record["zero"])) * self.rate)

    def wait_for(self, frame: int, cycles: int = 3) -> None:
        """Until a frame has come and some more cycles have ended, unless the server stops."""
        end = max(frame, self.frame) + cycles * self.period
        while self.frame < end and self.alive and not self.frozen:
            time.sleep(0.002)

    def close(self) -> None:
        """JACK cancels its thread, which must not be inside the engine then."""
        self.block.detach()
        capture.detach(self.record["capture"])
        super().close()


def _address(function: Any) -> int | None:
    return ctypes.cast(function, ctypes.c_void_p).value
