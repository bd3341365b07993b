"""Pictures of loops. A figure is a row of columns, each a set of 64 levels held as bits."""

from collections.abc import Iterable, Sequence
from functools import lru_cache, reduce
from operator import or_

from engine.model.looper import Played

Figure = tuple[int, ...]

_LEVELS, _COLUMNS = 64, 320
_DOTS = ((0x01, 0x02, 0x04, 0x40), (0x08, 0x10, 0x20, 0x80))
_QUIET = 24  # of 255; a waveform is enlarged to fit, unless it is below this
_FEWEST_ROWS = 12  # semitones, so that a small step does not look like a leap


@lru_cache(maxsize=512)
def of_audio(outlines: tuple[bytes, ...]) -> Figure:
    """The takes' peaks, added up and drawn either side of the middle."""
    peaks = [sum(column) for column in zip(*filter(None, outlines), strict=False)]
    top, half = max([_QUIET, *peaks]), _LEVELS // 2
    reaches = (round(peak / top * half) for peak in peaks)
    return tuple((1 << max(2 * n, 1)) - 1 << half - n for n in reaches)


def of_notes(played: Iterable[Played], beats: float) -> Figure:
    """A piano roll. Sounds that play their own pitch have a row each, at the bottom."""
    notes = [each for each in played if each.kind == "note"]
    drums = sorted({note.sound for note in notes if note.number is None})
    pitches = [note.number for note in notes if note.number is not None]
    low, high = min(pitches, default=0) - 2 * len(drums), max(pitches, default=0)
    rows = max(high - low, _FEWEST_ROWS)
    columns, margin = [0] * _COLUMNS, (rows - (high - low)) / 2
    for note in notes:
        row = 2 * drums.index(note.sound) if note.number is None else note.number - low
        bit = 1 << round((1 - (row + margin) / rows) * (_LEVELS - 1))
        first = int(note.beat / beats * _COLUMNS)
        for column in range(first, first + max(int(note.length / beats * _COLUMNS) - 1, 1)):
            columns[column % _COLUMNS] |= bit
    return tuple(columns)


@lru_cache(maxsize=512)
def in_braille(figure: Figure, width: int, height: int) -> Sequence[str]:
    cells, rows = [[0] * width for _ in range(height)], 4 * height
    bands = [
        range(r * _LEVELS // rows, max((r + 1) * _LEVELS // rows, r * _LEVELS // rows + 1))
        for r in range(rows)
    ]
    masks = [(1 << band.stop) - (1 << band.start) for band in bands]
    for column in range(2 * width if figure else 0):
        first, last = (n * len(figure) // (2 * width) for n in (column, column + 1))
        levels = reduce(or_, figure[first : max(last, first + 1)])
        for row, mask in enumerate(masks):
            if levels & mask:
                cells[row // 4][column // 2] |= _DOTS[column % 2][row % 4]
    return ["".join(chr(0x2800 + dots) if dots else " " for dots in line) for line in cells]
