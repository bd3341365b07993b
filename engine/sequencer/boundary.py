"""Finds the tick on which a queued pattern switch lands."""

import math
from collections.abc import Sequence

from engine.sequencer.clock import BAR, BEAT, STEP, next_multiple
from engine.sequencer.loop import Loop

_GRIDS = {"step": STEP, "beat": BEAT, "bar": BAR}


def boundary(quantize: str, now: int, loops: Sequence[Loop]) -> int:
    """The first tick, at or after `now`, on which a strip playing these loops may switch."""
    if quantize in _GRIDS or not loops:
        return next_multiple(now, _GRIDS.get(quantize, BAR))
    origin, sync_ticks = loops[0].origin, loops[0].sync_ticks
    if quantize == "aligned":
        period = math.lcm(*(loop.length * loop.step_ticks for loop in loops))
        return _next_restart(now, origin, period, sync_ticks)
    # The first bar line that closes a bar in which the longest loop ended.
    since = max(next_multiple(now, BAR) - BAR + 1, min(origin + 1, now))
    return next_multiple(_next_restart(since, origin, longest(loops).ticks, sync_ticks), BAR)


def longest(loops: Sequence[Loop]) -> Loop:
    return max(loops, key=lambda loop: loop.ticks)


def _next_restart(now: int, origin: int, period: int, sync_ticks: int) -> int:
    elapsed = max(now - origin, 0)
    if not sync_ticks:
        return origin + next_multiple(elapsed, period)
    cycles, within = divmod(elapsed, sync_ticks)
    return origin + cycles * sync_ticks + min(next_multiple(within, period), sync_ticks)
