"""What a device's callback and the engine share: one block's buffers, and its timing.

A callback says where the buffers are, and calls `render_block`. The engine is attached to a block
by address, so a device can run before there is one, and one engine can move between devices.
"""

import ctypes
import sys
import time

import numpy as np

from engine.jit.compiler import inline, routine
from engine.jit.instructions import address_of, call, call_c, floats_at, load_shared, store_shared
from engine.jit.layout import DOUBLE, SHARED, WHOLE, Record, allocate, many, record
from engine.realtime import ring

OUTPUTS = 2
NO_FRAME = -1

_NANOSECONDS = 1_000_000_000
_WINDOW = 1  # seconds; a sound card drifts about 0.1 ms in that time
# The clock of `time.perf_counter`, which all processes on a machine share.
_MONOTONIC = getattr(time, "CLOCK_UPTIME_RAW", getattr(time, "CLOCK_MONOTONIC", 0))

CLOCK = record(function=WHOLE, kind=WHOLE, reading=record(seconds=WHOLE, nanoseconds=WHOLE))

BLOCK = record(
    state=SHARED,  # the engine's address; with 0, blocks are silent
    busy=SHARED,  # 1 while a block is being rendered
    process=WHOLE,  # the address of the engine's function
    attached=WHOLE,  # `state`, as it was when this block began
    rate=WHOLE,
    clock=CLOCK,
    # The callback fills these in.
    frames=WHOLE,
    outputs=many(WHOLE, OUTPUTS),  # the address of each one's first sample
    stride=WHOLE,  # floats from one frame to the next
    extra_delay=DOUBLE,  # seconds by which it is heard later than the stream's buffer implies
    # And `render_block` these. Times are in seconds, by `time.perf_counter`.
    calls=WHOLE,
    began=DOUBLE,
    first_frame=WHOLE,  # the engine's count at the block's first frame, or NO_FRAME
    load=DOUBLE,  # the share of its period that a block takes, over the last second or so
    zero=DOUBLE,  # when frame 0 would have been asked for; infinite until that is known
    zero_lately=DOUBLE,
    window_ends=DOUBLE,
)


@inline
def now(clock: Record) -> float:
    """`time.perf_counter`, which never blocks. It is 0 where there is no `clock_gettime`."""
    if clock.function:
        call_c(clock.function, (clock.kind, address_of(clock.reading)))
    return float(clock.reading.seconds + clock.reading.nanoseconds / _NANOSECONDS)


@inline
def _keep_time(block: Record) -> None:
    """Uses the minimum offset over 1-2 s, since jitter only adds delay."""
    zero = block.began - block.first_frame / block.rate
    if block.began >= block.window_ends:
        block.zero, block.zero_lately = min(block.zero_lately, zero), zero
        block.window_ends = block.began + _WINDOW
    block.zero, block.zero_lately = min(block.zero, zero), min(block.zero_lately, zero)
    used, period = now(block.clock) - block.began, block.frames / block.rate
    block.load += (used - block.load * period) / max(period, _WINDOW)


@routine
def render_block(block: Record) -> None:
    block.began, block.first_frame = now(block.clock), NO_FRAME
    store_shared(block.busy, 1)  # before `state` is loaded: see `Block.detach`
    block.attached = load_shared(block.state)
    if block.attached:
        call(block.process, block)
        if block.clock.function:
            _keep_time(block)
    else:
        for output in range(OUTPUTS):
            samples = floats_at(block.outputs[output])
            for i in range(block.frames):
                samples[i * block.stride] = 0.0
    block.calls += 1
    store_shared(block.busy, 0)


def set_up_clock(clock: Record) -> None:
    if sys.platform != "win32":
        function = ctypes.cast(ctypes.CDLL(None).clock_gettime, ctypes.c_void_p)
        clock["function"], clock["kind"] = function.value, _MONOTONIC


class Block:
    """Python's handle on a block. It must outlive every callback that has its address."""

    def __init__(self, rate: int) -> None:
        self._memory = allocate(BLOCK)
        self.record, self.address = self._memory[0], self._memory.ctypes.data
        self.record["rate"], self.record["first_frame"] = rate, NO_FRAME
        self.record["zero"] = np.inf
        set_up_clock(self.record["clock"])

    def words(self, name: str) -> memoryview:
        """A field of whole numbers, to be written far more quickly than numpy does it."""
        return self._memory[name].reshape(-1).data

    def attach(self, state: int, process: int) -> None:
        """Takes the addresses of an engine's state and function. No other block may have them."""
        self.record["zero"] = self.record["zero_lately"] = np.inf
        self.record["process"], self.record["window_ends"] = process, 0
        ring.store(self.record["state"], state)

    def detach(self) -> None:
        """Once this returns, the callback does not touch the engine again."""
        ring.store(self.record["state"], 0)
        while ring.load(self.record["busy"]):
            time.sleep(0.0005)
