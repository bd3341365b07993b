"""Rows of settings, as panels and editors show them."""

from dataclasses import dataclass

from rich.cells import cell_len

from engine.model.kinds import Choice
from engine.model.project import Project
from tui.control import Reading
from tui.painters.canvas import Canvas, Hotspot, at, fitted
from tui.painters.gauges import slider
from tui.tabs import Row

_SHORTEST_SLIDER = 5


@dataclass(frozen=True)
class ReadRow:
    row: Row
    index: int
    reading: Reading | None
    mark: str = ""

    @classmethod
    def of(cls, row: Row, index: int, project: Project, mark: str = "") -> "ReadRow":
        return cls(row, index, row.control.read(project) if row.control else None, mark)


def setting_row(
    canvas: Canvas, x: int, y: int, width: int, line: ReadRow, selected: bool, label_width: int
) -> None:
    """The cursor's arrow, the label, a slider if there is room, and the value."""
    row, reading, end = line.row, line.reading, x + width
    canvas.put(x, y, "▸" if selected else " ", "cursor bold")
    label = fitted(row.label, label_width if reading or row.text else width - 1)
    ink = "accent bold reverse" if selected else "dim" if reading or row.text else "page"
    after = canvas.put(x + 1, y, label, ink)
    canvas.put(after, y, line.mark, "queued")
    room = width - label_width - 2
    bar = room - 9
    if reading is None:
        canvas.put_right(end, y, fitted(row.text, room), "text")
    else:
        length = min(bar, room - cell_len(reading.text) - 1)
        if length >= _SHORTEST_SLIDER and reading.slides:
            shade = "dim" if reading.inherited else "accent" if selected else "glow5"
            slider(canvas, x + label_width + 2, y, length, reading, shade)
        ink = "dim" if reading.inherited else "text bold" if selected else "text"
        canvas.put_right(end, y, fitted(reading.text, room), ink)
    click = row.action or ("toggle" if reading and isinstance(reading.field.kind, Choice) else "")
    double = "" if click else "type_value"
    hot = Hotspot(at(row=line.index), click, double, "reset", row.control, (max(bar, 16), 0))
    canvas.spot(x, y, width, 1, hot)
