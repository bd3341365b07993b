"""Actions on a Turing machine's register."""

from tui.actions.context import ActionContext
from tui.actions.moving import show_tab
from tui.actions.registry import action, sees_sound
from tui.views.step_sources.turing import is_turing


def _is_turing(app: ActionContext) -> bool:
    return sees_sound(app) and is_turing(app.state.maybe_sound)


@action("turing_lock", "Lock the Turing register", "Tools", _is_turing)
async def _turing_lock(app: ActionContext) -> None:
    await app.do("toggle", "turing", app.state.sound.name, "lock")


@action("turing_print", "Print the register", "Tools", _is_turing)
async def _turing_print(app: ActionContext) -> None:
    await app.do("turing", "print", app.state.sound.name)
    await show_tab("Note", app)


@action("place_stage", "Put a stage on the note that was clicked")
async def _place_stage(app: ActionContext) -> None:
    control = app.view.control(app.state)
    assert control
    await app.do("set", *control, app.clicked["pitch"])
