"""The breakpoint editor of an automation clip."""

from collections.abc import Iterator
from typing import Any

from textual.geometry import Region

from engine.commands.arrangement.clips import described
from engine.commands.selection.points import Points
from engine.commands.selection.things import Area, Item
from engine.model.arrangement import automation
from engine.model.arrangement.timeline import AutomationContent, Clip, Point
from engine.model.fields import Field
from engine.model.kinds import Choice
from engine.model.notes import spelt
from tui.control import SettingControl, Words
from tui.painters.canvas import Picture
from tui.painters.lanes import LaneBlock, Viewport
from tui.views.state import ViewState
from tui.views.timeline.clips import TimelineView, within
from tui.views.timeline.lanes import Lanes
from tui.wording import counted, label_of, spoken


class Breakpoints(Lanes):
    """Rows are levels of the setting's fader. A point is chosen by its beat alone."""

    GUTTER = 10
    SELECTS_ROWS = False

    def __init__(self, parent: TimelineView, clip: int) -> None:
        super().__init__(parent, 0.125)
        self._home, self._key, self._levels = parent, clip, 17
        self._drawn = False  # only then is it known how many levels there are

    def _found(self, state: ViewState) -> tuple[Clip, Field, tuple[Point, ...]] | None:
        for clip in self._home.sequence(state).clips if self._home.applies(state) else ():
            if clip.id == self._key and isinstance(clip.content, AutomationContent):
                found = automation.resolve(state.project, clip.content.target)
                return (clip, found[0], clip.content.points) if found else None
        return None

    def applies(self, state: ViewState) -> bool:
        return self._found(state) is not None

    def _parts(self, state: ViewState) -> tuple[Clip, Field, tuple[Point, ...]]:
        found = self._found(state)
        assert found
        return found

    def _value(self, field: Field, row: int) -> Any:
        return field.kind.at(1 - row / (self._levels - 1))

    def _row_of(self, field: Field, value: Any) -> int:
        return round((1 - field.kind.position(value)) * (self._levels - 1))

    def _level(self, state: ViewState, row: int) -> str:
        field = self._parts(state)[1]
        return spelt(field.kind, self._value(field, row), state.project.tuning)

    def title(self, state: ViewState) -> tuple[str, str]:
        clip, _, points = self._parts(state)
        return clip.name, f"{described(state.project, clip)} · {counted(len(points), 'point')}"

    def rows(self, state: ViewState) -> int:
        return self._levels

    def row_label(self, state: ViewState, row: int) -> tuple[str, bool]:
        field = self._parts(state)[1]
        value = self._value(field, row)
        few = isinstance(field.kind, Choice)  # then many rows have one value, which is named once
        named = row == self._row_of(field, value) if few else row % 2 == 0
        return self._level(state, row) if named or row == self.row else "", False

    def blocks(self, state: ViewState, start: float, end: float) -> Iterator[LaneBlock]:
        _, field, points = self._parts(state)
        for number, point in enumerate(points, 1):
            if start <= point.beat < end:
                row = self._row_of(field, automation.legal(field, point.value))
                yield LaneBlock(number, point.beat, 0, row)

    def chosen(self, state: ViewState) -> LaneBlock | None:
        here = list(self.blocks(state, self.beat, self.cell_end(state)))
        return min(here, key=lambda b: (b.key != self._held, abs(b.row - self.row)), default=None)

    def things(self, state: ViewState) -> Points:
        return Points(state.project, self._parts(state)[0].name)

    def value_name(self, state: ViewState) -> str:
        return "value"

    def thing_row(self, row: int) -> int:
        return 0

    def heading(self, state: ViewState, area: Area, across: int, down: int) -> tuple[float, int]:
        return super().heading(state, area, across, 0)[0], round(-100 * down / (self._levels - 1))

    def go_to_item(self, state: ViewState, item: Item, time: float) -> None:
        self.beat, self._held = self.time_grid(state).floor(time), item.key
        if item.value:
            field = self._parts(state)[1]
            self.row = self._row_of(field, automation.legal(field, item.value.value))

    def playhead(self, state: ViewState) -> float | None:
        return within(self._parts(state)[0], self._home.playhead(state))

    def bounds(self, state: ViewState) -> tuple[float, float]:
        clip = self._parts(state)[0]
        return clip.offset, clip.offset + clip.length

    def curve(self, state: ViewState, viewport: Viewport) -> tuple[float, ...]:
        _, field, points = self._parts(state)
        beats = (viewport.beat(dot / 2) for dot in range(2 * self._cells))
        return tuple(field.kind.position(automation.value_at(field, points, b)) for b in beats)

    def pictures(self, state: ViewState, area: Region) -> list[Picture]:
        self._levels = (area.height - 4) | 1  # odd, so that there is a middle
        if not self._drawn and (first := self.chosen(state)):
            self.row = first.row
        self.row, self._drawn = min(self.row, self._levels - 1), True
        return super().pictures(state, area)

    def control(self, state: ViewState) -> SettingControl | None:
        block = self.chosen(state)
        return (
            SettingControl.of("point", self._parts(state)[0].name, block.key, "value")
            if block
            else None
        )

    def enter(self, state: ViewState) -> Words:
        """A point at the cursor: a new one, or the one on this beat."""
        clip, block, level = self._parts(state)[0], self.chosen(state), self._level(state, self.row)
        return (
            ("point", "move", clip.name, block.key, block.start, level)
            if block
            else ("point", "add", clip.name, self.beat, level)
        )

    def clear(self, state: ViewState) -> Words | None:
        block = self.chosen(state)
        return ("point", "remove", self._parts(state)[0].name, block.key) if block else None

    def describe(self, state: ViewState) -> str:
        field, block, control = self._parts(state)[1], self.chosen(state), self.control(state)
        if block and control:
            level = control.read(state.project).text
            place = self.bars(state).show(block.start)
            return f"Point {block.key} at {place}: {spoken(field.name)} {level}"
        level, place = self._level(state, self.row), self.bars(state).show(self.beat)
        return f"{label_of(field.name)} {level} at {place}: Enter adds a point"

    def hints(self, state: ViewState) -> list[tuple[str, str]]:
        return [
            ("back", "Back"),
            ("toggle", "Point"),
            ("move_left move_right move_up move_down", "Move"),
            ("more less", "Value"),
            ("reset", "Delete"),
            ("next", "Next point"),
            ("type_value", "Type"),
            ("zoom_in zoom_out", "Zoom"),
        ]
