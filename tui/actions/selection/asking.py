"""Sends a command for the selection of whichever view is showing."""

from engine.commands.selection.spelling import Selected
from engine.model.errors import UserError
from tui.actions.context import ActionContext
from tui.views.selecting import Selecting


def selects(app: ActionContext) -> bool:
    return isinstance(app.view, Selecting) and app.view.can_select(app.state)


def is_marked(app: ActionContext) -> bool:
    return isinstance(app.view, Selecting) and app.view.marked(app.state) is not None


def edits_selection(app: ActionContext) -> bool:
    return isinstance(app.view, Selecting) and app.view.edits_selection(app.state)


def view_of(app: ActionContext) -> Selecting:
    if not (isinstance(app.view, Selecting) and app.view.can_select(app.state)):
        raise UserError("nothing here can be selected")
    return app.view


async def ask(app: ActionContext, verb: str, *rest: object, on: Selected | None = None) -> None:
    """By default, it acts on what is marked, or else on what is under the cursor."""
    view, state = view_of(app), app.state
    answer = await app.do(*view.command(state, verb, on or view.selected(state), *rest))
    view.answered(app.state, answer)


def marked_or_all(app: ActionContext) -> Selected:
    view = view_of(app)
    return view.marked(app.state) or view.everything(app.state)
