"""Actions that make a selection, and cut, copy, paste and move it."""

from functools import partial

from engine.commands.selection.things import Area
from tui.actions.context import ActionContext
from tui.actions.registry import action
from tui.actions.selection.asking import ask, is_marked, selects, view_of
from tui.views.notes.roll import NoteRoll
from tui.views.step_selecting import StepSelecting

_selecting = partial(action, topic="Selecting", when=selects)


def _takes_keys(app: ActionContext) -> bool:
    """Among steps, these keys have other uses until something is marked."""
    return is_marked(app) if isinstance(app.view, StepSelecting) else selects(app)


def _moves_sideways(app: ActionContext) -> bool:
    return _takes_keys(app) and view_of(app).SIDEWAYS


@_selecting("select", "Select from here")
async def _select(app: ActionContext) -> None:
    view = view_of(app)
    if view.is_growing:
        view.unmark(app.state)
    else:
        view.mark(app.state)


@_selecting("select_bar", "Select the bar, or one more")
async def _select_bar(app: ActionContext) -> None:
    view, state = view_of(app), app.state
    if marked := view.marked(state):
        start, end, rows, _ = marked.area
        area = Area(view.bar_around(state, start)[0], view.bar_around(state, end)[1], rows)
    else:
        area = Area(*view.bar_around(state, view.cell(state).start), view.own_rows(state))
    view.keep(state, area._replace(end=min(area.end, view.things(state).last)))


@_selecting("select_all", "Select all; again, the whole strip")
async def _select_all(app: ActionContext) -> None:
    view, state = view_of(app), app.state
    marked, area = view.marked(state), view.everything(state).area
    if isinstance(view, StepSelecting) and marked and marked.area == area:
        steps, sounds = view.things(state), state.strip.sounds
        rows = range(steps.row_of(sounds[0]), steps.row_of(sounds[-1]) + 1)
        area = Area(0, steps.extent(rows), rows)
    view.keep(state, area)


_selecting("copy", "Copy")(partial(ask, verb="copy"))
_selecting("cut", "Cut")(partial(ask, verb="cut"))


@_selecting("paste", "Paste")
async def _paste(app: ActionContext) -> None:
    await ask(app, "paste", on=view_of(app).paste_place(app.state))


action("duplicate", "Duplicate", "Selecting", _takes_keys)(partial(ask, verb="duplicate"))


async def _move(across: int, down: int, app: ActionContext) -> None:
    view, state = view_of(app), app.state
    await ask(app, "move", *view.heading(state, view.selected(state).area, across, down))


async def _resize(by: int, app: ActionContext) -> None:
    """On an empty cell of the piano roll, it is new notes that are resized."""
    view, state = view_of(app), app.state
    if isinstance(view, NoteRoll) and not (view.marked(state) or view.chosen(state)):
        view.resize_new_notes(by)
    else:
        await ask(app, "resize", view.stretch(state, view.selected(state).area, by))


for _key, _title, _run, _when in (
    ("move_left", "Move it earlier", partial(_move, -1, 0), _moves_sideways),
    ("move_right", "Move it later", partial(_move, 1, 0), _moves_sideways),
    ("move_up", "Move it up", partial(_move, 0, -1), _takes_keys),
    ("move_down", "Move it down", partial(_move, 0, 1), _takes_keys),
    ("shorten", "Make it shorter", partial(_resize, -1), _takes_keys),
    ("lengthen", "Make it longer", partial(_resize, 1), _takes_keys),
):
    action(_key, _title, "Selecting", _when)(_run)
