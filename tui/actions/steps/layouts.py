"""Actions that choose how steps are shown: as cards or as the Grid, and by which value."""

from functools import partial

from tui.actions.context import ActionContext
from tui.actions.moving import show_tab
from tui.actions.registry import action, sees_sound
from tui.dialogs.basic import Picker
from tui.dialogs.dialog import Dialog, Item
from tui.views.step_grid.view import StepGrid, layout_of
from tui.views.step_sources import value_tabs
from tui.wording import label_of


@action("grid", "Grid: a row to a sound; there, back to the Rack", "Views")
async def _grid(app: ActionContext) -> None:
    selection = app.selection
    selection.lane = None if isinstance(app.view, StepGrid) else selection.lane or ""
    before, app.rack = app.rack, app.remembered(layout_of(selection))
    if before is not app.rack:
        before.unmark(app.state)
    app.view = app.rack


@action("choose_lane", "Show any value of the steps, or a lock", "Tabs", sees_sound)
async def _choose_lane(app: ActionContext) -> Dialog:
    sound = app.state.sound
    tabs = [tab for tab in value_tabs(sound) if tab.field != "active" and not tab.stages]
    items = [Item(tab.name if tab.locks else label_of(tab.field), tab.name) for tab in tabs]
    current = app.selection.grid_tab(sound).name
    return Picker(f"{sound.name}: show", items, partial(show_tab, app=app), current=current)
