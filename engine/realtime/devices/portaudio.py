"""The callbacks of PortAudio's streams. Samples are interleaved float32."""

import numpy as np

from engine.jit.compiler import callback, inline
from engine.jit.instructions import address_of, call_c, floats_at, record_at
from engine.jit.layout import DOUBLE, WHOLE, Record, many, reals, record
from engine.realtime.block import BLOCK, CLOCK, now, render_block
from engine.realtime.devices.capture import CAPTURE, capture

_CONTINUE = 0
_OUTPUT_UNDERFLOW = 4
_FLOAT = 4  # bytes
_MONO_FRAMES = 4096  # rendered at a time for a mono device
DELAYS = 64  # how many of the latest are kept

# The arguments of `sched_setscheduler`. Only PortAudio's own thread knows which thread it is.
PRIORITY = record(function=WHOLE, policy=WHOLE, parameters=record(priority=np.dtype(np.int32)))

_SIGNAL_INFO = record(number=WHOLE, code=WHOLE, sender=WHOLE, value=WHOLE)  # Linux's `siginfo_t`
_CANCEL_ENABLE = 0

# PortAudio's times for a buffer's first frame, in seconds. A host that has none gives zeros.
_TIMES = record(captured=DOUBLE, called=DOUBLE, played=DOUBLE)
_LONGEST_DELAY = 2.0  # seconds; a host that gives more is not believed

OUTPUT_STREAM = record(
    block=WHOLE,  # an address
    channels=WHOLE,  # 1 or 2
    xruns=WHOLE,
    calls=WHOLE,
    buffered=DOUBLE,  # seconds, as PortAudio reports when it opens
    delays=many(DOUBLE, DELAYS),
    priority=PRIORITY,
    stereo=record(samples=reals(2 * _MONO_FRAMES)),
)

INPUT_STREAM = record(
    capture=CAPTURE,
    channels=WHOLE,
    left=WHOLE,  # a channel, from 0, like the next
    right=WHOLE,
    calls=WHOLE,
    buffered=DOUBLE,
    clock=CLOCK,
    priority=PRIORITY,
)

# Input, output, frames, times and flags. A C `long` has 32 bits on Windows, and no more are used.
_ARGUMENTS = WHOLE, WHOLE, np.uint32, WHOLE, np.uint32

_block_at, _times_at = record_at(BLOCK), record_at(_TIMES)


@inline
def _delay(earlier: float, later: float, buffered: float) -> float:
    """Seconds between a callback and the converter. Only this includes a sound server's share."""
    known = earlier > 0 and 0 < later - earlier < _LONGEST_DELAY
    return later - earlier if known else buffered


@inline
def _ask_once(priority: Record) -> None:
    if priority.function:
        call_c(priority.function, (0, priority.policy, address_of(priority.parameters)))
        priority.function = 0


@callback(None, np.int32, _SIGNAL_INFO, WHOLE)
def allow_cancelling(_signal: int, info: Record, _context: int) -> None:
    """A signal handler. The signal's value is the address of `pthread_setcancelstate`."""
    call_c(info.value, (_CANCEL_ENABLE, 0))


@callback(np.int32, *_ARGUMENTS, OUTPUT_STREAM)
def play(_input: int, output: int, frames: int, times: int, flags: int, stream: Record) -> int:
    _ask_once(stream.priority)
    delay = _delay(_times_at(times).called, _times_at(times).played, stream.buffered)
    stream.delays[stream.calls % DELAYS] = delay
    stream.calls += 1
    if flags & _OUTPUT_UNDERFLOW:
        stream.xruns += 1
    block, mono = _block_at(stream.block), stream.channels == 1
    target = address_of(stream.stereo) if mono else output
    block.outputs[0], block.outputs[1], block.stride = target, target + _FLOAT, 2
    block.extra_delay = delay - stream.buffered
    done, out, stereo = 0, floats_at(output), stream.stereo.samples
    while done < frames:
        block.frames = min(frames - done, _MONO_FRAMES) if mono else frames - done
        render_block(block)
        if mono:
            for i in range(block.frames):
                out[done + i] = 0.5 * (stereo[2 * i] + stereo[2 * i + 1])
        done += block.frames
    return _CONTINUE


@callback(np.int32, *_ARGUMENTS, INPUT_STREAM)
def receive(data: int, _output: int, frames: int, times: int, _flags: int, stream: Record) -> int:
    _ask_once(stream.priority)
    left, right = data + _FLOAT * stream.left, data + _FLOAT * stream.right
    delay = _delay(_times_at(times).captured, _times_at(times).called, stream.buffered)
    arrival = now(stream.clock) - (delay - stream.buffered)
    capture(stream.capture, left, right, stream.channels, int(frames), arrival)
    stream.calls += 1
    return _CONTINUE
