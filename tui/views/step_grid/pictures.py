"""The Grid, laid out as pictures."""

from collections.abc import Iterator, Mapping

from rich.cells import cell_len
from textual.geometry import Region

from engine.model.bars.metre import Metre
from engine.model.project import Strip
from engine.model.sound import Sound
from tui.painters import bars, step_rows
from tui.painters.canvas import Canvas, Hotspot, Picture, at
from tui.painters.gauges import FADER_WIDTH, FADERS
from tui.painters.memo import memo
from tui.painters.step_rows import Columns, SoundRow
from tui.tabs import TRIG
from tui.views import rack_layout, rack_parts
from tui.views.state import ViewState
from tui.views.step_grid import layout
from tui.views.step_sources import source_view
from tui.wording import spoken

Line = tuple[int, Sound | None]  # a strip's index, and one of its sounds or else its heading

_BORDERS = 4  # rows: the tabs, the ruler, the lane's title and the foot
_PANEL = 7  # rows that a panel or the faders need
_WIDEST_PANEL = 76
_SCROLLS = 3  # to pass a window's height


class GridPictures:
    """Remembers how far things are scrolled, so that they move only when they must."""

    def __init__(self) -> None:
        self._first_line, self._first_page = 0, 1
        self._shown: tuple[Columns, dict[int, Sound]] | None = None  # the sounds are by their row

    def pad_from(self, sound: Sound, step: int, across: int, down: int) -> tuple[Sound, int]:
        """The sound and step on the screen that are nearest to some cells away from a pad."""
        assert self._shown
        columns, sounds = self._shown
        y = next((y for y, each in sounds.items() if each.id == sound.id), 0) + down
        nearest = sounds[min(sounds, key=lambda row: abs(row - y))] if sounds else sound
        return nearest, columns.step_at(columns.x(step) + columns.cell // 2 + across)

    def of(self, state: ViewState, area: Region, marked: Mapping[str, range]) -> list[Picture]:
        """`marked` are the numbers of the selected steps, by sound id."""
        strips, selection, sound = state.project.strips, state.selection, state.maybe_sound
        lines = lines_of(state)
        each, lane = layout.heights(area.height - _BORDERS, len(strips), len(lines) - len(strips))
        has_panel = bool(sound and (selection.fader is not None or selection.tab(sound).rows))
        lane = max(lane, _PANEL - 1) if has_panel else lane
        sizes = [each if own else 1 for _, own in lines]
        room = max(area.height - _BORDERS - lane, each)
        shown = self._scrolled(sizes, room, cursor_line(state, lines))
        box = Region(area.x, area.y + 1, area.width, min(sum(sizes), room) + lane + _BORDERS - 1)
        inside = Region(box.x + 1, box.y, box.width - 2, 1)
        columns, reach = self._columns(state, inside.width)
        page = selection.page_steps(sound) if sound else range(0)
        above, below = (
            sum(own is not None for _, own in part)
            for part in (lines[: shown.start], lines[shown.stop :])
        )
        pictures = [
            *rack_parts.tab_bar(state, area),
            Picture(*box, _frame, (above, below), layer=0),
            Picture(*inside, step_rows.ruler, (columns, page, reach >= columns.steps.stop)),
        ]
        y, audible = box.y + 1, state.project.audible()
        self._shown = columns, {}
        for index in shown:
            place, own = lines[index]
            strip, line = strips[place], Region(inside.x, y, inside.width, sizes[index])
            if own:
                steps = marked.get(own.id, range(0))
                pictures.append(_row(state, strip, own, columns, strip.id in audible, steps, line))
                self._shown[1][y] = own
            else:
                pictures += _heading(state, place, line)
            y += sizes[index]
        foot = Region(box.x, box.bottom - lane - 2, box.width, lane + 1)
        return [*pictures, *(_panel(state, foot) if has_panel else _lane(state, columns, foot))]

    def _scrolled(self, sizes: list[int], room: int, cursor: int) -> range:
        """The lines that are shown. They scroll by a part of the window at once, since even one
        line's scroll sends the terminal every row."""
        shown = rack_layout.window(sizes, room, self._first_line, cursor)
        if way := (shown.start > self._first_line) - (cursor < self._first_line):
            first = max(shown.start + way * (len(shown) // _SCROLLS), 0)
            shown = rack_layout.window(sizes, room, first, cursor)
        self._first_line = shown.start
        return shown

    def _columns(self, state: ViewState, width: int) -> tuple[Columns, int]:
        """With them, the last step of the longest loop."""
        bar, sound = state.project.bar, state.maybe_sound
        names, ends = zip(*(_extent(strip, bar) for strip in state.project.strips), strict=True)
        page = bar.pages.page_of(state.selection.column(sound)) if sound else self._first_page
        first, page = (min(number, bar.pages.last) for number in (self._first_page, page))
        columns = _fitting(width, max(names), bar, max(ends), first, page)
        self._first_page = bar.pages.page_of(columns.steps.start)
        return columns, max(ends)


_fitting = memo(lambda *_: None)(layout.columns)


def lines_of(state: ViewState) -> list[Line]:
    folded = state.selection.folded
    return [
        (index, sound)
        for index, strip in enumerate(state.project.strips)
        for sound in (None, *(() if strip.id in folded else strip.sounds))
    ]


def cursor_line(state: ViewState, lines: list[Line]) -> int:
    """The line of the selected sound, or the heading of a strip that shows none."""
    strip, sound = state.strip, state.maybe_sound
    if strip.id in state.selection.folded:
        sound = None
    strips = state.project.strips
    return next(
        n for n, (place, own) in enumerate(lines) if strips[place] is strip and own is sound
    )


@memo(lambda strip, _: strip.id)
def _extent(strip: Strip, bar: Metre) -> tuple[int, int]:
    """The width of the longest name, and the last step of any loop."""
    tracks = (strip.current.track(sound.id) for sound in strip.sounds)
    name = max((cell_len(sound.name) for sound in strip.sounds), default=0)
    return name, max((max(track.loop(bar)) for track in tracks), default=1)


def _frame(canvas: Canvas, above: int, below: int) -> None:
    canvas.frame("line")
    x, y = 2, canvas.height - 1
    for count, arrow, action in ((above, "↑", "previous_strip"), (below, "↓", "next_strip")):
        if count:
            x = canvas.put(x, y, f" {arrow} {count} more ", "page", Hotspot(click=action)) + 1
    canvas.put(x, y, " + sound ", "dim", Hotspot(click="add_sound"))


def _heading(state: ViewState, index: int, box: Region) -> list[Picture]:
    strip, whole = state.project.strips[index], box.grow((0, 1, 0, 1))
    if strip.id in state.selection.folded:
        parts = list(rack_parts.folded(state, index, whole))
    else:
        parts = list(rack_parts.heading(state, index, whole))
        parts.append(Picture(*box, bars.label, ("─" * box.width, "line"), layer=0))
    return [part._replace(select=at(strip=strip.id)) for part in parts]


def _row(
    state: ViewState,
    strip: Strip,
    sound: Sound,
    columns: Columns,
    audible: bool,
    marked: range,
    box: Region,
) -> Picture:
    """A row shows the triggers, the notes or a register's gates. It shows a register's steps only
    while the cursor is among them."""
    selection = state.selection
    selected, tab = sound.id == selection.sound_id, selection.grid_tab(sound)
    first = source_view(sound).first_tab(sound)
    tab = TRIG if selected and first.stages and not tab.stages else first
    track, silent = strip.current.track(sound.id), sound.mute or not audible
    row = SoundRow(sound, rack_parts.tuning_of(state.project), track, tab, columns, silent)
    on_pads = selected and selection.fader is None and not selection.tab(sound).rows
    playhead = (state.playhead(strip, sound) or (0, 0))[tab.stages]
    arguments = (
        *(row, selected, state.mute_queued("sound", sound)),
        selection.column(sound) if on_pads else None,
        playhead if playhead in columns.steps else 0,
        marked,
    )
    return Picture(
        *box, step_rows.sound_row, arguments, at(strip=strip.id, sound=sound.id, stages=tab.stages)
    )


def _lane(state: ViewState, columns: Columns, box: Region) -> Iterator[Picture]:
    strip, sound, selection = state.strip, state.maybe_sound, state.selection
    title, rest = box.split_horizontal(1)
    if sound is None or strip.id in selection.folded:
        return
    tab, track = selection.tab(sound), strip.current.track(sound.id)
    value = "pitch" if tab.stages else {"active": "velocity"}.get(tab.field, tab.field)
    yield Picture(*title, step_rows.lane_title, (sound.name, spoken(value) + " lock" * tab.locks))
    row = SoundRow(sound, rack_parts.tuning_of(state.project), track, tab, columns, sound.mute)
    arguments = row, selection.column(sound)
    yield Picture(*rest.shrink((0, 1, 0, 1)), step_rows.lane, arguments)


def _panel(state: ViewState, box: Region) -> Iterator[Picture]:
    """The strip's faders, or a tab's rows of settings, take the lane's place."""
    inside = box.shrink((0, 1, 0, 1))
    if state.selection.fader is not None:
        count = min(len(FADERS), inside.width // FADER_WIDTH)
        yield Picture(*box._replace(height=1), step_rows.lane_title, (state.strip.name, ""))
        below = inside.shrink((1, 0, 0, 0))._replace(width=count * FADER_WIDTH)
        yield rack_parts.faders(state, state.strip, below)
    else:
        width = min(inside.width, _WIDEST_PANEL)
        yield rack_parts.card(
            state, state.strip, state.sound, inside._replace(width=width), range(0)
        )
