"""The parts of the Looper view: a channel's header, a scene's box, and the large waveform."""

from typing import NamedTuple

from engine.model.bars.metre import Metre
from engine.sequencer import looping
from tui.control import Reading, SettingControl
from tui.painters import gauges
from tui.painters.canvas import Canvas, Hotspot, fitted
from tui.painters.figures import Figure, in_braille

# Each state's glyph, word and colour.
LOOKS = {
    looping.IDLE: ("·", "empty", "dim"),
    looping.RECORD: ("●", "REC", "error"),
    looping.OVERDUB: ("●", "DUB", "error"),
    looping.LOOPING: ("▶", "loop", "good"),
    looping.PAUSED: ("■", "pause", "warning"),
}


class SceneBox(NamedTuple):
    number: int
    state: str
    active: bool  # it is the one that is playing
    selected: bool  # commands act on it
    waits: str  # for what, and how long
    size: str
    figure: Figure
    played: int | None  # cells of its width


def header(
    canvas: Canvas,
    name: str,
    route: tuple[str, str],
    level: tuple[SettingControl, Reading],
    selected: bool,
) -> None:
    width, (control, reading) = canvas.width - 1, level
    canvas.spot(
        0, 0, canvas.width, canvas.height, Hotspot(click="pick_channel", double="channel_editor")
    )
    title = f" {fitted(name, width - 2)} "
    ink = "accent bold reverse" if selected else "text bold"
    canvas.put(0, 0, title, ink, Hotspot(click="pick_channel", double="rename_channel"))
    canvas.put(1, 1, fitted(route[0], width - 1), "dim")
    canvas.put(1, 2, fitted(f"→ {route[1]}", width - 1), "dim")
    gauges.slider(canvas, 1, 3, width - 6, reading, "accent" if selected else "glow5")
    canvas.put_right(width, 3, reading.text, "text" if selected else "dim")
    canvas.spot(
        1, 3, width, 1, Hotspot(click="pick_channel", control=control, travel=(width - 6, 0))
    )


def box(canvas: Canvas, scene: SceneBox) -> None:
    glyph, word, role = LOOKS[scene.state]
    inside, bottom = canvas.width - 2, canvas.height - 1
    edge = (
        "queued"
        if scene.waits
        else "accent"
        if scene.selected
        else "dim"
        if scene.active
        else "line"
    )
    canvas.frame(edge, heavy=scene.selected)
    x = canvas.put(1, 0, f" {scene.number} ", "accent bold reverse" if scene.selected else "text")
    if scene.active:
        canvas.put(x, 0, f" {glyph} {word} ", f"{role} bold")
    elif scene.size:
        canvas.put(
            x,
            0,
            fitted(f"{glyph if scene.state == looping.PAUSED else '·'} {scene.size} ", inside - 3),
            "dim",
        )
    _figure(canvas, (1, 1, inside, bottom - 1), scene.figure, scene.played, role * scene.active)
    if scene.waits:
        canvas.put(1, bottom, fitted(f" {scene.waits} ", inside), "queued bold reverse")
    elif scene.played is not None:
        canvas.put(1, bottom, "▀" * (scene.played + 1), role if scene.active else "line")
    hot = Hotspot(click="pick_scene", double="loop_cycle")
    canvas.spot(0, 0, canvas.width, canvas.height, hot)


def more(canvas: Canvas, before: int, after: int, full: bool) -> None:
    """Beside a channel's boxes: how many are out of sight, and the button that adds one."""
    if not full:
        canvas.put(0, 0, " + ", "accent bold", Hotspot(click="add_scene_here"))
    if before:
        canvas.put(0, 1, f"‹{before}", "page")
    if after:
        canvas.put(0, 2, f"{after}›", "page")


def waveform(
    canvas: Canvas, figure: Figure, played: int | None, role: str, beats: float, bar: Metre
) -> None:
    """Draws a loop's figure, with a ruler of bars and beats below it."""
    width, bottom = canvas.width, canvas.height - 1
    _figure(canvas, (0, 0, width, bottom), figure, played, role)
    pulses = beats / bar.beats * bar.pulses
    every = next(n for n in (1, *(bar.pulses << n for n in range(16))) if n * width >= 5 * pulses)
    for pulse in range(0, round(pulses + 0.49), every):
        number, within = divmod(pulse, bar.pulses)
        label, ink = ("·", "line") if within else (str(number + 1), "dim")
        canvas.put(int(pulse / pulses * width), bottom, label, ink)
    for y in range(bottom) if played is not None and role else ():
        canvas.put(played or 0, y, "│", "playhead bold")


def buttons(canvas: Canvas, lit: str) -> None:
    x = 0
    for text, action, states, role in (
        ("● Record", "loop_record", looping.RECORDING, "error"),
        ("▶ Play", "loop_play", (looping.LOOPING,), "good"),
        ("■ Pause", "loop_pause", (looping.PAUSED,), "warning"),
        ("Undo take", "loop_undo", (), ""),
        ("Clear", "loop_clear", (), ""),
        ("Export", "loop_kernels", (), ""),
        ("Settings", "channel_editor", (), ""),
    ):
        ink = f"{role} bold reverse" if lit in states else "text on surface"
        x = canvas.put(x, 0, f" {text} ", ink, Hotspot(click=action)) + 1


def _figure(
    canvas: Canvas, area: tuple[int, int, int, int], figure: Figure, played: int | None, role: str
) -> None:
    """Draws a figure. The part already played in this pass is in the state's colour."""
    left, top, width, height = area
    for y, line in enumerate(in_braille(figure, width, height), top):
        done = 0 if played is None or not role else played + 1
        canvas.put(
            canvas.put(left, y, line[:done], role), y, line[done:], "text" if role else "dim"
        )
