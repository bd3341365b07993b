"""Actions that cut the timeline, move about it by bars, and name its rows."""

from functools import partial

from engine.model.arrangement.timeline import LAST_BEAT
from engine.model.errors import UserError
from tui.actions.context import ActionContext
from tui.actions.registry import action
from tui.dialogs.basic import Prompt
from tui.dialogs.dialog import Dialog
from tui.views.timeline.clips import TimelineView
from tui.views.timeline.lanes import Lanes

_on_clips = partial(action, topic="Timeline", when=lambda app: isinstance(app.view, TimelineView))
_on_main = partial(
    action, topic="Timeline", when=lambda a: isinstance(a.view, TimelineView) and a.view.is_main
)


def _timeline(app: ActionContext) -> TimelineView:
    assert isinstance(app.view, TimelineView)
    return app.view


@_on_clips("split_clip", "Split the clip at the cursor")
async def _split(app: ActionContext) -> None:
    view = _timeline(app)
    if (clip := view.clip(app.state)) is None:
        raise UserError("there is no clip under the cursor")
    await app.do("clip", "split", clip.name, view.beat)


async def _ask_for_bars(verb: str, where: str, app: ActionContext) -> Dialog:
    view = _timeline(app)
    bar = view.bars(app.state).bar_at(view.beat) + 1
    title = f"{verb.capitalize()} how many bars {where} bar {bar}?"
    return Prompt(title, "1", partial(app.carry_out, "timeline", verb, bar))


_on_main("insert_bars", "Insert bars")(partial(_ask_for_bars, "insert", "before"))
_on_main("delete_bars", "Delete bars")(partial(_ask_for_bars, "delete", "from"))


@action("go_to_bar", "Go to a bar", "Timeline", lambda app: isinstance(app.view, Lanes))
async def _go_to_bar(app: ActionContext) -> Dialog:
    view = app.view
    assert isinstance(view, Lanes)
    bars = view.bars(app.state)

    async def go(text: str) -> None:
        if (beat := bars.read(text)) > LAST_BEAT:
            raise UserError(f"the last place is {bars.show(LAST_BEAT)}")
        view.beat = view.time_grid(app.state).floor(beat)

    return Prompt("Go to bar", bars.show(view.beat), go, "A bar, or bar.beat, such as 33 or 33.3")


@_on_clips("rename_row", "Name the row")
async def _rename_row(app: ActionContext) -> Dialog:
    view = _timeline(app)
    sequence, row = view.sequence(app.state), view.row

    async def rename(name: str) -> None:
        await app.do("row", "rename", row, name, sequence.name)

    return Prompt(f"Name of row {row + 1}", sequence.rows.get(row, ""), rename)
