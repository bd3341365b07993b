"""A sound's card: its name, its tab, a grid or a panel, and its pages."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from rich.cells import cell_len

from engine.model.bars.metre import Metre
from engine.model.names import folded
from engine.model.pattern import Track
from engine.model.project import Project
from engine.model.sound import Sound
from tui.control import SettingControl
from tui.painters import pads, step_faces
from tui.painters.canvas import Canvas, Hotspot, at, fitted
from tui.painters.memo import memo
from tui.painters.pads import PadFace
from tui.painters.plots import Box
from tui.painters.rows import ReadRow, setting_row
from tui.tabs import Tab

_PANEL_ROWS = 20  # columns, beside a drawing
_GRID_AT = 1, 2  # within the frame, below the tab's name

Drawing = tuple[Callable[..., None], tuple[Any, ...]]


@dataclass(frozen=True)
class Header:
    sound: Sound
    selected: bool
    silent: bool  # for whatever reason
    mute_queued: bool


def card_size(pad_size: tuple[int, int]) -> tuple[int, int]:
    return 4 * pad_size[0] + 7, 4 * pad_size[1] + 3


def grid_card(
    canvas: Canvas,
    header: Header,
    tuning: Project,  # only its scale, seed and metre, so that other edits do not repaint it
    track: Track,
    tab: Tab,
    page: int,
    cursor: int | None,
    playhead: tuple[int, int] | None,
    marked: range,  # the numbers of the selected steps
) -> None:
    step, stage = playhead or (0, 0)
    here, pad = tuning.bar.pages.place(step) if step else (0, -1)
    playing = stage - 1 if tab.stages else pad if here == page else -1
    shape = canvas.width, canvas.height, canvas.blends
    still, faces = _still_card(header, shape, tuning, track, tab, page, here)
    canvas.copy(still)
    for index, number in enumerate(() if tab.stages else tuning.bar.pages.steps(page)):
        if number in marked:
            pads.select(canvas, _GRID_AT, _pad_size(canvas), faces[index], index, header.silent)
    pads.point(canvas, _GRID_AT, _pad_size(canvas), faces, cursor, playing, header.silent)


@memo(lambda header, *_: header.sound.id)
def _still_card(
    header: Header,
    shape: tuple[int, int, bool],
    tuning: Project,
    track: Track,
    tab: Tab,
    page: int,
    playing_page: int,
) -> tuple[Canvas, tuple[PadFace, ...]]:
    """Draws a card without the cursor and the playhead, which move far more often than the rest."""
    canvas, sound = Canvas(*shape[:2], blends=shape[2]), header.sound
    _frame(canvas, header)
    _tab(canvas, tab)
    if tab.stages:
        faces = step_faces.of_stages(sound, tuning, track, tab)
        _turing_state(canvas, sound)
    else:
        faces = _steps(sound, tuning, track, tab, page, _pad_size(canvas)[0])
        _pages(canvas, track, tuning.bar, page, playing_page)
    pads.grid(canvas, _GRID_AT, _pad_size(canvas), faces, header.silent)
    return canvas, faces


def _pad_size(card: Canvas) -> tuple[int, int]:
    return (card.width - 7) // 4, (card.height - 3) // 4


def panel_card(
    canvas: Canvas,
    header: Header,
    tab: Tab,
    rows: tuple[ReadRow, ...],
    cursor: int | None,
    drawing: Drawing | None,
) -> None:
    _frame(canvas, header)
    room, inner = canvas.height - 2, canvas.width - 3
    width = max(_PANEL_ROWS, inner * 3 // 5 if inner > 50 else 0) if drawing else inner
    first = min(max((cursor or 0) - room // 2, 0), max(len(rows) - room, 0))
    for y, line in enumerate(rows[first : first + room], 1):
        setting_row(canvas, 1, y, width, line, line.index == cursor, 9 if drawing else 12)
    more = "↑" * (first > 0) + "↓" * (first + room < len(rows))
    canvas.put(2, canvas.height - 1, f" {tab.name} {more}".rstrip() + " ", "accent bold")
    if drawing:
        box: Box = (width + 3, 1, inner - width - 2, room)
        drawing[0](canvas, box, *drawing[1])


def _frame(canvas: Canvas, header: Header) -> None:
    sound = header.sound
    canvas.frame(
        "accent" if header.selected else "line", heavy=header.selected and not canvas.blends
    )
    end = canvas.width - 1
    if sound.mute or header.mute_queued:
        badge, ink = ("M▸", "queued bold") if header.mute_queued else ("M", "warning bold reverse")
        end = canvas.put_right(end - 1, 0, badge, ink, Hotspot(click="mute_sound"))
    name = fitted(sound.name, end - 3)
    ink = "accent bold" if header.selected else "dim" if header.silent else "text bold"
    x = canvas.put(1, 0, f" {name} ", ink, Hotspot(double="rename_sound", right="audition"))
    if source := _source(sound, end - x - 3):
        canvas.put(x, 0, f"· {source} ", "dim", Hotspot(click="presets", right="engine"))


def _source(sound: Sound, room: int) -> str:
    """A sound's file, preset or engine: as many whole words as fit, unless they only repeat its
    name."""
    for source in (PurePath(sound.sample).stem, sound.preset, sound.engine):
        words = source.split() if source and folded(source) != folded(sound.name) else []
        while words and cell_len(" ".join(words)) > room:
            words.pop()
        if words:
            return " ".join(words)
    return ""


def _tab(canvas: Canvas, tab: Tab) -> None:
    """The name of the value that the pads show, between arrows to its neighbours."""
    name = fitted(tab.name, canvas.width - 6)
    x = (canvas.width - len(name)) // 2 - 2
    x = canvas.put(x, 1, "‹ ", "dim", Hotspot(click="previous_tab"))
    x = canvas.put(x, 1, name, "text", Hotspot(click="choose_lane"))
    canvas.put(x, 1, " ›", "dim", Hotspot(click="next_tab"))


def _steps(
    sound: Sound, tuning: Project, track: Track, tab: Tab, page: int, width: int
) -> tuple[PadFace, ...]:
    loop, found = set(track.loop(tuning.bar)), []
    for index, number in enumerate(tuning.bar.pages.steps(page)):
        on = sound.step_source.may_play(track.step(number))
        click = {"active": "toggle", "note": "cycle_note"}.get(tab.field, "" if on else "toggle")
        right = "type_value" if tab.field == "active" else "reset"
        control = step_faces.step_control(sound, track, tab, number)
        hot = Hotspot(at(pad=index), click, "", right, control)
        found.append(step_faces.of_step(sound, tuning, track, tab, number, loop, width, hot))
    return tuple(found)


def _pages(canvas: Canvas, track: Track, bar: Metre, current: int, playing: int) -> None:
    """A number for a page with triggers, a dash for an empty one, a dot beyond the loop. If
    there are more than fit, the last ones are shown once the current page is among them."""
    in_loop = set(map(bar.pages.page_of, track.loop(bar)))
    used = set(map(bar.pages.page_of, track.triggers()))
    shown = range(1, min(bar.pages.last, (canvas.width - 3) // 2, 9) + 1)
    if current not in shown:
        count = (canvas.width - 3) // 3
        last = min(current + count // 2, bar.pages.last)
        shown = range(max(last - count, 0) + 1, last + 1)
    y = canvas.height - 1
    x = canvas.put(1, y, " ")
    for page in shown:
        glyph = str(page) if page in used or page == current else "–" if page in in_loop else "·"
        role = (
            "accent" if page in used and page in in_loop else "dim" if page in in_loop else "line"
        )
        ink = "page bold reverse" if page == current else role
        click = "" if page in in_loop else "extend_to_page"
        x = canvas.put(x, y, glyph, ink, Hotspot(at(page=page), click))
        leads = playing == page + 1 and len(in_loop) > 1
        x = canvas.put(x, y, "▸" if leads else " ", "playhead")
    if playing == shown.start and len(in_loop) > 1:
        canvas.put(1, y, "▸", "playhead")
    if max(used, default=0) >= shown.stop:
        canvas.put(x - 1, y, "›", "accent")


def _turing_state(canvas: Canvas, sound: Sound) -> None:
    turing, y = sound.turing, canvas.height - 1
    hot = Hotspot(click="turing_lock", control=SettingControl.of("turing", sound.name, "stability"))
    if turing.locked:
        canvas.put(2, y, " LOCKED ", "queued bold reverse", hot)
    else:
        canvas.put(2, y, f" Turing {turing.stability:.0%} ", "dim", hot)
