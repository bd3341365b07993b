"""Actions that rewrite steps and sounds: random tools and the clipboard."""

from functools import partial

from tui.actions.context import ActionContext
from tui.actions.moving import show_tab
from tui.actions.registry import action, sees_sound, sees_steps, sends
from tui.control import Words
from tui.dialogs.basic import Prompt
from tui.dialogs.dialog import Dialog
from tui.views.state import ViewState
from tui.views.step_sources import source_view


def _on_sound(*words: object, then: tuple[object, ...] = ()) -> "partial[Words]":
    def command(before: Words, state: ViewState) -> Words:
        return *before, state.sound.name, *then

    return partial(command, words)


def _on_param(app: ActionContext) -> bool:
    control = app.view.control(app.state)
    return control is not None and control.scope == "param"


@action("random_sound", "Random sound (RS)", "Tools", when=sees_sound)
async def _random_sound(app: ActionContext) -> None:
    """Opens the editor on the result, since no tab holds the parameters."""
    sound = app.state.sound
    await app.do("random", "sound", sound.name)
    if app.view is app.rack:
        await app.act("sound_editor")
    if (
        not (app.state.info.playing or sound.mute)
        and app.state.strip.id in app.state.project.audible()
    ):
        await app.act("audition")


@action("random_triggers", "Random triggers (RT)", "Tools", when=sees_sound)
async def _random_triggers(app: ActionContext) -> None:
    sound = app.state.sound
    source = source_view(sound)
    await app.do(*source.randomise(sound))
    if not source.shows_rhythm(app.view is app.rack, app.selection.panel):
        await show_tab(source.tabs[0].name, app)


async def _random(field: str, tab: str, ends: Words, app: ActionContext) -> None:
    await app.do("random", field, app.state.sound.name, *ends)
    await show_tab(tab, app)


action("random_velocity", "Random velocities (RV)", "Tools", when=sees_sound)(
    partial(_random, "velocity", "Vel", ())
)
action("random_chance", "Random chances (RC)", "Tools", when=sees_sound)(
    partial(_random, "chance", "Chance", (70, 100))
)
action("random_mod", "Random mod values (RM)", "Tools", when=sees_sound)(
    partial(_random, "mod", "Mod", ())
)


@action("pin", "Pin the parameter against random sounds", "Tools", _on_param)
async def _pin(app: ActionContext) -> None:
    control = app.view.control(app.state)
    assert control
    await app.do("toggle", "pin", *control[1:])


@action("euclid", "Euclidean fill", "Tools", when=sees_sound)
async def _euclid(app: ActionContext) -> Dialog:
    name = app.state.sound.name

    async def fill(text: str) -> None:
        await app.do("euclid", name, *text.replace(",", " ").split())
        await show_tab("Trig", app)

    return Prompt(
        f"{name}: Euclidean fill", "5", fill, "Hits, then perhaps steps and an offset: 5 16 2"
    )


sends("double", "Double the loop", "Tools", _on_sound("double"), "Doubled", when=sees_steps)
sends(
    "rotate_left", "Rotate the loop left", "Tools", _on_sound("rotate", then=(-1,)), when=sees_steps
)
sends(
    "rotate_right",
    "Rotate the loop right",
    "Tools",
    _on_sound("rotate", then=(1,)),
    when=sees_steps,
)
sends(
    "turing",
    "Turing machine or grid",
    "Tools",
    _on_sound("toggle", "sound", then=("sequencer",)),
    when=sees_sound,
)


def _clip(verb: str, noun: str, state: ViewState) -> Words:
    if noun == "pattern":
        return verb, noun, state.strip.name
    sound = state.sound
    where = {"step": (state.selection.step(sound),), "page": (state.selection.page(sound),)}
    return verb, noun, sound.name, *where.get(noun, ())


for _verb, _done in (("copy", "Copied"), ("paste", "Pasted"), ("clear", "Cleared")):
    for _noun in ("step", "page", "sound", "pattern"):
        if _noun == "step" and _verb != "clear":  # the selection's keys copy and paste a step
            continue
        _what = "the sound's steps" if (_verb, _noun) == ("clear", "sound") else f"the {_noun}"
        _title = f"{_verb.capitalize()} {_what}"
        sends(
            f"{_verb}_{_noun}",
            _title,
            "Tools",
            partial(_clip, _verb, _noun),
            f"{_done} {_what}",
            sees_steps,
        )
