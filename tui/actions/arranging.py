"""The way into and out of the song and the timeline. Each is a view, and a mode of playing."""

from functools import partial

from tui.actions.context import ActionContext
from tui.actions.registry import action


def _has_content(app: ActionContext, mode: str) -> bool:
    project = app.client.project
    return bool(project.song.slices if mode == "song" else project.timeline.main.clips)


async def _toggle(mode: str, app: ActionContext) -> None:
    """While there is nothing in it, looking at it leaves the music as it is."""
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
    """As part of the edit that has just added to it."""
    if _has_content(app, mode) and app.client.project.mode != mode:
        await app.do_too("set", "project", "mode", mode)


action("song", "Song table and song mode; again, ends it", "Song")(partial(_toggle, "song"))
action("timeline", "Timeline and timeline mode; again, ends it", "Timeline")(
    partial(_toggle, "timeline")
)
action("start_timeline", "Have the timeline play")(partial(switch_to_mode, mode="timeline"))
