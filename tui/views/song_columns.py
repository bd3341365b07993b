"""The song table's columns, and what a slice shows in each."""

from collections.abc import Iterable
from operator import attrgetter
from typing import Any, NamedTuple

from rich.cells import cell_len

from engine.model.arrangement import pinning
from engine.model.arrangement.song import Slice
from engine.model.fields import fields_of
from engine.model.project import Project
from engine.model.sound import Sound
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


_live = memo(lambda _: None)(pinning.live)


@memo(lambda _, __: None)
def columns(project: Project, added: str) -> list[Column]:
    """The strips, then the sounds that a slice pins or mutes, and the one whose id is `added`, then
    the slices' other settings."""
    used = {added}
    for row in project.song.slices:
        used.update(row.cells, (key for key, mute in row.sound_mutes.items() if mute))
    snapshots = project.song.snapshots
    sounds = (sound for sound in project.sounds() if sound.id in used)
    others = (name for name in fields_of(Slice) if name not in [column.field for column in OWN])
    return [
        *OWN,
        *(_fitted_column(s.name, "part", "pattern", s.patterns) for s in project.strips),
        *(_fitted_column(s.name, "cell", "snapshot", snapshots.get(s.id, ())) for s in sounds),
        *(_setting_column(project, name) for name in others),
    ]


def _setting_column(project: Project, name: str) -> Column:
    field = fields_of(Slice)[name]
    values = {getattr(row, name) for row in project.song.slices} - {field.default}
    longest = max(map(cell_len, (name, *map(field.kind.show, values))))
    return Column(name.capitalize(), "slice", name, width=min(longest + 1, _WIDEST_CELL))


def pinned_in(project: Project, row: Slice, column: Column) -> list[Sound]:
    """The sounds of a column that a slice has snapshots of. The slice's own columns have all."""
    sounds: Iterable[Sound] = project.sounds()
    if column.scope == "part":
        sounds = project.strip_named(column.part).sounds
    elif column.scope == "cell":
        sounds = [project.sound_named(column.part)]
    return [sound for sound in sounds if sound.id in row.cells]


def differing_in(project: Project, row: Slice, column: Column) -> list[Sound]:
    """Those of them whose snapshots differ from the live sound."""
    differing = _differing(project, row)
    return [s for s in pinned_in(project, row, column) if s.id in differing] if differing else []


@memo(lambda _, row: row.id)
def _differing(project: Project, row: Slice) -> set[str]:
    return {sound.id for sound in pinning.differing(_live(project), row)} if row.cells else set()


def _fitted_column(part: str, scope: str, field: str, choices: Iterable[Any]) -> Column:
    """A column just wide enough for its choices and marks, so that more strips are in
    sight."""
    longest = max((cell_len(choice.name) + 2 for choice in choices), default=0)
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
        return Cell(index, width, row.name, "text bold", differs=bool(_differing(project, row)))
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
        bool(column.part and differing_in(project, row, column)),
    )
