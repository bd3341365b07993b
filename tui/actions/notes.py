"""Actions that open the piano roll, and those that only it has."""

from contextlib import suppress
from functools import partial

from engine.model.arrangement.growing import grown_clip
from engine.model.arrangement.timeline import PatternContent, SequenceContent
from engine.model.errors import UserError
from tui.actions.context import ActionContext
from tui.actions.registry import action
from tui.views.notes.pattern_roll import PatternRoll
from tui.views.notes.roll import LANES, NoteRoll
from tui.views.notes.sequence_roll import SequenceRoll
from tui.views.timeline.clips import TimelineView
from tui.views.turing_roll import TuringRoll

_in_roll = partial(action, topic="Notes", when=lambda app: isinstance(app.view, NoteRoll))


def _roll(app: ActionContext) -> NoteRoll:
    assert isinstance(app.view, NoteRoll)
    return app.view


@action("piano_roll", "Notes: the piano roll of the sound, or the clip", "Views")
async def _open(app: ActionContext) -> None:
    view, state = app.view, app.state
    if isinstance(view, NoteRoll | TuringRoll):
        app.view = view.parent or app.rack
        return
    if isinstance(view, TimelineView):
        match (clip := view.clip(state)) and clip.content:
            case SequenceContent(key) if state.project.timeline.sequence(key).sound:
                await app.act("open_clip")
                return
            case PatternContent():
                await app.act("open_clip")
    roll = TuringRoll() if app.state.sound.step_source.generates else PatternRoll()
    roll.parent = None if view is app.rack else view
    app.selection.fader = None
    app.view = roll


@action("add_note", "Add a note at the cursor", when=lambda app: isinstance(app.view, NoteRoll))
async def _add_note(app: ActionContext) -> None:
    roll, state = _roll(app), app.state
    await app.do(*roll.adding(state))
    if isinstance(roll, SequenceRoll):
        end = roll.beat + roll.new_length
        if grown := grown_clip(state.project, roll.sequence(state), end):
            await app.do_too("clip", "resize", grown[1].name, grown[1].length)
    if not state.info.playing:
        with suppress(UserError):  # it is muted
            await _hear(app)


@_in_roll("hear_note", "Hear the cursor's note")
async def _hear(app: ActionContext) -> None:
    await app.do("audition", _roll(app).sound(app.state).name, _roll(app).pitch)


async def _turn_lane(by: int, app: ActionContext) -> None:
    roll = _roll(app)
    roll.lane = LANES[(LANES.index(roll.lane) + by) % len(LANES)]


_in_roll("next_lane", "Next lane: velocity, length, chance, slide")(partial(_turn_lane, 1))
_in_roll("previous_lane", "Previous lane")(partial(_turn_lane, -1))


@action("show_lane", "Show the lane that was clicked")
async def _show_lane(app: ActionContext) -> None:
    _roll(app).lane = app.clicked["lane"]
