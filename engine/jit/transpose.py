"""Turns rows into columns: frames by lanes, as filters want them, into lanes by frames."""

from engine.jit.compiler import IS_STOCK, inline
from engine.jit.layout import Samples

if IS_STOCK:
    ROWS = COLUMNS = 1

    @inline
    def transpose_tile(source: Samples, target: Samples, row: int, column: int) -> None:
        target[column, row] = source[row, column]
else:
    from engine.jit.tuned.shuffles import COLUMNS, ROWS, transpose_tile


@inline
def transpose(source: Samples, target: Samples) -> None:
    """`target[b, a] = source[a, b]`. Both are contiguous, with sides that are multiples of 8."""
    for row in range(0, source.shape[0], ROWS):
        for column in range(0, source.shape[1], COLUMNS):
            transpose_tile(source, target, row, column)
