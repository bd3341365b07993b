"""Actions on the timeline, the piano roll and the breakpoint editor."""

from functools import partial

from engine.model.arrangement.timeline import (
    MAIN,
    AutomationContent,
    Clip,
    PatternContent,
    SequenceContent,
)
from engine.model.errors import UserError
from tui.actions.arrangement.arranging import start_mode
from tui.actions.arrangement.new_clip import new_clip
from tui.actions.context import ActionContext
from tui.actions.registry import action
from tui.dialogs.basic import confirm, renaming
from tui.dialogs.dialog import Dialog
from tui.views.editors import ClipEditor
from tui.views.notes.pattern_roll import PatternRoll
from tui.views.notes.sequence_roll import SequenceRoll
from tui.views.timeline.breakpoints import Breakpoints
from tui.views.timeline.clips import SequenceView, TimelineView
from tui.views.timeline.lanes import Lanes

_MARGIN = 14  # columns round the lanes, about

_in_lanes = partial(action, topic="Timeline", when=lambda app: isinstance(app.view, Lanes))
_in_sequence = partial(action, topic="Timeline", when=lambda a: isinstance(a.view, SequenceView))
_on_clips = partial(action, topic="Timeline", when=lambda app: isinstance(app.view, TimelineView))


def _lanes(app: ActionContext) -> Lanes:
    assert isinstance(app.view, Lanes)
    return app.view


def _clip(app: ActionContext) -> Clip:
    clip = app.view.clip(app.state) if isinstance(app.view, TimelineView) else None
    if clip is None:
        raise UserError("there is no clip under the cursor")
    return clip


@action("timeline_from_song", "Turn the song into the timeline", "Timeline")
async def _from_song(app: ActionContext) -> Dialog | None:
    async def unroll() -> None:
        await app.do("timeline", "from-song")
        app.show_arrangement()

    if app.state.project.timeline.main.clips:
        return confirm("The timeline has clips already", "Replace them", unroll)
    await unroll()
    return None


async def _zoom(by: int, app: ActionContext) -> None:
    _lanes(app).zoom(app.state, by)


_in_lanes("zoom_in", "Zoom in")(partial(_zoom, 1))
_in_lanes("zoom_out", "Zoom out")(partial(_zoom, -1))


@_on_clips("add_clip", "New clip")
async def _add_clip(app: ActionContext) -> Dialog:
    assert isinstance(app.view, TimelineView)
    return new_clip(app, app.view)


@action("open_clip", "Open the clip")
async def _open_clip(app: ActionContext) -> Dialog | None:
    view, clip, state = app.view, _clip(app), app.state
    assert isinstance(view, TimelineView)
    cells = app.size.width - _MARGIN
    match clip.content:
        case PatternContent() as content:
            return await _open_pattern(app, content)
        case SequenceContent(key) if state.project.timeline.sequence(key).sound:
            app.view = SequenceRoll(state, key, view)
        case SequenceContent(key):
            inner = app.view = TimelineView(key, view)
            inner.fit(inner.sequence(state).end, cells)
        case AutomationContent():
            editor = Breakpoints(view, clip.id)
            if not editor.applies(state):
                raise UserError(f"the setting that {clip.name} moves has gone")
            editor.fit(clip.offset + clip.length + 0.01, cells)
            app.view = editor
        case _:
            await app.act("clip_editor")
    return None


async def _open_pattern(app: ActionContext, content: PatternContent) -> Dialog | None:
    """The Rack edits a strip's current pattern, which is heard unless the timeline plays."""
    strip = app.state.project.strip_with_id(content.strip)
    name = strip.pattern_with_id(content.pattern).name

    async def show() -> None:
        if strip.pattern != content.pattern:
            await app.do("pattern", "switch", strip.name, name)
        app.selection.strip_id, app.view = strip.id, app.rack

    if strip.pattern != content.pattern and app.state.project.mode != "timeline":
        return confirm(f"{strip.name} plays {strip.current.name}", f"Switch to {name}", show)
    await show()
    return None


@_on_clips("clip_editor", "The clip's settings")
async def _clip_editor(app: ActionContext) -> None:
    app.view = ClipEditor(_clip(app).id, app.view)


@_on_clips("clip_mute", "Mute the clip")
async def _mute_clip(app: ActionContext) -> None:
    await app.do("toggle", "clip", _clip(app).name, "mute")


@_on_clips("rename_clip", "Rename the clip")
async def _rename_clip(app: ActionContext) -> Dialog:
    return renaming("clip", app.carry_out, _clip(app).name)


def _sequence_name(app: ActionContext) -> str:
    """The name of the sequence that the clip under the cursor plays, or else of the one in view."""
    view, state = app.view, app.state
    assert isinstance(view, SequenceView)
    clip = view.clip(state) if isinstance(view, TimelineView) else None
    placed = clip and isinstance(clip.content, SequenceContent) and clip.content.sequence
    return state.project.timeline.sequence(placed or view.key).name


@_in_sequence("rename_sequence", "Rename the sequence")
async def _rename_sequence(app: ActionContext) -> Dialog:
    return renaming("sequence", app.carry_out, _sequence_name(app))


@_in_sequence("remove_sequence", "Delete the sequence and its clips")
async def _remove_sequence(app: ActionContext) -> Dialog:
    name = _sequence_name(app)
    remove = partial(app.carry_out, "sequence", "remove", name)
    return confirm(f"Delete {name}, wherever it is placed?", "Delete", remove)


@_in_sequence("locate_here", "Play from the cursor")
async def _locate(app: ActionContext) -> None:
    view = _lanes(app)
    if isinstance(view, SequenceView) and view.key == MAIN:
        if app.state.project.timeline.main.clips:
            await start_mode(app, "timeline")
        await app.do("locate", view.beat)


async def _bound(end: str, app: ActionContext) -> None:
    """Sets a loop bound. The main sequence has two; any other loops from its start."""
    view = app.view
    if isinstance(view, PatternRoll):
        await app.do(*view.looping(app.state, end))
        return
    assert isinstance(view, SequenceView)
    beat = {"start": view.beat, "end": view.cell_end(app.state), "off": "off"}[end]
    if view.key == MAIN:
        await app.do("set", "project", "loop_start" if end == "start" else "loop_end", beat)
        project = app.state.project
        if end != "off" and (project.loop_end or 0) <= project.loop_start:
            app.say(f"To loop, put the end after the start: {app.keymap.label('loop_to')} sets it")
    elif end != "start":
        await app.do("set", "sequence", view.sequence(app.state).name, "loop", beat)


_looping = partial(
    action, topic="Timeline", when=lambda app: isinstance(app.view, SequenceView | PatternRoll)
)
_looping("loop_from", "Loop from the cursor")(partial(_bound, "start"))
_looping("loop_to", "Loop up to the cursor")(partial(_bound, "end"))
_looping("loop_off", "End the loop")(partial(_bound, "off"))
