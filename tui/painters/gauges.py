"""Meters, sliders and faders."""

from engine.protocol.messages import SILENT
from tui.control import Reading, SettingControl
from tui.painters.canvas import Canvas, Hotspot, at

FADER_WIDTH = 5
FADERS = {
    "saturation": "Sat",
    "compressor": "Comp",
    "filter": "Filt",
    "volume": "Vol",
    "low": "Low",
    "mid": "Mid",
    "high": "High",
}
_METER_RANGE = 36  # dB shown, up to the limiter's threshold and a little over
_METER_TOP = -4
_EIGHTHS = " ▁▂▃▄▅▆▇█"


def lit_segments(decibels: int, count: int) -> int:
    if decibels <= SILENT:
        return 0
    return min(max(round((decibels - _METER_TOP + _METER_RANGE) * count / _METER_RANGE), 0), count)


def meter(canvas: Canvas, lit: int, label: str = "", ground: str = "background") -> None:
    x = canvas.put(0, 0, label, f"dim on {ground}")
    count = canvas.width - x
    for index in range(count):
        role = "line" if index >= lit else "warning" if index >= 0.8 * count else "good"
        canvas.put(x + index, 0, "▮" if index < lit else "▯", f"{role} on {ground}")


def _filled(reading: Reading, cells: int) -> tuple[float, float]:
    """From where to where a fader is filled, in cells."""
    start = cells / 2 if reading.centred else 0.0
    return min(start, reading.position * cells), max(start, reading.position * cells)


def slider(canvas: Canvas, x: int, y: int, width: int, reading: Reading, ink: str) -> None:
    low, high = _filled(reading, width - 1)
    canvas.put(x, y, "─" * width, "line")
    canvas.put(x + round(low), y, "━" * (round(high) - round(low) + 1), ink)
    canvas.put(x + round(reading.position * (width - 1)), y, "○" if reading.inherited else "●", ink)


def fader_text(reading: Reading) -> str:
    """A fader's value in four cells, which leaves no room for dB."""
    if reading.text.endswith(" dB"):
        return f"{reading.value:+g}".replace("+0", "0")[:4]
    return reading.text.capitalize()


def faders(
    canvas: Canvas,
    shown: tuple[tuple[SettingControl, Reading], ...],
    cursor: str | None,
    latched: bool,
) -> None:
    """Draws faders side by side, each with its name on top and its value below."""
    rows = canvas.height - 2
    for index, (control, reading) in enumerate(shown):
        x, name = index * FADER_WIDTH, control.field
        selected = name == cursor
        label = "Hold" if name == "filter" and latched else FADERS[name]
        canvas.put(x + 1, 0, f"{label:^4}", "accent bold reverse" if selected else "dim")
        _track(canvas, x + 2, rows, reading, "accent" if selected else "glow5")
        canvas.put(x + 1, rows + 1, f"{fader_text(reading):^4}", "text bold" if selected else "dim")
        place = at(fader=list(FADERS).index(name))
        hot = Hotspot(place, double="reset", control=control, travel=(0, max(rows, 10)))
        canvas.spot(x, 0, FADER_WIDTH, canvas.height, hot)


def _track(canvas: Canvas, x: int, rows: int, reading: Reading, role: str) -> None:
    low, high = _filled(reading, rows)
    for row in range(rows):
        y = rows - row
        eighths = round(8 * min(max(high - row, 0), 1))
        if reading.centred:
            knob = min(int(reading.position * rows), rows - 1)
            glyph = "━━" if row == knob else "██" if low <= row + 0.5 <= high else ""
        else:
            glyph = _EIGHTHS[eighths].strip() * 2
        if canvas.blends:
            canvas.put(x, y, glyph or "  ", f"{role} on pad")
        else:
            canvas.put(x, y, glyph or "··", role if glyph else "line")
