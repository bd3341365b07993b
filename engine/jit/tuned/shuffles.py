"""Transposes one tile of a matrix. LLVM would move the numbers one at a time."""

from typing import Any

from llvmlite import ir as llvm
from numba.core import types
from numba.extending import intrinsic

ROWS, COLUMNS = 8, 4  # of a tile in the source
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
        mask = llvm.VectorType(llvm.IntType(32), ROWS)(list(order))
        return builder.shuffle_vector(first, second, mask)

    places = (place(source, row, down, column, _QUAD) for down in range(ROWS))
    quads = [builder.load(at, align=4) for at in places]
    a, b, c, d = (shuffle(quads[down], quads[down + 4], range(ROWS)) for down in range(4))
    halves = [(shuffle(a, b, order), shuffle(c, d, order)) for order in _INTERLEAVED]
    for down, moved in enumerate(shuffle(*half, order) for half in halves for order in _PAIRED):
        builder.store(moved, place(target, column, down, row, moved.type), align=4)


transpose_tile: Any = intrinsic(
    lambda context, source, target, row, column: (
        types.void(source, target, types.int64, types.int64),
        _emit,
    )
)
