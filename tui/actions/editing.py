"""Actions on whatever is under the cursor."""

from functools import partial

from engine.model.errors import UserError
from engine.model.harmony.progression import Progression
from engine.model.kinds import Choice, OpenChoice, Switch
from tui import value_names
from tui.actions.context import ActionContext
from tui.actions.registry import action, sees_steps, sends
from tui.actions.selection import values
from tui.actions.selection.asking import ask, edits_selection, view_of
from tui.control import SettingControl, Words, as_typed
from tui.dialogs.basic import Picker, Prompt
from tui.dialogs.chord_chooser import ChordChooser
from tui.dialogs.dialog import Dialog, Item
from tui.wording import sentence, spoken

_COARSE = 5  # clicks


def _control(app: ActionContext) -> SettingControl:
    control = app.view.control(app.state)
    if control is None:
        raise UserError("there is no value under the cursor")
    return control


def suggest_following(app: ActionContext) -> None:
    """Chords alone make no sound."""
    if all(sound.follow == "off" for sound in app.state.project.sounds()):
        app.say(f"No sound follows the chords yet; press {app.keymap.label('follow', 1)} on one")


def value_dialog(app: ActionContext, control: SettingControl) -> Dialog:
    """Asks for a control's new value: from a list if it is a choice."""
    reading = control.read(app.state.project)
    field, kind = reading.field, reading.field.kind
    title = f"{reading.title}: {spoken(field.name)}"

    async def chosen(word: str) -> None:
        await app.do("set", *control, control.for_command(as_typed(kind, word), app.state.project))
        if isinstance(kind, Progression) and kind.read(word):
            suggest_following(app)

    async def picked(word: str | None) -> Dialog | None:
        if word is None:
            return Prompt(title, reading.text, chosen, sentence(kind.legal))
        await chosen(word)
        return None

    async def named(notes: str) -> None:
        await app.do("step", "notes", *control[1:-1], notes)

    if control.scope == "step" and field.name in ("note", "pitches") and app.view is app.rack:
        step = app.state.project.track_of(app.state.sound).step(int(control[2]))
        scale = app.state.project.tuning
        notes = " ".join(map(scale.note_name, step.notes(scale)))
        return Prompt(
            f"{reading.title}: notes", notes, named, "A note or a chord, such as C4 Eb4 G4 or Cm7"
        )
    if isinstance(kind, Progression):
        return ChordChooser(title, reading.value or "", app.state.project.tuning, chosen, kind.none)
    if isinstance(kind, Choice):
        meanings = value_names.meanings(control.scope, control.field)
        shown = {option: control.shown(field, option, app.state.project) for option in kind.options}
        items = [Item(word, word, meanings.get(option, "")) for option, word in shown.items()]
        items += [Item("Your own...")] * isinstance(kind, OpenChoice)
        return Picker(title, items, picked, current=reading.text, hint=field.help)
    return Prompt(title, reading.text, chosen, f"{field.help}: {control.legal(app.state.project)}")


@action("toggle", "Toggle the step; elsewhere, change or choose", "Editing")
async def _toggle(app: ActionContext) -> None:
    await _carry_out(app, app.view.enter(app.state))


async def _carry_out(app: ActionContext, outcome: Words | str | None) -> None:
    if isinstance(outcome, str):
        await app.act(outcome)
    elif outcome:
        await app.do(*outcome)


@action("change_value", "Flip a switch, or ask for a value")
async def _change_value(app: ActionContext) -> Dialog | None:
    control = _control(app)
    if not isinstance(control.read(app.state.project).field.kind, Switch):
        return value_dialog(app, control)
    await app.do("toggle", *control)
    return None


async def _nudge(clicks: int, app: ActionContext) -> None:
    if edits_selection(app):
        await ask(app, "nudge", view_of(app).value_name(app.state), clicks)
    else:
        await app.do(*app.view.nudge(app.state, _control(app), clicks))


action("more", "Nudge the value up", "Editing")(partial(_nudge, 1))
action("less", "Nudge the value down", "Editing")(partial(_nudge, -1))
action("much_more", "Nudge the value up by five", "Editing")(partial(_nudge, _COARSE))
action("much_less", "Nudge the value down by five", "Editing")(partial(_nudge, -_COARSE))


@action("type_value", "Type the value", "Editing")
async def _type_value(app: ActionContext) -> Dialog:
    if edits_selection(app):
        return values.value_dialog(app)
    return value_dialog(app, _control(app))


@action("ask", "Ask for the value that was clicked")
async def _ask(app: ActionContext) -> Dialog:
    return value_dialog(app, app.clicked["asking"])


@action("reset", "Clear the step, or reset the value", "Editing")
async def _reset(app: ActionContext) -> None:
    if edits_selection(app):
        await ask(app, "remove")
    else:
        await _carry_out(app, app.view.clear(app.state))


sends(
    "chord",
    "Build a chord on the step",
    "Editing",
    lambda s: ("step", "chord", s.sound.name, s.selection.step(s.sound)),
    when=sees_steps,
)
sends(
    "cycle_note",
    "Take the step to its next note",
    "",
    lambda s: ("step", "cycle", s.sound.name, s.selection.step(s.sound)),
)


async def _resize(pages: int, app: ActionContext) -> None:
    """Makes the loop longer or shorter, to the next whole page."""
    state = app.state
    bar = state.project.bar
    length = len(state.project.track_of(state.sound).loop(bar))
    ends = [bar.pages.steps(page)[-1] for page in range(1, bar.pages.last + 1)]
    length = next((end for end in ends[::pages] if (end - length) * pages > 0), length)
    await app.do("set", "sound", state.sound.name, "length", length)
    app.say(f"{state.sound.name} loops over {length} steps")


action("longer", "Make the loop a page longer", "Editing", when=sees_steps)(partial(_resize, 1))
action("shorter", "Make the loop a page shorter", "Editing", when=sees_steps)(partial(_resize, -1))


@action("extend_to_page", "Make the loop reach the page that was clicked")
async def _extend_to_page(app: ActionContext) -> None:
    sound = app.state.sound
    length = app.selection.page_steps(sound)[-1] - app.state.project.track_of(sound).top
    if length > 0:
        await app.do("set", "sound", sound.name, "length", length)


sends("undo", "Undo", "Editing", lambda s: ("undo",))
sends("redo", "Redo", "Editing", lambda s: ("redo",))
