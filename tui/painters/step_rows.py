"""The Grid's ruler, its row for a sound, and its lane."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from engine.model.bars.metre import Metre
from engine.model.pattern import Track
from engine.model.project import Project
from engine.model.sound import Sound
from tui.control import SettingControl
from tui.painters import gauges, pads, step_faces
from tui.painters.canvas import Canvas, Hotspot, at, fitted
from tui.painters.memo import memo
from tui.painters.pads import PadFace
from tui.tabs import Tab

MIXER_WIDTH = 14  # cells, for volume and pan

_SLIDER = 7  # cells
_LONGEST_LABEL = 8  # cells; a label runs on over the steps after it that are off
_EIGHTHS = " ▁▂▃▄▅▆▇█"


class Columns(NamedTuple):
    """Where the steps lie along a row."""

    gutter: int  # cells before the first
    cell: int  # cells for each, starting with a gap
    steps: range
    bar: Metre
    mixer: bool  # whether volume and pan follow

    def x(self, number: int) -> int:
        """The gap before a step's pad."""
        return self.gutter + (number - self.steps.start) * self.cell

    def step_at(self, x: int) -> int:
        return self.steps[min(max((x - self.gutter) // self.cell, 0), len(self.steps) - 1)]

    def starts_bar(self, number: int) -> bool:
        return (number - 1) % self.bar.steps == 0

    def beat(self, number: int) -> int:
        """Of its bar, from 0. Where the metre counts single steps, they are taken in twos."""
        return (number - 1) % self.bar.steps // max(self.bar.pulse_steps, 2)


class SoundRow(NamedTuple):
    """All that a row shows, but for the cursor and the playhead."""

    sound: Sound
    tuning: Project  # only its scale, seed and metre, so that other edits do not repaint it
    track: Track
    tab: Tab
    columns: Columns
    silent: bool


def ruler(canvas: Canvas, columns: Columns, page: range, more: bool) -> None:
    """Names the beats as bar.beat, and the mixer's columns. `more` steps lie to the right."""
    canvas.put(0, 0, "─" * canvas.width, "line")
    canvas.put(1, 0, " Grid ", "accent bold")
    steps, bar, free = columns.steps, columns.bar, 0
    for number in steps:
        x, (bars, within) = columns.x(number), divmod(number - 1, bar.steps)
        text = f" {bars + 1}.{within // bar.pulse_steps + 1} "
        crowds = 0 < (bar.steps - within) * columns.cell < len(text) and within
        if within % bar.pulse_steps == 0 and x >= free and not crowds:
            ink = ("page" if number in page else "dim") + " bold" * (not within)
            free = canvas.put(x, 0, text, ink, Hotspot(at(step=number))) - 1
    if steps.start > 1:
        canvas.put(columns.gutter - 2, 0, " ‹", "page bold", Hotspot(at(step=steps.start - 1)))
    if more:
        canvas.put(columns.x(steps.stop) - 1, 0, " ›", "page bold", Hotspot(at(step=steps.stop)))
    if columns.mixer:
        canvas.put(canvas.width - MIXER_WIDTH + 2, 0, " Vol ", "dim")
        canvas.put(canvas.width - 5, 0, " Pan ", "dim")


def sound_row(
    canvas: Canvas,
    row: SoundRow,
    selected: bool,
    mute_queued: bool,
    cursor: int | None,
    playhead: int,
    marked: range,
) -> None:
    """The cursor and the playhead are step numbers, or those of a register's stages."""
    sound, columns, y = row.sound, row.columns, canvas.height // 2
    still, lit = _still_row(row, canvas.width, canvas.height, canvas.blends)
    canvas.copy(still)
    ink = "accent bold reverse" if selected else "dim" if row.silent else "text"
    name = f" {fitted(sound.name, columns.gutter - 4)} "
    canvas.put(0, y, name, ink, Hotspot(double="rename_sound", right="audition"))
    ink = "queued bold" if mute_queued else "warning bold reverse" if sound.mute else "dim"
    hot = Hotspot(click="mute_sound", right="queue_mute_sound")
    canvas.put(columns.gutter - 2, y, "M▸" if mute_queued else "M", ink, hot)
    marked = range(0) if row.tab.stages else marked
    for number in (number for number in marked if number in columns.steps):
        canvas.put(columns.x(number) + 1, y, "░" * (columns.cell - 1), "page")
    for number, face in lit.items() if marked else ():
        _pad(canvas, row, number, face, "page" if number in marked else _role(row, face))
    if playhead in columns.steps:
        if playhead in lit:
            _pad(canvas, row, playhead, lit[playhead], "playhead")
        if not _in_gap(canvas, columns.x(playhead), y, "▸", "playhead"):
            canvas.restyle(columns.x(playhead), y, 1, "playhead bold reverse")
    if cursor is not None:
        label = lit[cursor].text if cursor in lit else ""
        canvas.put(columns.x(cursor), y, "[", "cursor bold")
        canvas.put(columns.x(cursor) + max(columns.cell, len(label) + 1), y, "]", "cursor bold")


def _in_gap(canvas: Canvas, x: int, y: int, glyph: str, ink: str) -> bool:
    """Draws a glyph between two pads, unless a label has run on over that place."""
    if is_free := canvas.cells[y][x][0] in " │─":
        canvas.put(x, y, glyph, ink)
    return is_free


@memo(lambda row, *_: (row.sound.id, row.columns.steps))
def _still_row(
    row: SoundRow, width: int, height: int, blends: bool
) -> tuple[Canvas, dict[int, PadFace]]:
    """The row's pads, and the faces of those that are on."""
    canvas, columns, sound = Canvas(width, height, blends=blends), row.columns, row.sound
    loop, lit = _lit(row)
    canvas.copy(_empty_row(columns, loop.intersection(columns.steps), width, height, blends))
    for number, face in lit.items():
        if not (row.tab.stages or face.outside) and sound.holds():
            _tail(canvas, row, number)
    for number, face in lit.items():
        _pad(canvas, row, number, face, _role(row, face))
        assert face.hot
        canvas.spot(columns.x(number), 0, columns.cell, height, face.hot)
    if columns.mixer:
        _mixer(canvas, sound, row.silent)
    return canvas, lit


def _role(row: SoundRow, face: PadFace) -> str:
    return "dim" if row.silent or face.outside else ""


def _rooms(row: SoundRow) -> dict[int, int]:
    """The cells for the label of each step that is shown and may play."""
    steps, cell = row.columns.steps, row.columns.cell
    on = [n for n in steps if row.tab.stages or row.sound.step_source.may_play(row.track.step(n))]
    following = zip(on, (*on[1:], steps.stop), strict=False)
    return {number: min((end - number) * cell - 1, _LONGEST_LABEL) for number, end in following}


def _lit(row: SoundRow) -> tuple[frozenset[int], dict[int, PadFace]]:
    """The numbers in the loop, and a face for each of those shown that is on."""
    sound, track, columns = row.sound, row.track, row.columns
    if row.tab.stages:
        stages = enumerate(step_faces.of_stages(sound, row.tuning, track, row.tab, "step", 1), 1)
        loop = frozenset(range(1, sound.turing.loop_length + 1))
        return loop, {n: face for n, face in stages if face.on and n in columns.steps}
    loop, lit = frozenset(track.loop(columns.bar)), {}
    for number, room in _rooms(row).items():
        control = step_faces.step_control(sound, track, row.tab, number)
        hot = Hotspot(at(step=number), "toggle", "", "type_value", control, drags=True)
        face = step_faces.of_step(sound, row.tuning, track, row.tab, number, loop, room, hot)
        label = (face.text + face.marks)[:room]
        lit[number] = replace(face, text=label, marks="") if face.text else face
    return loop, lit


@lru_cache(maxsize=64)
def _empty_row(
    columns: Columns, loop: frozenset[int], width: int, height: int, blends: bool
) -> Canvas:
    """A row with every step off. Every other beat is lighter, and a line starts each bar."""
    canvas, wide, y = Canvas(width, height, blends=blends), columns.cell - 1, height // 2
    for number in columns.steps:
        x, lighter = columns.x(number), columns.beat(number) % 2 == 0
        if columns.starts_bar(number) and number > columns.steps.start:
            for line in range(height):
                canvas.put(x, line, "│", "line")
        if number in loop and not blends:
            canvas.put(x + 1, y, "·" * wide if lighter else "·", "dim")
        elif number in loop:
            for line, glyph in enumerate("▄█" if height > 1 else "▆"):
                canvas.put(x + 1, line, glyph * wide, "line" if lighter else "pad")
        elif blends:
            canvas.put(x + 1, y, "·", "line" if lighter else "pad")
        canvas.spot(x, 0, columns.cell, height, Hotspot(at(step=number), "toggle", drags=True))
    return canvas


def _tail(canvas: Canvas, row: SoundRow, number: int) -> None:
    """A line over the steps for which a note is held."""
    columns = row.columns
    end = min(number + int(row.track.step(number).longest), columns.steps.stop)
    for held in range(number + 1, end):
        x = columns.x(held)
        for y in range(canvas.height):
            line = "─" if y == canvas.height // 2 else " "
            canvas.put(x, y, line * columns.cell, "dim" if row.silent else "glow5")


def _pad(canvas: Canvas, row: SoundRow, number: int, face: PadFace, role: str) -> None:
    cell, x = row.columns.cell, row.columns.x(number) + 1
    pads.draw(
        canvas,
        x,
        0,
        (cell - 1, canvas.height),
        replace(face, text=face.text[: cell - 1]),
        role,
        row.silent,
    )
    if rest := face.text[cell - 1 :]:
        ink = role or f"glow{max(round(2 + 6 * face.level), 6)}"
        for y in range(canvas.height):
            text = rest * (y == canvas.height // 2)
            covered = len(rest) if len(rest) == 1 else -(-len(rest) // cell) * cell
            canvas.put(x + cell - 1, y, text.ljust(covered), f"{ink} bold")


def _mixer(canvas: Canvas, sound: Sound, silent: bool) -> None:
    x, y = canvas.width - MIXER_WIDTH + 1, canvas.height // 2
    volume, pan = (SettingControl.of("sound", sound.name, name) for name in ("volume", "pan"))
    gauges.slider(
        canvas, x, y, _SLIDER, step_faces.reading(sound, "volume"), "dim" if silent else "glow5"
    )
    canvas.spot(x, y, _SLIDER, 1, Hotspot(at(asking=volume), "", "ask", "", volume, (20, 0)))
    amount = round(abs(sound.pan) * 100)
    text = "·" if not amount else f"‹{amount}" if sound.pan < 0 else f"{amount}›"
    hot = Hotspot(at(asking=pan), "", "ask", "", pan, (20, 0))
    canvas.put(x + _SLIDER + 1, y, text.center(5), "text" if amount else "dim", hot)


def lane_title(canvas: Canvas, name: str, value: str) -> None:
    canvas.put(0, 0, "├" + "─" * (canvas.width - 2) + "┤", "line")
    x = canvas.put(2, 0, f" {fitted(name, canvas.width // 2)}{':' * bool(value)} ", "text bold")
    if value:
        canvas.put(x, 0, f"‹ {value} › ", "accent", Hotspot(click="choose_lane"))


def lane(canvas: Canvas, row: SoundRow, cursor: int | None) -> None:
    """One value of each step that is on, as a bar above its figure."""
    canvas.copy(_still_lane(row, canvas.width, canvas.height, canvas.blends))
    if cursor is not None:
        x, y = row.columns.x(cursor), canvas.height - 1
        _in_gap(canvas, x, y, "[", "cursor bold")
        _in_gap(canvas, x + row.columns.cell, y, "]", "cursor bold")


@memo(lambda *_: None)
def _still_lane(row: SoundRow, width: int, height: int, blends: bool) -> Canvas:
    canvas, columns = Canvas(width, height, blends=blends), row.columns
    rows, wide = max(height - 1, 1), columns.cell - 1
    values = step_faces.lane_values(row.sound, row.tuning, row.track, row.tab, _rooms(row))
    for number in columns.steps:
        x = columns.x(number)
        canvas.spot(x, 0, columns.cell, height, Hotspot(at(step=number)))
        if number not in values:
            canvas.put(x + 1, height - 1, "·" * (columns.beat(number) % 2 == 0), "line")
    for number, value in values.items():
        x = columns.x(number) + 1
        ink = "dim" if row.silent else "accent" if value.is_set else "glow4"
        _bar(canvas, x, wide, rows, value, ink)
        if height > 1 or value.level is None:
            canvas.put(x, height - 1, value.text.center(wide), "text" if value.is_set else "dim")
        hot = Hotspot(at(step=number), "", "type_value", "reset", value.control, (0, max(rows, 8)))
        canvas.spot(x - 1, 0, columns.cell, height, hot)
    return canvas


def _bar(
    canvas: Canvas, x: int, width: int, rows: int, value: step_faces.LaneValue, ink: str
) -> None:
    """A bar from the foot or from the middle, or a dash at a note's height."""
    if value.level is None:
        return
    top = 1 + round(value.level * (8 * rows - 2))  # in eighths, so that there is always some
    if value.shape == "foot" or rows == 1:
        for row in range(rows):
            canvas.put(x, rows - 1 - row, _EIGHTHS[min(max(top - 8 * row, 0), 8)] * width, ink)
        return
    level = min(int(value.level * 2 * rows), 2 * rows - 1)  # in half rows
    ends = (level, level) if value.shape == "dash" else sorted((level, rows - (level < rows)))
    for row in range(rows):
        low, high = (ends[0] <= 2 * row + half <= ends[1] for half in (0, 1))
        flat = value.shape == "middle" and value.level == 0.5
        glyph = "─" if flat and (low or high) else " ▄▀█"[low + 2 * high]
        canvas.put(x, rows - 1 - row, glyph * width, ink)
