"""A strip's frame, with its name, mute, solo and pattern pills; or all that on one line."""

from dataclasses import dataclass

from rich.cells import cell_len

from tui.painters.canvas import Canvas, Hotspot, at, fitted

_LONGEST_NAME = 14


@dataclass(frozen=True)
class Heading:
    number: int
    name: str
    selected: bool
    mute: bool
    mute_queued: bool
    solo: bool
    patterns: tuple[tuple[str, str], ...]  # id and name
    playing: str  # a pattern's id
    wanted: str
    beats_to_go: int | None
    blink: bool


def frame(canvas: Canvas, selected: bool, above: int, below: int, hint: str) -> None:
    canvas.frame("dim" if selected else "line")
    y = canvas.height - 1
    x = 2
    if above:
        x = canvas.put(x, y, f" ↑ {above} more ", "page", Hotspot(at(scroll=-1))) + 1
    if below:
        x = canvas.put(x, y, f" ↓ {below} more ", "page", Hotspot(at(scroll=1))) + 1
    if selected and not hint:
        canvas.put(x, y, " + sound ", "dim", Hotspot(click="add_sound"))
    if hint:
        canvas.put(3, y // 2, hint, "dim", Hotspot(click="add_sound"))


def heading(canvas: Canvas, head: Heading, folded: bool) -> None:
    rule = "text" if folded else "dim" if head.selected else "line"
    canvas.put(0, 0, (" " if folded else "─") * canvas.width, rule)
    name = fitted(head.name, _LONGEST_NAME)
    name += " " * max(7 - cell_len(name), 0) * folded
    ink = "accent bold reverse" if head.selected else "text bold"
    x = canvas.put(
        0, 0, f" {head.number} {name} ", ink, Hotspot(double="rename_strip", right="fold")
    )
    x = canvas.put(x, 0, " ")
    if head.mute_queued:
        x = canvas.put(x, 0, "M▸", "queued bold", Hotspot(click="queue_mute_strip"))
    else:
        ink = "warning bold reverse" if head.mute else "dim"
        x = canvas.put(x, 0, "M", ink, Hotspot(click="mute_strip", right="queue_mute_strip"))
        x = canvas.put(x, 0, " ")
    x = canvas.put(x, 0, "S", "good bold reverse" if head.solo else "dim", Hotspot(click="solo"))
    _pills(canvas, canvas.put(x, 0, "  "), head)


def _pill(head: Heading, key: str, name: str) -> tuple[str, str]:
    name = fitted(name, _LONGEST_NAME)
    if key == head.playing:
        return f"[{name}]", "accent bold"
    if key == head.wanted:
        return (
            f"({name} ▸{head.beats_to_go})",
            "queued bold reverse" if head.blink else "queued bold",
        )
    return f"({name})", "dim"


def _pills(canvas: Canvas, x: int, head: Heading) -> None:
    """Draws as many patterns as fit, always including the requested one."""
    pills = [_pill(head, key, name) for key, name in head.patterns]
    wanted = next(index for index, (key, _) in enumerate(head.patterns) if key == head.wanted)

    def fits(first: int, last: int) -> bool:
        used = sum(cell_len(text) + 1 for text, _ in pills[first : last + 1])
        return x + used + 2 * (first > 0) + 2 <= canvas.width

    first = next((index for index in range(wanted) if fits(index, wanted)), wanted)
    last = wanted
    while last + 1 < len(pills) and fits(first, last + 1):
        last += 1
    if first:
        x = canvas.put(x, 0, "‹ ", "page", Hotspot(click="previous_pattern"))
    for index in range(first, last + 1):
        hot = Hotspot(at(pattern=head.patterns[index][0]), "switch_pattern", "rename_pattern")
        x = canvas.put(canvas.put(x, 0, *pills[index], hot), 0, " ")
    if last + 1 < len(pills):
        canvas.put(x, 0, "› ", "page", Hotspot(click="next_pattern"))
    else:
        canvas.put(x, 0, "+ ", "dim", Hotspot(click="add_pattern"))


def summary(canvas: Canvas, steps: str, playhead: int, silent: bool) -> None:
    """A folded strip's sixteen steps."""
    for x, mark in enumerate(steps):
        ink = "dim" if silent else "accent" if mark == "▪" else "line"
        canvas.put(x, 0, *(("▸", "playhead") if x == playhead else (mark, ink)))
