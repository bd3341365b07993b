"""A file's waveform with a sampler's marks on it, and a map of its layers."""

from collections.abc import Sequence
from typing import NamedTuple

from engine.model.layers import Layer
from tui.painters import plots
from tui.painters.canvas import Canvas, fitted


class Marks(NamedTuple):
    """Positions in a file, as fractions of it."""

    start: float
    end: float
    loop: float | None
    cuts: tuple[float, ...]
    cursor: float | None  # the one being edited


def waveform(canvas: Canvas, title: str, ink: str, peaks: tuple[float, ...], marks: Marks) -> None:
    """Draws a waveform, dimmed where it does not play, with its marks on a ruler beneath."""
    width, ruler = canvas.width - 2, canvas.height - 1

    def column(place: float) -> int:
        return 1 + min(int(place * width), width - 1)

    canvas.put(1, 0, fitted(title, width), ink)
    first, last = column(marks.start), column(marks.end)
    for y, line in enumerate(plots.mirrored(peaks, width, ruler - 1), 1):
        canvas.put(1, y, line, "line")
        canvas.restyle(first, y, last - first + 1, "accent")
        if marks.cursor is not None:
            canvas.put(column(marks.cursor), y, "│", "cursor bold")
    canvas.put(1, ruler, "─" * width, "line")
    for cut in marks.cuts:
        canvas.put(column(cut), ruler, "▲", "queued")
    if marks.loop is not None:
        canvas.put(column(marks.loop), ruler, "›", "text bold")
    canvas.put(first, ruler, "[", "text bold")
    canvas.put(last, ruler, "]", "text bold")


def layer_map(canvas: Canvas, layers: Sequence[tuple[str, Layer]], current: int) -> None:
    """Each named layer's range of velocities, from soft on the left."""
    canvas.put(1, 0, fitted(f"{len(layers)} layers, soft to hard", canvas.width - 2), "dim")
    rows, room = canvas.height - 1, canvas.width // 2
    bar = canvas.width - room - 3
    top = min(max(current - rows // 2, 0), max(len(layers) - rows, 0))
    for y, (name, layer) in enumerate(layers[top : top + rows], 1):
        ink = "accent" if top + y - 1 == current else "dim"
        canvas.put(1, y, fitted(f"{top + y} {name}", room), ink)
        low = min(round(layer.low * bar), bar - 1)
        canvas.put(room + 2, y, "·" * bar, "line")
        canvas.put(room + 2 + low, y, "━" * max(round(layer.high * bar) - low, 1), ink)


def described(name: str, facts: dict[str, float]) -> str:
    """`facts` is the answer to `sample shape`."""
    channels = {1: "mono", 2: "stereo"}.get(int(facts["channels"]), f"{facts['channels']} channels")
    return f"{name}, {facts['seconds']:.2f} s, {facts['rate'] / 1000:g} kHz {channels}"
