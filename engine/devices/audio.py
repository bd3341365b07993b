"""What the engine needs of an audio output, and the clock that stands in when there is none.

Compiled code is imported only when an output is made, which is after the DSP has loaded.
"""

import ctypes
import sys
import threading
import time
from typing import TYPE_CHECKING, Any, Protocol

from engine.devices import priority

if TYPE_CHECKING:
    from engine.realtime.block import Block

DEFAULT_RATE = 48000
_SILENT_BLOCK = 512  # frames
_CAN_PACE_ITSELF = sys.platform != "win32"  # it takes `clock_gettime` and `nanosleep`


class Output(Protocol):
    name: str | None
    rate: int
    block: int | None  # None if it varies, or is not known
    callback: "Block"  # the engine is attached to this

    @property
    def xruns(self) -> int: ...

    @property
    def latency(self) -> float: ...

    @property
    def alive(self) -> bool: ...

    def start(self, due: float | None = None) -> None:
        """`due` is when the first block should have been made. A clock catches up from then."""

    def stop(self) -> None:
        """Called once the engine has been detached. A device may be started again."""

    def close(self) -> None:
        """Lets go of the device, once stopped. It may take seconds."""


class SilentClock:
    """Renders in real time and throws the sound away."""

    name: str | None = None
    latency = 0.0
    alive = True

    def __init__(self, rate: int | None, block: int | None) -> None:
        import numpy as np

        from engine.jit.layout import allocate
        from engine.realtime.block import OUTPUTS, Block
        from engine.realtime.devices.clock import SILENT_CLOCK

        self.rate, self.block = rate or DEFAULT_RATE, block
        self.callback = Block(self.rate)
        self._samples = np.zeros((OUTPUTS, block or _SILENT_BLOCK), np.float32)
        shared = self.callback.record
        shared["outputs"] = [row.ctypes.data for row in self._samples]
        shared["frames"], shared["stride"] = self._samples.shape[1], 1
        self._memory = allocate(SILENT_CLOCK)
        self._record = self._memory[0]
        self._record["block"] = self.callback.address
        self._thread: threading.Thread | None = None

    @property
    def xruns(self) -> int:
        return int(self._record["xruns"])

    def start(self, due: float | None = None) -> None:
        self._record["due"], self._record["stopping"] = due or time.perf_counter(), 0
        self._thread = threading.Thread(target=self._run, name="clock", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        from engine.realtime import ring

        ring.store(self._record["stopping"], 1)
        if self._thread:
            self._thread.join()

    def close(self) -> None:
        pass

    def _run(self) -> None:
        from engine.realtime.devices import clock

        priority.ask_for(priority.AUDIO)
        record = self._record
        if _CAN_PACE_ITSELF:
            record["nanosleep"] = ctypes.cast(ctypes.CDLL(None).nanosleep, ctypes.c_void_p).value
            self._call(clock.run)
        while not record["stopping"][0]:
            if (wait := record["due"] - time.perf_counter()) > 0:
                time.sleep(min(wait, clock.LONGEST_SLEEP))
                continue
            if wait < -clock.LONGEST_CATCH_UP:
                record["due"] -= wait
                record["xruns"] += 1
            self._call(clock.render_one)
            record["due"] += self._samples.shape[1] / self.rate

    def _call(self, function: Any) -> None:
        """ctypes lets go of the GIL until the function returns."""
        ctypes.CFUNCTYPE(None, ctypes.c_void_p)(function.address)(self._memory.ctypes.data)
