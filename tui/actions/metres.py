"""Actions that set the metre."""

from typing import Any

from engine.model.errors import UserError
from tui.actions.context import ActionContext
from tui.actions.editing import value_dialog
from tui.actions.registry import action
from tui.control import SettingControl
from tui.dialogs.basic import Prompt
from tui.dialogs.dialog import Dialog
from tui.views.timeline.clips import TimelineView


def _on_timeline(app: ActionContext) -> bool:
    return isinstance(app.view, TimelineView) and app.view.is_main


def _timeline(app: ActionContext) -> TimelineView:
    assert isinstance(app.view, TimelineView)
    return app.view


@action("metre_here", "Change the metre from this bar", "Timeline", _on_timeline)
async def _metre_here(app: ActionContext) -> Dialog:
    view = _timeline(app)
    bars = view.bars(app.state)
    beat = bars.floor(view.beat)

    async def change(metre: str) -> Any:
        view.beat = beat
        return await app.carry_out("metre", "set", beat, metre)

    return Prompt(f"Metre from bar {bars.bar_at(beat) + 1}", str(bars.metre_at(beat)), change)


@action("remove_metre", "Delete the change of metre", "Timeline", _on_timeline)
async def _remove_metre(app: ActionContext) -> None:
    """The one that holds at the cursor."""
    view, state = _timeline(app), app.state
    earlier = [point for point in state.project.timeline.metres if point.beat <= view.beat]
    if not earlier:
        raise UserError("the metre does not change at or before the cursor")
    point, place = earlier[-1], view.bars(state).show(earlier[-1].beat)
    await app.do("metre", "remove", point.beat)
    app.say(f"Deleted the change to {point.metre} at {place}")


@action("metre", "Type the metre", "Playing")
async def _metre(app: ActionContext) -> Dialog:
    return value_dialog(app, SettingControl.of("project", "metre"))
