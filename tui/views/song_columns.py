"""The song table's columns, and what a slice shows in each."""

from collections.abc import Iterable
from operator import attrgetter
from typing import Any, NamedTuple

from rich.cells import cell_len

from engine.model.arrangement.song import Slice
from engine.model.project import Project
from tui.control import SettingControl
from tui.painters.canvas import Offscreen, at
from tui.painters.memo import memo
from tui.painters.table import Cell

_NAME_WIDTH, _WIDEST_CELL = 9, 14


class Column(NamedTuple):
    title: str
    scope: str  # "" for the name
    field: str = ""
    part: str = ""  # the name of a strip or a sound
    width: int = 0

    def control(self, row: Slice, field: str = "") -> SettingControl | None:
        address = (row.name, self.part) if self.part else (row.name,)
        return SettingControl.of(self.scope, *address, field or self.field) if self.scope else None


OWN = (
    Column("Slice", "", width=_NAME_WIDTH),
    Column("Bars", "slice", "bars", width=5),
    Column("BPM", "slice", "bpm", width=6),
    Column("Loop", "slice", "loop", width=5),
)


@memo(lambda _: None)
def columns(project: Project) -> list[Column]:
    found = list(OWN)
    for strip in project.strips:
        found.append(_fitted_column(strip.name, "part", "pattern", strip.patterns))
        for sound in strip.sounds:
            kept = project.song.snapshots.get(sound.id, ())
            found.append(_fitted_column(sound.name, "cell", "snapshot", kept))
    return found


def _fitted_column(part: str, scope: str, field: str, choices: Iterable[Any]) -> Column:
    """A column just wide enough for its choices and a mute mark, so that more strips are in
    sight."""
    longest = max((cell_len(choice.name) + 1 for choice in choices), default=0)
    return Column(part, scope, field, part, min(max(cell_len(part), longest) + 1, _WIDEST_CELL))


def beyond(every: list[Column], numbers: range) -> Offscreen | None:
    """Names the strips among some columns, after the nearest column."""
    named = (every[n].title for n in numbers if n == numbers[0] or every[n].scope == "part")
    return Offscreen(tuple(named), at(column=numbers[0])) if numbers else None


def _mute_mark(project: Project, row: Slice, column: Column) -> str:
    """An unmute is marked only if some slice mutes that part: a captured slice unmutes all."""
    is_strip = column.scope == "part"
    key = (project.strip_named if is_strip else project.sound_named)(column.part).id
    mutes = attrgetter("strip_mutes" if is_strip else "sound_mutes")
    if (own := mutes(row).get(key)) is None:
        return ""
    return "M" if own else "○" if any(mutes(each).get(key) for each in project.song.slices) else ""


@memo(lambda _, row, __: row.id)
def cells_of(
    project: Project, row: Slice, shown: list[tuple[int, Column, int]]
) -> tuple[Cell, ...]:
    """A slice's cells in some columns, each given with its number and its width."""
    return tuple(_cell(project, row, *each) for each in shown)


def _cell(project: Project, row: Slice, index: int, column: Column, width: int) -> Cell:
    control = column.control(row)
    if control is None:
        return Cell(index, width, row.name, "text bold")
    reading = control.read(project)
    empty = reading.value == reading.field.default and column.field != "bars"
    text = "·" if empty else reading.text.removesuffix(" BPM")
    mark = _mute_mark(project, row, column) if column.part else ""
    ink = "line" if empty else "accent" if column.scope == "part" else "text"
    return Cell(
        index,
        width,
        text,
        ink,
        mark,
        column.scope == "part",
        control,
    )
