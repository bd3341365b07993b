"""What one key does to a step, a note or the selection: accent, slide and the sample's slice."""

from functools import partial

from engine.model.pattern import ACCENT, BLANK_STEP
from tui.actions.context import ActionContext
from tui.actions.registry import action, sees_steps
from tui.actions.selection.asking import ask, is_marked, view_of
from tui.views.notes.roll import NoteRoll


def _sees_notes(app: ActionContext) -> bool:
    return isinstance(app.view, NoteRoll) or _on_step(app)


def _on_step(app: ActionContext) -> bool:
    """In the Rack and the Grid, the cursor may be on something else."""
    return app.rack.can_select(app.state) if app.view is app.rack else sees_steps(app)


async def _on_cursor(app: ActionContext, verb: str, *rest: str) -> None:
    sound = app.state.sound
    await app.do("step", verb, sound.name, app.selection.step(sound), *rest)


async def _switch(verb: str, field: str, on: float, app: ActionContext) -> None:
    """Of several, all get it unless all have it."""
    if not (is_marked(app) or isinstance(app.view, NoteRoll)):
        await _on_cursor(app, verb)
        return
    things, area = view_of(app).selected(app.state)
    have_it = all(things.value(item, field) == on for item in things.with_value(area, field))
    value = getattr(BLANK_STEP, field) if have_it else on
    await ask(app, "set", field, ("off", "on")[value] if isinstance(value, bool) else value)


async def _turn_slice(by: int, app: ActionContext) -> None:
    if is_marked(app):
        await ask(app, "nudge", "slice", by)
    else:
        await _on_cursor(app, "slice", "next" if by > 0 else "previous")


for _key, _title, _run, _when in (
    ("accent", "Accent, or not", partial(_switch, "accent", "velocity", ACCENT), _sees_notes),
    ("slide", "Slide to the note, or not", partial(_switch, "slide", "slide", True), _sees_notes),
    ("next_sample_slice", "Play the sample's next slice", partial(_turn_slice, 1), _on_step),
    ("previous_sample_slice", "Play its previous slice", partial(_turn_slice, -1), _on_step),
):
    action(_key, _title, "Editing", _when)(_run)
