"""Finds the tick on which a queued pattern switch lands."""

import math
from collections.abc import Sequence

from engine.sequencer.clock import Bars, next_line, next_multiple
from engine.sequencer.loop import Loop


def boundary(quantize: str, now: int, loops: Sequence[Loop], bars: Bars) -> int:
    """The first tick, at or after `now`, on which a strip playing these loops may switch."""
    if quantize in ("step", "beat", "bar") or not loops:
        return next_line(quantize, now, bars)
    if quantize == "aligned":
        period = math.lcm(*(loop.pass_at(now)[1] * loop.step_ticks for loop in loops))
        last_started = max(loops, key=lambda loop: loop.pass_at(now)[0])
        return _next_restart(now, last_started, period)
    # The first bar line that closes a bar in which the longest loop ended.
    loop = longest(loops, now)
    since = max(bars.floor(now - 1) + 1, min(loop.origin + 1, now))
    return bars.ceiling(max(_next_restart(since, loop, loop.ticks_at(since)), now))


def longest(loops: Sequence[Loop], now: int) -> Loop:
    return max(loops, key=lambda loop: loop.ticks_at(now))


def _next_restart(now: int, loop: Loop, period: int) -> int:
    """A change of metre restarts a loop of automatic length sooner."""
    if loop.sync_ticks:
        cycles, within = divmod(max(now - loop.origin, 0), loop.sync_ticks)
        within = min(next_multiple(within, period), loop.sync_ticks)
        return loop.origin + cycles * loop.sync_ticks + within
    origin = loop.tick(loop.pass_at(now)[0])
    restart = origin + next_multiple(max(now - origin, 0), period)
    change = loop.bars.section_at(restart).start * loop.bars.step
    return change if change >= now and loop.track.length is None else restart
