"""The lines round every view: transport, banner, tab bar, context line, footer and key menu."""

from rich.cells import cell_len
from textual.geometry import Region

from engine.model.bars.metre import COMMON_TIME
from engine.model.project import Project
from tui.control import SettingControl
from tui.painters.canvas import Canvas, Hotspot, Picture, at, fitted

Hint = tuple[str, str, str]  # keys, label and action id

_SHORT_MENU = 5  # rows


def transport(canvas: Canvas, settings: Project, playing: bool) -> None:
    canvas.fill("text on surface")
    glyph, role = (" ▶ ", "good") if playing else (" ■ ", "dim")
    x = canvas.put(0, 0, glyph, f"{role} on surface bold", Hotspot(click="play"))
    for field, before, text, after in transport_items(settings):
        control, start = SettingControl.of("project", field), x
        x = canvas.put(x, 0, before, "dim on surface")
        x = canvas.put(x, 0, text, "text on surface bold")
        x = canvas.put(x, 0, after, "dim on surface")
        canvas.spot(
            start,
            0,
            x - start,
            1,
            Hotspot(at(asking=control), "ask", control=control, travel=(0, 60)),
        )


def transport_items(settings: Project) -> list[tuple[str, str, str, str]]:
    items = [
        ("bpm", "", f"{settings.bpm:.1f}", " BPM  "),
        *[("metre", "", settings.metre, "  ")] * (settings.metre != COMMON_TIME),
        ("key", "", settings.tuning.tonic, " "),
        ("scale", "", settings.scale, "  "),
        ("octave", "Oct ", str(settings.octave), "  "),
        ("swing", "Swing ", f"{settings.swing:g}", "  "),
    ]
    return items + [("speed", "×", f"{settings.speed:g}", "  ")] * (settings.speed != 1)


def label(canvas: Canvas, text: str, ink: str, action: str = "") -> None:
    canvas.fill(ink)
    canvas.put(0, 0, fitted(text, canvas.width), ink, Hotspot(click=action))


def invitation(area: Region, text: str, action: str) -> Picture:
    """The prompt that an empty view shows."""
    return Picture(area.x + 2, area.y + 2, area.width - 4, 1, label, (text, "dim", action))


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


def tab_bar(canvas: Canvas, names: tuple[str, ...], current: str, usual: tuple[str, ...]) -> None:
    """Every tab of the selected sound, since a card names only its own."""
    gap = 2 if len("  ".join(names)) + 2 <= canvas.width else 1
    fits = len(" ".join(names)) < canvas.width
    shown = {name: name if fits or name == current or len(name) < 5 else name[:3] for name in names}
    while sum(len(shown[name]) + 1 for name in names[: names.index(current) + 2]) > canvas.width:
        names = names[1:]
    x = 1
    for name in names:
        if x + len(shown[name]) > canvas.width:
            canvas.put(x - 1, 0, "›", "page", Hotspot(click="next_tab"))
            break
        ink = "accent bold reverse" if name == current else "dim"
        x = (
            canvas.put(
                x,
                0,
                shown[name],
                ink,
                Hotspot(click=f"tab_{name.lower()}" if name in usual else "choose_lane"),
            )
            + gap
        )


def footer(canvas: Canvas, badges: tuple[tuple[str, str], ...], hints: tuple[Hint, ...]) -> None:
    """Draws as many hints as fit. The last, which leads to help, is always drawn."""
    canvas.fill("text on surface")
    x, end = 0, canvas.width - hint_width(hints[-1])
    for text, role in badges:
        if x + cell_len(text) <= end:
            x = canvas.put(x, 0, text, f"{role} bold reverse")
    for hint in hints:
        keys, text, action = hint
        if hint is hints[-1] or x + hint_width(hint) <= end:
            x = canvas.put(x + 1, 0, keys, "accent on surface bold", Hotspot(click=action))
            x = canvas.put(x, 0, f" {text} ", "dim on surface", Hotspot(click=action))


def hint_width(hint: Hint) -> int:
    return cell_len(hint[0] + hint[1]) + 3


def view_links(views: tuple[Hint, ...], brief: bool) -> tuple[Hint, ...]:
    """Each link as a key and the text after it. In brief form, the key is its view's first
    letter."""
    return tuple(
        (
            key,
            f"{name[1:]} " if brief and name[0] == key else f" {name} " + " " * (not brief),
            action,
        )
        for key, name, action in views
    )


def view_bar(canvas: Canvas, links: tuple[Hint, ...]) -> None:
    x = 0
    for key, text, action in links:
        ink = "accent bold" if text[0] == " " else "accent bold underline"
        x = canvas.put(x, 0, key, ink, Hotspot(click=action))
        x = canvas.put(x, 0, text, "dim", Hotspot(click=action))


def menu_rows(width: int, hints: tuple[Hint, ...]) -> int:
    """The fewest rows in which a menu's columns fit side by side, without a nearly empty last
    column."""

    def fits(rows: int) -> bool:
        columns = _columns(hints, rows)
        return sum(map(_column_width, columns)) < width and 3 * len(columns[-1]) >= rows

    return next(filter(fits, range(_SHORT_MENU, len(hints))), len(hints))


def _columns(hints: tuple[Hint, ...], rows: int) -> list[tuple[Hint, ...]]:
    return [hints[first : first + rows] for first in range(0, len(hints), rows)]


def _column_width(column: tuple[Hint, ...]) -> int:
    return max(map(hint_width, column)) + 1


def key_menu(canvas: Canvas, title: str, hints: tuple[Hint, ...]) -> None:
    """Draws the keys that may follow a prefix key."""
    canvas.frame("accent")
    canvas.put(2, 0, f" {title} ", "accent bold")
    canvas.put_right(canvas.width - 2, canvas.height - 1, " esc Cancel ", "dim")
    x = 2
    for column in _columns(hints, canvas.height - 2):
        for y, (key, text, action) in enumerate(column, 1):
            after = canvas.put(x, y, f"{key} ", "accent bold")
            canvas.put(after, y, text, "text", Hotspot(click=action))
        x += _column_width(column)
