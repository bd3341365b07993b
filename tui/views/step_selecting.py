"""The selection in a view of steps, whose cursor is the selected sound and step."""

from engine.commands.selection.steps import Steps
from engine.commands.selection.things import Area, Item
from engine.model.pattern import STEPS
from engine.model.sound import Sound
from tui.views.selecting import Cell, Selecting
from tui.views.state import ViewState


class StepSelecting(Selecting):
    def things(self, state: ViewState) -> Steps:
        return Steps(state.project)

    def can_select(self, state: ViewState) -> bool:
        return state.maybe_sound is not None

    def cell(self, state: ViewState) -> Cell:
        """It reads the selection, since the cursor may have moved since `state.sound` was found."""
        sound = state.project.sound_with_id(state.selection.sound_id)
        number = state.selection.step(sound)
        return Cell(number - 1, number, _row_of(state, sound))

    def go_to_item(self, state: ViewState, item: Item, time: float) -> None:
        sound, selection = self.things(state).sound_on(item.row), state.selection
        selection.strip_id, selection.sound_id = state.project.strip_of(sound).id, sound.id
        selection.folded.discard(selection.strip_id)
        selection.go_to_step(sound, int(time) + 1)

    def value_name(self, state: ViewState) -> str:
        """That of the sound's tab. On the Trig tab it is the velocity."""
        field = state.selection.grid_tab(state.sound).field
        return "velocity" if field == "active" else field

    def bar_around(self, state: ViewState, time: float) -> tuple[float, float]:
        steps = state.project.bar.steps
        return time // steps * steps, min((time // steps + 1) * steps, STEPS)

    def own_rows(self, state: ViewState) -> range:
        row = _row_of(state, state.sound)
        return range(row, row + 1)

    def span_name(self, state: ViewState, area: Area) -> str:
        things = self.things(state)
        rows = area.rows or things.rows
        names = dict.fromkeys(things.row_word(row) for row in (rows[0], rows[-1]))
        return f"{super().span_name(state, area)} of {' to '.join(names)}"

    def marked_steps(self, state: ViewState) -> dict[str, range]:
        """The numbers of the steps to draw as selected, by sound id."""
        if not (marked := self.marked(state)):
            return {}
        sounds, (start, end, rows, _) = list(state.project.sounds()), marked.area
        numbers = range(int(start) + 1, int(end) + 1)
        return {sounds[row].id: numbers for row in rows or range(len(sounds))}


def _row_of(state: ViewState, sound: Sound) -> int:
    return next(row for row, each in enumerate(state.project.sounds()) if each.id == sound.id)
