"""The 4x4 grid. Every state has a shape of its own as well as a colour."""

from dataclasses import dataclass
from string import digits

from engine.model.harmony.chords import chord_name
from engine.model.harmony.pitched import own_note
from engine.model.pattern import ACCENT, Stage, Step
from engine.model.project import Project
from engine.model.scales import Scale
from engine.model.sound import Sound
from tui.painters.canvas import Canvas, Hotspot, at, fitted

_SHORT_CONDITIONS = {
    "always": "–",
    "fill": "Fil",
    "first": "1st",
    "previous": "Pre",
    "neighbour": "Nei",
}
MARKS = {
    "=": "fixed notes",
    "◆": "locks",
    "?": "condition",
    "≡": "ratchet",
    "↗": "slide",
    "~": "mod",
    "^": "accent",
}

Pair = tuple[int, int]  # across and down


@dataclass(frozen=True)
class PadFace:
    on: bool
    level: float  # brightness
    text: str = ""
    marks: str = ""
    outside: bool = False  # beyond the loop
    bar: bool = False  # the level is drawn as a height
    hot: Hotspot | None = None


def marks_of(step: Step, shown: str = "", shown_lock: str = "") -> str:
    """Those of `MARKS` that a step has, except for a field or a lock that the pad shows."""
    has = (
        bool(step.pitches),
        any(name != shown_lock for name in step.locks),
        step.condition != "always" and shown != "condition",
        step.ratchet > 1 and shown != "ratchet",
        step.slide and shown != "slide",
        step.mod != 0 and shown != "mod",
        step.velocity == ACCENT and shown != "velocity",
    )
    return "".join(mark for mark, present in zip(MARKS, has, strict=True) if present)


def step_face(
    step: Step, field: str, scale: Scale, sound: Sound, width: int = 4
) -> tuple[str, float]:
    """A pad's text and brightness on one tab."""
    match field:
        case "velocity":
            return f"{step.velocity * 100:.0f}", step.velocity
        case "chance":
            return f"{step.chance:.0f}", step.chance / 100
        case "note":
            notes = step.notes(scale) or (own_note(sound, scale.key, step),)
            return _notes_name(notes, scale, width - bool(step.pitches)), step.velocity
        case "length":
            return f"{step.length:.3g}".removeprefix("0"), min(0.5 + step.length / 8, 1)
        case "slide":
            return ("On", 1) if step.slide else ("–", 0.4)
        case "nudge" | "mod" | "ramp":
            value = getattr(step, field)
            text = f"{value * 100:+.0f}" if 0 < abs(value) < 1 else f"{value:+g}" if value else "0"
            return text, min(0.4 + abs(value), 1)
        case "ratchet":
            return f"×{step.ratchet}", 1 if step.ratchet > 1 else 0.4
        case "condition":
            name = step.condition.lstrip("!")
            sign = "!" if name != step.condition else ""
            return sign + _SHORT_CONDITIONS.get(name, name), 0.4 if name == "always" else 1
    piece = f"{step.locks['slice']:g}" if step.locks.get("slice") else ""
    return piece, 0 if step.condition == "fill" else step.velocity  # faint, as it seldom plays


def _notes_name(notes: tuple[int, ...], scale: Scale, room: int) -> str:
    """On a narrow pad a note loses its octave, and a chord gets * for what is left out."""
    name = chord_name(notes, scale, room) if notes[1:] else scale.note_name(notes[0])
    if len(name) <= room:
        return name
    return name[: max(room - 1, 1 + (name[1] in "#b"))] + "*" if notes[1:] else name.rstrip(digits)


def stage_face(stage: Stage, sound: Sound, project: Project) -> tuple[str, float, str]:
    """A stage's note, its height in the range, and which way the scale snapped it."""
    turing = sound.turing
    pitch, raw = turing.pitch(stage, project.tuning), turing.root + stage.offset
    height = 0.5 + (pitch - turing.root) / (2 * turing.range or 1)
    name = turing.scale_in(project.tuning).note_name(pitch)
    return name, height, "↑" if pitch > raw else "↓" if pitch < raw else ""


def grid(canvas: Canvas, origin: Pair, size: Pair, pads: tuple[PadFace, ...], muted: bool) -> None:
    for index, pad in enumerate(pads):
        x, y = _corner(origin, size, index)
        draw(canvas, x, y, size, pad, "dim" if muted or pad.outside else "", muted)
        if pad.hot:
            canvas.spot(x, y, *size, pad.hot)


