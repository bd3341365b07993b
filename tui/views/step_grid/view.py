"""The Grid view: the Rack's steps and keys, laid out a row to a sound."""

from collections.abc import Mapping
from typing import Any

from textual.geometry import Region

from tui.control import Words
from tui.painters.canvas import Picture
from tui.views.rack import RackView
from tui.views.selecting import Cell
from tui.views.selection import Selection
from tui.views.state import ViewState
from tui.views.step_grid.pictures import GridPictures, cursor_line, lines_of


class StepGrid(RackView):
    PARTS = ("_rows",)

    def __init__(self) -> None:
        super().__init__()
        self._rows = GridPictures()
        self._dragged_from: Cell | None = None

    def pictures(self, state: ViewState, area: Region) -> list[Picture]:
        if not state.project.strips:
            return super().pictures(state, area)
        return self._rows.of(state, area, self.marked_steps(state))

    def move(self, state: ViewState, across: int, down: int) -> int:
        selection, sound = state.selection, state.maybe_sound
        if sound and state.strip.id not in selection.folded:
            if selection.fader is not None or selection.tab(sound).rows:
                column = selection.column(sound)
                clicks = super().move(state, across, down)
                selection.sound_id = sound.id  # the faders lie below, not after the last sound
                selection.go_to_column(sound, column)
                return clicks
            selection.go_to_column(sound, selection.column(sound) + across)
        if down and state.maybe_strip:
            self._change_row(state, down)
        return 0

    def _change_row(self, state: ViewState, by: int) -> None:
        """Passes over the heading of a strip whose sounds are shown."""
        lines, strips = lines_of(state), state.project.strips
        index = cursor_line(state, lines) + by
        is_over_sounds = 0 <= index < len(lines) - 1 and lines[index + 1][1] is not None
        index += by * (is_over_sounds and lines[index][1] is None)
        if 0 <= index < len(lines):
            place, sound = lines[index]
            state.selection.strip_id = strips[place].id
            state.selection.sound_id = sound.id if sound else ""
            self._keep_column(state)

    def change_strip(self, state: ViewState, by: int) -> bool:
        changed = super().change_strip(state, by)
        self._keep_column(state)
        return changed

    def jump(self, state: ViewState, by: int) -> None:
        super().jump(state, by)
        self._keep_column(state)

    def select(self, state: ViewState, place: Mapping[str, Any]) -> None:
        selection = state.selection
        column = place.get("step") or (state.maybe_sound and selection.column(state.sound))
        super().select(state, place)
        if "step" in place:
            selection.panel = selection.fader = None
        if (sound := state.settled().maybe_sound) and column:
            if "step" in place and place.get("stages") and not selection.grid_tab(sound).stages:
                selection.lane = ""  # the click was on a gate
            selection.go_to_column(sound, column)
        self._dragged_from = None

    def drag(self, state: ViewState, across: int, down: int) -> Words | None:
        """A drag from a pad selects the steps that it spans."""
        if not (self._dragged_from or self.can_select(state)):
            return None
        origin = self._dragged_from = self._dragged_from or self.cell(state)
        start = self.things(state).sound_on(origin.row)
        sound, step = self._rows.pad_from(start, int(origin.end), across, down)
        state.selection.strip_id = state.project.strip_of(sound).id
        state.selection.sound_id = sound.id
        state.selection.go_to_column(sound, step)
        if self.can_select(state := state.settled()):
            self.keep(state, self.between(state, origin, self.cell(state)), origin)
        return None

    def _keep_column(self, state: ViewState) -> None:
        """Each sound has a page of its own, so the one just selected is brought into line."""
        selection, before = state.selection, state.maybe_sound
        column = before and selection.column(before)
        if (sound := state.settled().maybe_sound) and column:
            selection.go_to_column(sound, column)

    def hints(self, state: ViewState) -> list[tuple[str, str]]:
        hints = super().hints(state)
        if ("toggle", "Toggle") in hints:
            hints.insert(1, ("choose_lane", "Lane"))
        return hints


def layout_of(selection: Selection) -> type[RackView]:
    """The view of steps that was shown last."""
    return RackView if selection.lane is None else StepGrid
