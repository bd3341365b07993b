"""The lines round every view: transport, banner, tab bar, context line, footer and key menu."""

from rich.cells import cell_len

from engine.model.project import Project
from tui.control import Control
from tui.widgets.canvas import Canvas, Hot, at, fitted

Hint = tuple[str, str, str]  # keys, label and action id


def transport(canvas: Canvas, settings: Project, playing: bool) -> None:
    canvas.fill("text on surface")
    glyph, role = (" ▶ ", "good") if playing else (" ■ ", "dim")
    x = canvas.put(0, 0, glyph, f"{role} on surface bold", Hot(click="play"))
    for field, before, text, after in transport_items(settings):
        control, start = Control.of("project", field), x
        x = canvas.put(x, 0, before, "dim on surface")
        x = canvas.put(x, 0, text, "text on surface bold")
        x = canvas.put(x, 0, after, "dim on surface")
        canvas.spot(
            start, 0, x - start, 1, Hot(at(asking=control), "ask", control=control, travel=(0, 60))
        )


def transport_items(settings: Project) -> list[tuple[str, str, str, str]]:
    items = [
        ("bpm", "", f"{settings.bpm:.1f}", " BPM  "),
        ("key", "", settings.key, " "),
        ("scale", "", settings.scale, "  "),
        ("octave", "Oct ", str(settings.octave), "  "),
        ("swing", "Swing ", f"{settings.swing:g}", "  "),
    ]
    return items + [("speed", "×", f"{settings.speed:g}", "  ")] * (settings.speed != 1)


def label(canvas: Canvas, text: str, ink: str, action: str = "") -> None:
    canvas.fill(ink)
    canvas.put(0, 0, fitted(text, canvas.width), ink, Hot(click=action))


def lines(canvas: Canvas, text: tuple[str, ...], ink: str) -> None:
    canvas.fill(ink)
    for y, line in enumerate(text):
        canvas.put(1, y, line, ink)


def progress(canvas: Canvas, text: str, done: float) -> None:
    x = canvas.put(1, 0, f"{text} ", "warning")
    room = canvas.width - x - 6
    x = canvas.put(x, 0, "█" * round(done * room), "accent")
    x = canvas.put(x, 0, "░" * (room - round(done * room)), "line")
    canvas.put(x, 0, f" {done:.0%}", "text")


def tab_bar(canvas: Canvas, names: tuple[str, ...], current: str) -> None:
    """Every tab of the selected sound, since a card has room for only a few."""
    gap = 2 if len("  ".join(names)) + 2 <= canvas.width else 1
    while len(" ".join(names[: names.index(current) + 2])) >= canvas.width:
        names = names[1:]
    x = 1
    for name in names:
        ink = "accent bold reverse" if name == current else "dim"
        x = canvas.put(x, 0, name, ink, Hot(click=f"tab_{name.lower()}")) + gap


def footer(canvas: Canvas, badges: tuple[tuple[str, str], ...], hints: tuple[Hint, ...]) -> None:
    """As many hints as fit. The last, which leads to help, always does."""
    canvas.fill("text on surface")
    x = 0
    for text, role in badges:
        x = canvas.put(x, 0, f" {text} ", f"{role} bold reverse")
    reserved = cell_len(" ".join(hints[-1][:2])) + 2
    for hint in hints:
        keys, text, action = hint
        if hint is hints[-1] or x + cell_len(keys + text) + 3 + reserved <= canvas.width:
            x = canvas.put(x + 1, 0, keys, "accent on surface bold", Hot(click=action))
            x = canvas.put(x, 0, f" {text} ", "dim on surface", Hot(click=action))


def menu_columns(width: int, hints: tuple[Hint, ...]) -> int:
    return max((width - 4) // (max(cell_len(text) for _, text, _ in hints) + 5), 1)


def key_menu(canvas: Canvas, prefix: str, hints: tuple[Hint, ...]) -> None:
    """What may follow a prefix key."""
    canvas.frame("accent")
    canvas.put(2, 0, f" {prefix}, then ", "accent bold")
    rows, each = canvas.height - 2, (canvas.width - 4) // menu_columns(canvas.width, hints)
    for index, (key, text, action) in enumerate(hints):
        x, y = 2 + index // rows * each, 1 + index % rows
        canvas.put(canvas.put(x, y, f"{key} ", "accent bold"), y, text, "text", Hot(click=action))