def select(canvas: Canvas, origin: Pair, size: Pair, pad: PadFace, index: int, muted: bool) -> None:
    """Draws a selected pad, with a bar on either side."""
    x, y = _corner(origin, size, index)
    draw(canvas, x, y, size, pad, "page", muted)
    for column in (x - 1, x + size[0]):
        canvas.put(column, y + size[1] // 2, "│", "page")


def point(
    canvas: Canvas,
    origin: Pair,
    size: Pair,
    pads: tuple[PadFace, ...],
    cursor: int | None,
    playhead: int,
    muted: bool,
) -> None:
    """Draws the cursor's brackets and the playhead's arrow, in the gaps between pads."""
    width, height = size
    if 0 <= playhead < len(pads):
        x, y = _corner(origin, size, playhead)
        draw(canvas, x, y, size, pads[playhead], "playhead", muted)
        canvas.put(x - 1, y + height // 2, "▸", "playhead")
    if cursor is not None:
        x, y = _corner(origin, size, cursor)
        canvas.put(x - 1, y + height // 2, "[", "cursor bold")
        canvas.put(x + width, y + height // 2, "]", "cursor bold")


def line(canvas: Canvas, first: int, steps: tuple[Step, ...], cursor: int) -> None:
    """A page's steps side by side, with each beat's number under it."""
    each = min((canvas.width - 1) // len(steps), 6)
    for index, step in enumerate(steps):
        x = 1 + index * each
        pad = PadFace(step.active, step.velocity, marks=marks_of(step))
        draw(canvas, x, 0, (each - 1, 1), pad, "", False)
        if index == cursor or index % 4 == 0:
            canvas.put(x, 1, str(first + index), "text bold" if index == cursor else "dim")
        canvas.spot(x, 0, each, 2, Hotspot(at(pad=index)))
    canvas.put(cursor * each, 0, "[", "cursor bold")
    canvas.put((cursor + 1) * each, 0, "]", "cursor bold")


def _corner(origin: Pair, size: Pair, index: int) -> Pair:
    return origin[0] + 1 + index % 4 * (size[0] + 1), origin[1] + index // 4 * size[1]


def draw(canvas: Canvas, x: int, y: int, size: Pair, pad: PadFace, role: str, muted: bool) -> None:
    width, height = size
    middle = y + height // 2
    label = fitted(pad.text, width + 1)[:width] if pad.on or pad.bar else ""
    label += pad.marks[: width - len(label) - (not label)] if pad.on or pad.bar else ""
    glow, third = max(3, round(2 + 6 * pad.level)), min(int(pad.level * 3.6), 2)
    fill = (role or f"glow{glow}") if pad.on else "line" if role == "playhead" else "pad"
    if pad.outside:
        canvas.put(x, middle, (label or ("○" if pad.on else "")).center(width), "dim")
    elif pad.bar:
        _bar(canvas, x, y, size, pad, role or ("accent" if pad.on else "line"))
    elif not pad.on and not canvas.blends:
        canvas.put(x, middle, "·".center(width), role or "dim")
    elif height == 1 and pad.text and pad.on:
        ink = role or f"glow{max(glow, 6)}"
        canvas.put(x, y, label.center(width), f"{ink} {'strike' if muted else 'bold'}")
    elif height == 1:
        shape = "▆" if canvas.blends else "▂▄▆"[third]
        canvas.put(x, y, ("░" if muted and pad.on else shape) * (width - len(label)), fill)
        ink = f"{fill} reverse bold" if label == "^" else "text bold"  # an accent adds to a pad
        canvas.put(x + width - len(label), y, label, ink)
    else:
        shade = "░" if muted and pad.on else "█" if canvas.blends else "▒▓█"[third]
        canvas.put(x, y, ("▄" if shade == "█" else " ") * width, fill)
        for row in range(y + 1, y + height):
            canvas.put(x, row, shade * width, "text" if shade == "░" and role == "dim" else fill)
        if label:
            faint = canvas.blends and not role and glow < 5
            ink = "dim" if muted else f"text on {fill} bold" if faint else f"{fill} reverse bold"
            canvas.put(x + (width - len(label)) // 2, middle, label, ink)


def _bar(canvas: Canvas, x: int, y: int, size: Pair, pad: PadFace, ink: str) -> None:
    width, height = size
    top = 1 + round(pad.level * (8 * height - 2))  # in eighths, leaving a gap above
    for row in range(height):
        glyph = " ▁▂▃▄▅▆▇█"[min(max(top - 8 * row, 0), 8)]
        canvas.put(x, y + height - 1 - row, glyph * (width - 1), ink)
    canvas.put(x + width - 1, y + height - 1, pad.marks, "dim")
