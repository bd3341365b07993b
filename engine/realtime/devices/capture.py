"""Passes an input's audio to whichever source is attached to it."""

import time

from engine.jit.compiler import routine
from engine.jit.instructions import load_shared, store_shared
from engine.jit.layout import SHARED, Record, record
from engine.realtime import ring
from engine.realtime.sources import deliver, source_at

CAPTURE = record(
    source=SHARED,  # an address, or 0
    busy=SHARED,  # 1 while a block is being delivered
)


@routine
def capture(own: Record, left: int, right: int, stride: int, frames: int, seconds: float) -> None:
    store_shared(own.busy, 1)  # before `source` is loaded: see `detach`
    source = load_shared(own.source)
    if source:
        deliver(source_at(source), left, right, stride, frames, seconds)
    store_shared(own.busy, 0)


def attach(own: Record, source: int) -> None:
    ring.store(own["source"], source)


def detach(own: Record) -> None:
    """Once this returns, the callback does not touch the source again."""
    ring.store(own["source"], 0)
    while ring.load(own["busy"]):
        time.sleep(0.0005)
