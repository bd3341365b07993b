"""Turns rows into columns: frames by lanes, as filters want them, into lanes by frames, and back.

LLVM would move the numbers one at a time, so the shuffles are spelt out.
"""

from typing import Any

from llvmlite import ir as llvm
from numba.core import types
from numba.extending import intrinsic

from engine.jit.compiler import inline
from engine.jit.layout import Samples

_TILE = 8  # rows that are turned at once, four columns at a time
_QUAD = llvm.VectorType(llvm.FloatType(), 4)
# Each acts alike on both halves of a vector, which is what processors do fastest.
_INTERLEAVED = (0, 8, 1, 9, 4, 12, 5, 13), (2, 10, 3, 11, 6, 14, 7, 15)
_PAIRED = (0, 1, 8, 9, 4, 5, 12, 13), (2, 3, 10, 11, 6, 7, 14, 15)


def _emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
    source = context.make_array(signature.args[0])(context, builder, values[0])
    target = context.make_array(signature.args[1])(context, builder, values[1])
    row, column = values[2:]

    def place(array: Any, first: Any, down: int, along: Any, kind: Any) -> Any:
        width = builder.extract_value(array.shape, 1)
        index = builder.add(builder.mul(builder.add(first, first.type(down)), width), along)
        return builder.bitcast(builder.gep(array.data, [index]), kind.as_pointer())

    def shuffle(first: Any, second: Any, order: Any) -> Any:
        mask = llvm.VectorType(llvm.IntType(32), _TILE)(list(order))
        return builder.shuffle_vector(first, second, mask)

    places = (place(source, row, down, column, _QUAD) for down in range(_TILE))
    quads = [builder.load(at, align=4) for at in places]
    a, b, c, d = (shuffle(quads[down], quads[down + 4], range(_TILE)) for down in range(4))
    halves = [(shuffle(a, b, order), shuffle(c, d, order)) for order in _INTERLEAVED]
    for down, turned in enumerate(shuffle(*half, order) for half in halves for order in _PAIRED):
        builder.store(turned, place(target, column, down, row, turned.type), align=4)


_turn_tile: Any = intrinsic(
    lambda context, source, target, row, column: (
        types.void(source, target, types.int64, types.int64),
        _emit,
    )
)


@inline
def transpose(source: Samples, target: Samples) -> None:
    """`target[b, a] = source[a, b]`. Both are contiguous, with sides that are multiples of 8."""
    for row in range(0, source.shape[0], _TILE):
        for column in range(0, source.shape[1], 4):
            _turn_tile(source, target, row, column)
