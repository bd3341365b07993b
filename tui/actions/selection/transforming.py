"""Actions that transform what is marked, or with no mark, all that the view shows."""

from functools import partial

from tui.actions.context import ActionContext
from tui.actions.registry import action
from tui.actions.selection.asking import ask, is_marked, marked_or_all, selects, view_of
from tui.actions.selection.values import first_and_last
from tui.control import as_typed
from tui.dialogs.basic import Prompt
from tui.dialogs.dialog import Dialog
from tui.views.notes.roll import NoteRoll

_UNITS = {"d": "degrees", "s": "semitones", "o": "octaves"}

_transforming = partial(action, topic="Selecting", when=selects)


async def _on_all(verb: str, rest: tuple[object, ...], app: ActionContext) -> None:
    await ask(app, verb, *rest, on=marked_or_all(app))


def _on_steps_or_selection(app: ActionContext) -> bool:
    return app.view.SHOWS_STEPS or selects(app)


async def _transpose(degrees: int, app: ActionContext) -> None:
    if app.view.SHOWS_STEPS and not (is_marked(app) or isinstance(app.view, NoteRoll)):
        await app.do("transpose", app.state.sound.name, degrees)
    else:
        await _on_all("transpose", (degrees,), app)


async def _humanise(app: ActionContext) -> None:
    if selects(app):
        await _on_all("humanise", (), app)
    else:
        await app.do("humanise", app.state.sound.name)
        app.say("Humanised")


for _key, _title, _run in (
    ("transpose_up", "Transpose up", partial(_transpose, 1)),
    ("transpose_down", "Transpose down", partial(_transpose, -1)),
    ("humanise", "Humanise", _humanise),
):
    action(_key, _title, "Selecting", _on_steps_or_selection)(_run)

for _key, _title, _verb, _rest in (
    ("octave_up", "Up an octave", "transpose", (1, "octaves")),
    ("octave_down", "Down an octave", "transpose", (-1, "octaves")),
    ("reverse", "Reverse", "reverse", ()),
    ("double_speed", "Double the speed", "speed", (2,)),
    ("halve_speed", "Halve the speed", "speed", ("1/2",)),
):
    _transforming(_key, _title)(partial(_on_all, _verb, _rest))


@_transforming("transpose_by", "Transpose by…")
async def _transpose_by(app: ActionContext) -> Dialog:
    async def transpose(text: str) -> None:
        number = text.strip().lower().rstrip("abcdefghijklmnopqrstuvwxyz ")
        unit = text.strip().lower()[len(number) :].strip() or "d"
        whole = _UNITS.get(unit[0], "")
        await _on_all("transpose", (number, whole if whole.startswith(unit) else unit), app)

    hint = "Degrees of the scale, such as 2 or -3; or 7s for semitones, or 1o for octaves"
    return Prompt("Transpose by", "2", transpose, hint)


@_transforming("quantise", "Quantise to the grid")
async def _quantise(app: ActionContext) -> None:
    await _on_all("quantise", (view_of(app).grid_size,), app)


@_transforming("ramp", "Ramp the value")
async def _ramp(app: ActionContext) -> Dialog:
    title, field, ends = first_and_last(app, marked_or_all(app))

    async def ramp(text: str) -> None:
        typed = text.split(" to ") if " to " in text else text.split()
        await _on_all("ramp", (field.name, *(as_typed(field.kind, w.strip()) for w in typed)), app)

    return Prompt(f"Ramp {title}", " to ".join(ends), ramp, "The first value, and the last")
