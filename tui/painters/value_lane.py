"""The lane below the piano roll: a stem for one value of each note."""

from typing import NamedTuple

from tui.painters.canvas import Canvas, Hotspot, at

_INKS = ("glow6", "page", "cursor")  # by rank
_EIGHTHS = " ▁▂▃▄▅▆▇█"


class Stem(NamedTuple):
    rank: int  # 1 if its note is selected, and 2 under the cursor; a higher one lies in front
    column: int
    height: float  # 0 to 1


def tabs(canvas: Canvas, names: tuple[str, ...], current: str) -> None:
    canvas.put(0, 0, "─" * canvas.width, "line")
    x = 4
    for name in names:
        shown = name == current
        text = f"[{name.capitalize()}]" if shown else f" {name.capitalize()} "
        hot = Hotspot(at(lane=name), "show_lane")
        x = canvas.put(x, 0, text, "accent bold" if shown else "dim", hot)


def stems(canvas: Canvas, found: tuple[Stem, ...], stride: int) -> None:
    hot = Hotspot(at(lanes="values"), double="type_value", wheel=("more", "less"), drags=True)
    canvas.spot(0, 0, canvas.width, canvas.height, hot)
    for rank, column, height in found:
        top = max(round(height * 8 * canvas.height), 1)
        for row in range(-(-top // 8)):
            glyph = _EIGHTHS[min(top - 8 * row, 8)]
            canvas.put(column, canvas.height - 1 - row, glyph * max(stride // 2, 1), _INKS[rank])
