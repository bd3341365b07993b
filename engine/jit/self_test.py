"""A small kernel that uses each feature of the compiler, checked against numpy before a build."""

import numpy as np

from engine.jit.compiler import disjoint, inline, kernel, plugin
from engine.jit.instructions import call
from engine.jit.layout import FEW, LANES, QUANTUM, Record, allocate, reals, record, rows
from engine.jit.transpose import transpose
from engine.jit.vectorise import simd

_STATE = record(level=rows(), frames=rows(QUANTUM), lanes=reals(LANES, QUANTUM))
_LOST = 1e-9  # when added to 1 as a float32; a float64 would keep it


@inline
def _follow(level: float, x: float) -> float:
    return 0.5 * level + x + (1.0 if 1.0 + _LOST > 1.0 else 0.0)


@disjoint
def _filter(state: Record) -> None:
    for i in range(max(min(QUANTUM, len(state.frames) + 1), 1)):
        for n in simd(FEW):
            state.level[n] = state.frames[i, n] = _follow(state.level[n], state.frames[i, n])


def _render(state: Record) -> None:
    _filter(state)
    transpose(state.frames, state.lanes)


_RENDER = plugin(_render, _STATE)


@kernel(np.int64, _STATE)
def _call(address: int, state: Record) -> None:
    call(address, state)


def run() -> None:
    """Raises RuntimeError if the compiled code gives a wrong answer."""
    state = allocate(_STATE)[0]
    state["frames"] = expected = np.arange(QUANTUM * LANES, dtype=np.float32).reshape(-1, LANES)
    for i in range(1, QUANTUM):
        expected[i, :FEW] += expected[i - 1, :FEW] / 2
    _call(_RENDER.address, state)
    if not np.array_equal(state["lanes"], expected.T):
        raise RuntimeError("the self-test gave a wrong answer")
