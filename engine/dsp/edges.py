"""Saws and squares for the price of their edges.

Any sum of them is a straight line with some jumps. So a quantum of it is a starting level, a slope,
and a buffer that is zero except round each jump; `next_sample` adds them up. The jumps are those
of `oscillators`, cubic B-spline steps. Phases must run evenly through the quantum.
"""

import numpy as np

from engine.dsp.maths import clip, wrap
from engine.jit.compiler import disjoint, inline
from engine.jit.instructions import lowest_bit, real
from engine.jit.layout import LANES, Record, Samples, many, record, rows
from engine.jit.vectorise import simd

_SPREAD = 5  # samples that share a jump
_LEAD = 3  # rows of the buffer before the quantum's first sample, for the jumps just before it
SAW, SQUARE = real(1), real(-1)  # each edge's size over the one before
MARGIN = _LEAD + _SPREAD  # rows that the buffer needs beyond one for each sample
_BITS = 1 << np.arange(LANES, dtype=np.uint32)

WAVE = record(
    level=rows(),
    slope=rows(),
    # The run of edges that is about to be drawn. Times are in samples.
    due=rows(),
    gap=rows(),
    size=rows(),
    place=many(np.uint32, LANES),
    shares=rows(_SPREAD),
)


@inline
def begin(w: Record, jumps: Samples, samples: int) -> None:
    for n in simd(LANES):
        w.level[n] = w.slope[n] = 0.0
    for i in range(_LEAD + samples):
        for n in simd(LANES):
            jumps[i, n] = 0.0


@inline
def plan_saw(w: Record, n: int, phase: float, step: float, level: float) -> None:
    """Rises through 0 at phase 0. `phase` is that of the sample before the quantum."""
    x = wrap(phase - step)
    w.level[n] += 2.0 * level * (x + step)
    w.slope[n] += 2.0 * level * step
    w.due[n], w.gap[n], w.size[n] = (0.5 - x) / step, 1.0 / step, -2.0 * level


@inline
def plan_square(w: Record, n: int, phase: float, step: float, level: float) -> None:
    """High for the first half of the cycle."""
    x = wrap(phase - step)
    level, left = (level, 0.5 - x) if x > 0.0 else (-level, -x)
    w.level[n] += level
    w.due[n], w.gap[n], w.size[n] = left / step, 0.5 / step, -2.0 * level


@disjoint
def draw(w: Record, jumps: Samples, samples: int, turn: float) -> None:
    """Adds the edges that were last planned, as a `SAW` or a `SQUARE`. Silent ones cost nothing."""
    end = real(_LEAD + samples)
    while True:
        pending = np.uint32(0)  # a bit for each lane
        for n in simd(LANES):
            drawn = (w.due[n] < end) & (w.size[n] != 0.0)
            pending = np.uint32(pending | _BITS[n] * np.uint32(drawn))
        if not pending:
            return
        for n in simd(LANES):
            due = clip(w.due[n], 0.0, end)
            whole, size = np.int32(due), w.size[n]
            late = due - real(whole)
            first, second = _risen(1.0 - late)
            fifth, fourth = _risen(late)
            w.place[n] = whole
            w.shares[0, n], w.shares[1, n] = size * first, size * (second - first)
            w.shares[2, n] = size * (1.0 - second - fourth)
            w.shares[3, n], w.shares[4, n] = size * (fourth - fifth), size * fifth
            w.due[n] += w.gap[n]
            w.size[n] = size * turn
        while pending:
            n, pending = lowest_bit(pending), np.uint32(pending & (pending - np.uint32(1)))
            place = w.place[n]
            for k in range(_SPREAD):
                jumps[place + k, n] += w.shares[k, n]


@inline
def _risen(time: float) -> tuple[float, float]:
    """How far a step of 1 has got, part of a sample after it starts, and a sample after that."""
    near, far = time * time, (time + 1.0) * (time + 1.0)
    return near * near * (1.0 / 24.0), (far * far - 4.0 * near * near) * (1.0 / 24.0)


@inline
def lead_in(w: Record, jumps: Samples, n: int) -> None:
    """Once all is drawn, and before the first sample."""
    w.level[n] += jumps[0, n] + jumps[1, n] + jumps[2, n]


@inline
def next_sample(w: Record, jumps: Samples, i: int, n: int) -> float:
    level: float = w.level[n] + (w.slope[n] + jumps[_LEAD + i, n])
    w.level[n] = level
    return level
