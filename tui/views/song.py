"""The song table: a row for each slice, and a column for each strip and each sound in use."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from rich.cells import cell_len
from textual.geometry import Region

from engine.commands import words
from engine.commands.selection.slices import Slices
from engine.commands.selection.things import Area, Item
from engine.model.arrangement.arranging import running_time
from engine.model.arrangement.bars import song_bars
from engine.model.arrangement.song import Slice
from engine.model.errors import listed
from engine.model.sound import Sound
from tui.control import SettingControl, Words
from tui.painters import bars, table
from tui.painters.canvas import Picture, at
from tui.painters.memo import memo
from tui.painters.table import Cell
from tui.views import rack_layout, selecting
from tui.views.selecting import Selecting
from tui.views.song_columns import (
    OWN,
    Column,
    beyond,
    cells_of,
    columns,
    differing_in,
    pinned_in,
)
from tui.views.state import ViewState
from tui.wording import counted

_MOST_PADDING = 4  # columns
_OUTLINE = 3  # rows


class SongTable(Selecting):
    TOPIC = "Song"
    SIDEWAYS = False

    def __init__(self) -> None:
        self.row = self.column = 0
        self.added = ""  # the id of a sound whose column is shown, though no slice uses it
        self._first_row = self._first_column = 0

    def columns(self, state: ViewState) -> list[Column]:
        return columns(state.project, self.added)

    def show_sound(self, state: ViewState, sound: Sound) -> None:
        self.added = sound.id
        places = [(column.scope, column.part) for column in self.columns(state)]
        self.select(state, {"column": places.index(("cell", sound.name))})

    def pinned(self, state: ViewState) -> list[Sound]:
        """The sounds under the cursor that the slice has snapshots of."""
        row = self.slice(state)
        return pinned_in(state.project, row, self.columns(state)[self.column]) if row else []

    def differing(self, state: ViewState) -> list[Sound]:
        row = self.slice(state)
        return differing_in(state.project, row, self.columns(state)[self.column]) if row else []

    def slice(self, state: ViewState) -> Slice | None:
        slices = state.project.song.slices
        self.row = max(min(self.row, len(slices) - 1), 0)
        self.column = min(self.column, len(self.columns(state)) - 1)
        return slices[self.row] if slices else None

    def control(self, state: ViewState, field: str = "") -> SettingControl | None:
        row = self.slice(state)
        return self.columns(state)[self.column].control(row, field) if row else None

    def move(self, state: ViewState, across: int, down: int) -> int:
        self.select(state, {"row": self.row + down, "column": self.column + across})
        return 0

    def jump(self, state: ViewState, by: int) -> None:
        """Moves to the next or the previous strip."""
        stops = [0, *(n for n, c in enumerate(self.columns(state)) if c.scope == "part")]
        here = max(place for place, stop in enumerate(stops) if stop <= self.column)
        self.select(state, {"column": stops[(here + by) % len(stops)]})

    def select(self, state: ViewState, place: Mapping[str, Any]) -> None:
        """The Rack's selection follows, so that keys for a sound act on this column's."""
        self.row, self.column = place.get("row", self.row), max(place.get("column", self.column), 0)
        self.slice(state)
        project, column = state.project, self.columns(state)[self.column]
        if column.scope == "cell":
            sound = project.sound_named(column.part)
            self.added = sound.id  # so that emptying its last cell does not take the column away
            state.selection.strip_id, state.selection.sound_id = (
                project.strip_of(sound).id,
                sound.id,
            )
        elif column.scope == "part":
            state.selection.strip_id = project.strip_named(column.part).id

    def things(self, state: ViewState) -> Slices:
        return Slices(state.project)

    def can_select(self, state: ViewState) -> bool:
        return self.slice(state) is not None

    def cell(self, state: ViewState) -> selecting.Cell:
        return selecting.Cell(self.row, self.row + 1, 0)

    def go_to_item(self, state: ViewState, item: Item, time: float) -> None:
        self.select(state, {"row": int(item.start)})

    def value_name(self, state: ViewState) -> str:
        column = self.columns(state)[self.column]
        if column.part:
            return words.join(column.scope, column.part, column.field)
        return column.field or "bars"

    def bar_around(self, state: ViewState, time: float) -> tuple[float, float]:
        """Here, the nearest thing to a bar is a slice."""
        return time, min(time + 1, len(state.project.song.slices))

    def heading(self, state: ViewState, area: Area, across: int, down: int) -> tuple[float, int]:
        return down, 0

    def enter(self, state: ViewState) -> Words | str | None:
        if self.slice(state) is None:
            return "link_slice"
        return "change_value" if self.column else "slice_go"

    def clear(self, state: ViewState) -> Words | str | None:
        return super().clear(state) if self.column else "remove_slice"

    def describe(self, state: ViewState) -> str:
        row = self.slice(state)
        if row is None:
            return "Enter adds the first slice"
        control = self.control(state)
        if (sounds := self.differing(state)) and not (control and control.scope == "slice"):
            names = listed([sound.name for sound in sounds])
            return f"{row.name} plays a snapshot that differs from the live sound: {names}"
        first = state.project.song.bars_before(self.row) + 1
        if control and control.scope != "slice":
            reading, mute = control.read(state.project), self.control(state, "mute")
            assert mute
            does = {"on": "mutes it", "off": "unmutes it"}.get(mute.read(state.project).text, "")
            what = (
                "" if reading.value == reading.field.default else f"{control.field} {reading.text}"
            )
            return f"{reading.title}: {', '.join(filter(None, (what, does))) or 'left as it is'}"
        return super().describe(state) or f"{row.name}: bars {first} to {first + row.bars - 1}"

    def hints(self, state: ViewState) -> list[tuple[str, str]]:
        if self.slice(state) is None:
            return [("toggle", "Add slice"), ("add_slice", "Empty slice"), ("back", "Rack")]
        control = self.control(state)
        cell = [("toggle", "Choose"), ("reset", "Empty")] if control else []
        cell += [("slice_mute", "Mute")] if control and control.scope != "slice" else []
        in_charge = state.project.mode == "song"
        return [
            *[("song", "Play the song")] * (not in_charge),
            *[("move_update", "Update")] * bool(self.differing(state)),
            *[("slice_unpin", "Unpin")] * bool(self.pinned(state)),
            ("slice_go", "Go"),
            *cell,
            ("link_slice", "Add slice"),
            ("duplicate", "Duplicate"),
            ("menu_copy", "Select"),
            ("move_up move_down", "Move"),
            ("back", "Rack"),
            ("add_slice", "New"),
            ("remove_slice", "Delete"),
            ("add_cell", "Sound's column"),
            *[("song", "End song mode")] * in_charge,
        ]

    def pictures(self, state: ViewState, area: Region) -> list[Picture]:
        project, slices = state.project, state.project.song.slices
        minutes, seconds = divmod(round(running_time(project)), 60)
        size = counted(len(slices), "slice"), counted(project.song.bars, "bar")
        facts = " · ".join((*size, f"{minutes}:{seconds:02}"))
        looping = ("loops", "accent") if project.song_loop else ("plays once", "dim")
        if slices and project.mode != "song":
            facts += " · not playing"
        if self.slice(state) is None:
            text = "No slices yet. Press Enter to add what is playing as one."
            frame = Picture(*area, table.frame, ("Song", facts, looping), layer=0)
            return [frame, bars.invitation(area, text, "link_slice")]
        all_columns = self.columns(state)
        name_width = min(
            max(OWN[0].width, *(cell_len(s.name) + 2 for s in slices)), area.width // 5
        )
        room = area.width - 2 - table.MARK_WIDTH - name_width
        spare = room - sum(column.width for column in all_columns[1:])
        extra = min(max(spare // max(sum(bool(c.part) for c in all_columns), 1), 0), _MOST_PADDING)
        widths = [name_width, *(c.width + extra * bool(c.part) for c in all_columns[1:])]
        across = rack_layout.window(widths[1:], room, self._first_column, max(self.column - 1, 0))
        down = rack_layout.window([1] * len(slices), area.height - 3, self._first_row, self.row)
        self._first_column, self._first_row = across.start, down.start
        shown = [(n, all_columns[n], widths[n]) for n in (0, *(n + 1 for n in across))]
        sides = range(across.start, 0, -1), range(across.stop + 1, len(widths))
        hidden = (beyond(all_columns, side) for side in sides)
        titles = tuple(
            Cell(n, w, c.title, "text bold" if c.scope == "part" else "dim", rule=c.scope == "part")
            for n, c, w in shown
        )
        x, width = area.x + 1 + table.MARK_WIDTH, area.width - 2 - table.MARK_WIDTH
        pictures = [
            Picture(*area, table.frame, ("Song", facts, looping, *hidden), layer=0),
            Picture(x, area.y + 1, width, 1, table.row, (titles, None, "")),
            *_counter(state, area),
        ]
        marked = self.marked(state)
        for y, index in enumerate(down, area.y + 2):
            row, place = slices[index], at(row=index)
            cells = cells_of(project, row, shown)
            if marked and marked.area.holds(index + 1, index, 0):
                cells = tuple(map(_selected, cells))
            cursor = self.column if index == self.row else None
            pictures.append(
                Picture(x, y, width, 1, table.row, (cells, cursor, "rename_slice"), place)
            )
            mark = Picture(
                area.x + 1,
                y,
                table.MARK_WIDTH,
                1,
                bars.label,
                (*_mark(state, row), "slice_go"),
                place,
            )
            pictures.append(mark)
        if area.height - 3 - len(down) >= _OUTLINE:
            box = Region(area.x + 2, area.bottom - 1 - _OUTLINE, area.width - 4, _OUTLINE)
            pictures += _outline(state, box, self.row)
        return pictures


def _selected(cell: Cell) -> Cell:
    return replace(cell, ink="page bold reverse", mark=cell.mark if cell.column else "•")


def _playing(state: ViewState) -> tuple[int, int] | None:
    """The index of the slice that is playing, and how many of its bars have passed."""
    song = state.play.song if state.info.playing else None
    index = state.project.song.index(song.slice) if song else None
    if song is None or index is None:
        return None
    length = state.project.song.slices[index].bars
    bar = state.bars.bar_at(state.play.tick) + state.play.bar_shift
    return index, min(max(bar - state.project.song.bars_before(index), 0), length - 1)


def _counter(state: ViewState, area: Region) -> Iterator[Picture]:
    if playing := _playing(state):
        text = f" Bar {playing[1] + 1} / {state.project.song.slices[playing[0]].bars} "
        x = area.right - len(text) - 2
        yield Picture(x, area.y, len(text), 1, bars.label, (text, "playhead bold"))


_song_bars = memo(lambda _: None)(song_bars)


def _outline(state: ViewState, box: Region, cursor: int) -> Iterator[Picture]:
    song = state.project.song
    slices = tuple((each.name, each.bars) for each in song.slices)
    lines = _song_bars(state.project)
    yield Picture(box.x, box.y + 1, box.width, 2, table.outline, (slices, lines, cursor))
    if playing := _playing(state):
        beat = lines.start_of(song.bars_before(playing[0]) + playing[1])
        x = box.x + int(box.width * beat / lines.start_of(song.bars))
        yield Picture(x, box.y, 1, 1, bars.label, ("▼", "playhead bold"))


def _mark(state: ViewState, row: Slice) -> tuple[str, str]:
    song = state.play.song if state.info.playing else None
    if song and song.slice == row.id:
        return "▸ NOW", "playhead bold"
    if song:
        return "→ NEXT" if song.next == row.id else "", "queued bold"
    slices, active = state.project.song.slices, state.project.song.index(state.project.song.active)
    follows = active is not None and slices[active + 1 : active + 2] == (row,)
    return (
        ("■ NOW", "accent bold")
        if state.project.song.active == row.id
        else ("→ NEXT" * follows, "dim")
    )
