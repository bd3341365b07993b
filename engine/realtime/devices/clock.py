"""Renders blocks in real time with no device, in a loop that never takes the GIL."""

from engine.jit.compiler import callback
from engine.jit.instructions import address_of, call_c, load_shared, record_at
from engine.jit.layout import DOUBLE, SHARED, WHOLE, Record, record
from engine.realtime.block import BLOCK, now, render_block

LONGEST_SLEEP = 0.1  # seconds; a sleep cannot be cut short, so `stopping` waits for this long
LONGEST_CATCH_UP = 2.0  # seconds. Any further behind, the machine must have been suspended
_NANOSECONDS = 1_000_000_000

SILENT_CLOCK = record(
    stopping=SHARED,
    block=WHOLE,  # an address
    due=DOUBLE,  # when the next block should begin, by `time.perf_counter`
    xruns=WHOLE,
    nanosleep=WHOLE,  # the function's address
    pause=record(seconds=WHOLE, nanoseconds=WHOLE),
)

_block_at = record_at(BLOCK)


@callback(None, SILENT_CLOCK)
def run(clock: Record) -> None:
    block = _block_at(clock.block)
    while not load_shared(clock.stopping):
        wait = clock.due - now(block.clock)
        if wait > 0:
            clock.pause.nanoseconds = int(min(wait, LONGEST_SLEEP) * _NANOSECONDS) + 1
            call_c(clock.nanosleep, (address_of(clock.pause), 0))
            continue
        if wait < -LONGEST_CATCH_UP:
            clock.due -= wait
            clock.xruns += 1
        render_block(block)
        clock.due += block.frames / block.rate


@callback(None, SILENT_CLOCK)
def render_one(clock: Record) -> None:
    """For a system without `nanosleep`, where Python does the pacing."""
    render_block(_block_at(clock.block))
