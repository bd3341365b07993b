"""Actions that enter and leave the song and the timeline. Each is both a view and a play mode."""

from functools import partial

from tui.actions.context import ActionContext
from tui.actions.registry import action


def _has_content(app: ActionContext, mode: str) -> bool:
    project = app.client.project
    return bool(project.song.slices if mode == "song" else project.timeline.main.clips)


async def _toggle(mode: str, app: ActionContext) -> None:
    """Opens or leaves the view. The play mode changes only if the song or timeline has content."""
    looking, in_charge = app.view.TOPIC.lower() == mode, app.state.project.mode == mode
    if looking and (in_charge or not _has_content(app, mode)):
        if in_charge:
            await app.do("set", "project", "mode", "pattern")
        app.view = app.rack
        return
    if _has_content(app, mode) and not in_charge:
        await app.do("set", "project", "mode", mode)
    app.show_arrangement(mode)


async def switch_to_mode(app: ActionContext, mode: str) -> None:
    """Switches the play mode, in the same undo step as the edit that has just added content."""
    if _has_content(app, mode) and app.client.project.mode != mode:
        await app.do_too("set", "project", "mode", mode)


action("song", "Song table and song mode; again, ends it", "Song")(partial(_toggle, "song"))
action("timeline", "Timeline and timeline mode; again, ends it", "Timeline")(
    partial(_toggle, "timeline")
)
action("start_timeline", "Switch to timeline mode")(partial(switch_to_mode, mode="timeline"))
