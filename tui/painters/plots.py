"""Curves, drawn in braille dots: two across and four down in each cell."""

import math
from collections.abc import Callable, Iterable, Sequence

from engine.model.sound import Sound
from tui.painters.canvas import Canvas

Box = tuple[int, int, int, int]  # x, y, width and height, in cells

_DOTS = ((0x01, 0x02, 0x04, 0x40), (0x08, 0x10, 0x20, 0x80))
_DUCK_SPAN = 560  # ms: the longest attack and release


def plot(
    canvas: Canvas, box: Box, values: Sequence[float], ink: str, *, solid: bool = False
) -> None:
    """Values from 0 to 1, stretched to the box: as a line, or filled from the bottom."""
    left, top, width, height = box
    cells = [[0] * width for _ in range(height)]
    bottom, last = 4 * height - 1, None
    for column in range(2 * width):
        value = (
            _peak(values, column, 2 * width)
            if solid
            else values[column * len(values) // (2 * width)]
        )
        row = round((1 - min(max(value, 0), 1)) * bottom)
        reach = bottom if solid else row if last is None else last + (row > last) - (row < last)
        for dot in range(min(row, reach), max(row, reach) + 1):
            cells[dot // 4][column // 2] |= _DOTS[column % 2][dot % 4]
        last = row
    for y, line in enumerate(cells):
        canvas.put(left, top + y, _braille(line), ink)


def titled(canvas: Canvas, title: str) -> Box:
    """Writes a title, and returns the box that is left under it."""
    canvas.put(1, 0, title, "dim")
    return 1, 1, canvas.width - 2, canvas.height - 1


def response(canvas: Canvas, title: str, draw: Callable[..., None], *settings: float) -> None:
    """A filter's or an EQ's curve, over a scale of frequencies."""
    left, top, width, height = titled(canvas, title)
    draw(canvas, (left, top, width, height - 1), *settings)
    for hz, label in ((100, "100 Hz"), (1000, "1k"), (10000, "10k")):
        x = left + round(math.log(hz / 20, 1000) * (width - 1)) - len(label) // 2
        canvas.put(x, top + height - 1, label, "dim")


def mirrored(peaks: Sequence[float], width: int, height: int) -> list[str]:
    """Lines that show levels above and below their middle, with the loudest at full height."""
    cells, loudest = [[0] * width for _ in range(height)], max(peaks) or 1
    for column in range(2 * width):
        reach = round(_peak(peaks, column, 2 * width) / loudest * 2 * height)
        for dot in range(2 * height - reach, 2 * height + max(reach, 1)) if height else ():
            cells[dot // 4][column // 2] |= _DOTS[column % 2][dot % 4]
    return [_braille(line) for line in cells]


def _peak(values: Sequence[float], column: int, columns: int) -> float:
    first, last = (n * len(values) // columns for n in (column, column + 1))
    return max(values[first : max(last, first + 1)])


def dots(columns: Sequence[Iterable[int]]) -> str:
    """One line, from the dots that are lit in each column, counted from the top."""
    cells = [0] * (len(columns) // 2)
    for column, lit in enumerate(columns):
        for dot in lit:
            cells[column // 2] |= _DOTS[column % 2][dot]
    return _braille(cells)


def _braille(cells: Sequence[int]) -> str:
    return "".join(chr(0x2800 + dots) if dots else " " for dots in cells)


def _across(box: Box) -> list[float]:
    return [column / (2 * box[2] - 1) for column in range(2 * box[2])]


def duck_curve(canvas: Canvas, box: Box, sound: Sound, velocity: float) -> None:
    floor = sound.duck_floor(velocity)

    def gain(ms: float) -> float:
        down = min(ms / sound.duck_attack, 1)
        up = min(max(ms - sound.duck_attack, 0) / sound.duck_release, 1)
        return 1 - (1 - floor) * down * (1 - up)

    times = [_DUCK_SPAN * along**2 for along in _across(box)]  # squared, to show the attack
    nearest = min(times, key=lambda ms: abs(ms - sound.duck_attack))
    values = [floor if ms == nearest else gain(ms) for ms in times]
    plot(canvas, box, values, "accent" if sound.duck_source else "line")


def eq_curve(canvas: Canvas, box: Box, low: float, mid: float, high: float) -> None:
    """The EQ's response, from 20 Hz to 20 kHz, and 14 dB either way."""

    def decibels(hz: float) -> float:
        a, s = 10 ** (mid / 40), 1j * hz / 1000
        response = (s * s + s * a + 1) / (s * s + s / a + 1)
        for gain, s in ((low, 1j * hz / 250), (high, 8000 / (1j * hz))):
            a = 10 ** (gain / 40)
            slope = math.sqrt(2 * a)
            response *= a * (s * s + slope * s + a) / (a * s * s + slope * s + 1)
        return 20 * math.log10(abs(response))

    values = [0.5 + decibels(20 * 1000**along) / 28 for along in _across(box)]
    plot(canvas, box, values, "accent")


def filter_curve(canvas: Canvas, box: Box, position: float) -> None:
    """The DJ filter, from 20 Hz to 20 kHz, down to -36 dB."""
    low_pass = position < 0.5
    corner = 20 * 1000 ** (2 * position if low_pass else 2 * position - 1)

    def level(hz: float) -> float:
        s = 1j * (hz / corner if low_pass else corner / hz)
        return 0.9 if position == 0.5 else 0.9 - math.log10(abs(s * s + s / 0.7 + 1)) / 2

    plot(canvas, box, [level(20 * 1000**along) for along in _across(box)], "accent")
