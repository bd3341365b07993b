"""Actions that add, rename, move and remove things."""

from functools import partial

from engine.model.engines import ENGINES
from engine.model.errors import UserError
from engine.model.names import folded, free_name
from engine.model.sound import CURVES
from engine.storage import library
from tui.actions.context import ActionContext
from tui.actions.moving import show_tab
from tui.actions.registry import action, sees_sound
from tui.control import SettingControl
from tui.dialogs.basic import Picker, Prompt, renaming
from tui.dialogs.dialog import Dialog, Item
from tui.dialogs.managers import Presets
from tui.views.sound_editor import SoundEditor
from tui.wording import label_of

_ENGINES = [Item(engine.name, engine.name, engine.help) for engine in ENGINES.values()]
_USUAL_STRIPS = ("Drums", "Bass", "Chords", "Lead")
_CURVES = {
    "soft": "Rounds the peaks off",
    "hard": "Cuts the peaks off",
    "tube": "Rounds one side more, for even harmonics",
    "fold": "Folds the peaks back on themselves",
    "rectify": "Turns the lower half up: an octave higher",
    "crush": "Leaves fewer bits",
}


@action("add_strip", "New strip", "Building")
async def _add_strip(app: ActionContext) -> Dialog:
    async def add(name: str) -> None:
        await app.do("strip", "add", name)
        app.selection.strip_id, app.view = app.client.project.strip_named(name).id, app.rack

    strips = app.state.project.strips
    taken = {folded(strip.name) for strip in strips}
    usual = (name for name in _USUAL_STRIPS[len(strips) :] if folded(name) not in taken)
    return Prompt("New strip", next(usual, free_name(f"Strip {len(strips) + 1}", strips)), add)


@action("add_sound", "New sound", "Building", when=sees_sound)
async def _add_sound(app: ActionContext) -> Dialog:
    strip = app.state.strip

    async def add(choice: tuple[str, str]) -> str | None:
        engine, preset = choice
        wanted = preset or label_of(engine.removesuffix("-clone"))
        name = free_name(wanted, app.client.project.sounds())
        await app.do("sound", "add", strip.name, name, engine)
        selection = app.selection
        selection.sound_id = app.client.project.sound_named(name).id
        selection.pad, selection.fader, selection.panel = 0, None, None
        selection.folded.discard(strip.id)
        if preset:
            await app.do_too("preset", "load", name, preset)
        silent = ENGINES[engine].plays_files and not app.client.project.sound_named(name).sample
        return "choose_sample" if silent else None

    items = [Item(item.label, (item.value, ""), item.detail) for item in _ENGINES]
    items.append(Item("Presets", heading=True))
    for engine in ENGINES:
        presets, _ = library.presets(engine)
        items += [Item(each.name, (engine, each.name), engine) for each in presets]
    return Picker(f"New sound in {strip.name}", items, add)


@action("add_pattern", "New pattern, a copy of this", "Building", when=sees_sound)
async def _add_pattern(app: ActionContext) -> Dialog:
    strip = app.state.strip

    async def add(name: str) -> None:
        await app.do("pattern", "add", strip.name, name)
        await app.do_too("pattern", "switch", strip.name, name)

    suggestion = free_name(f"Pattern {len(strip.patterns) + 1}", strip.patterns)
    return Prompt(f"New pattern in {strip.name}", suggestion, add)


@action("engine", "Change the engine", "Building", when=sees_sound)
async def _engine(app: ActionContext) -> Dialog:
    sound = app.state.sound
    change = partial(app.carry_out, "set", "sound", sound.name, "engine")
    return Picker(f"{sound.name}: engine (its steps stay)", _ENGINES, change, current=sound.engine)


@action("presets", "Presets", "Building", when=sees_sound)
async def _presets(app: ActionContext) -> Dialog:
    return Presets(app.state.sound)


def _address(noun: str, app: ActionContext) -> tuple[str, ...]:
    state = app.state
    if noun == "sound":
        return (state.sound.name,)
    return (state.strip.name,) if noun == "strip" else (state.strip.name, state.strip.current.name)


async def _rename(noun: str, app: ActionContext) -> Dialog:
    return renaming(noun, app.carry_out, *_address(noun, app))


async def _remove(noun: str, app: ActionContext) -> None:
    address = _address(noun, app)
    await app.do(noun, "remove", *address)
    app.say(f"Deleted {address[-1]}. {app.keymap.label('undo')} brings it back")


async def _move(noun: str, by: int, app: ActionContext) -> None:
    state, address = app.state, _address(noun, app)
    strip = state.strip
    row = state.project.strips if noun == "strip" else getattr(strip, f"{noun}s")
    place = [each.name for each in row].index(address[-1]) + 1 + by
    if not 1 <= place <= len(row):
        raise UserError(f"{address[-1]} is the {'first' if by < 0 else 'last'} {noun} already")
    await app.do(noun, "move", *address, place)


_WAYS = {"sound": ("left", "right"), "strip": ("up", "down"), "pattern": ("left", "right")}

for _noun, _ways in _WAYS.items():
    for _by, _way in zip((-1, 1), _ways, strict=True):
        action(f"move_{_noun}_{_way}", f"Move the {_noun} {_way}", "Building", sees_sound)(
            partial(_move, _noun, _by)
        )
    action(f"rename_{_noun}", f"Rename the {_noun}", "Building", sees_sound)(
        partial(_rename, _noun)
    )
    action(f"remove_{_noun}", f"Delete the {_noun}", "Building", sees_sound)(
        partial(_remove, _noun)
    )


def _under_cursor(scope: str, app: ActionContext) -> SettingControl | None:
    control = app.view.control(app.state)
    return control if control and control.scope == scope else None


def _on_stage(app: ActionContext) -> bool:
    return _under_cursor("distortion", app) is not None


def _show_stage(app: ActionContext, number: int, field: str) -> None:
    editor = app.view = app.view if isinstance(app.view, SoundEditor) else SoundEditor()
    editor.go_to(app.state, SettingControl.of("distortion", app.state.sound.name, number, field))


@action("add_distortion", "New distortion stage", "Building", when=sees_sound)
async def _add_distortion(app: ActionContext) -> Dialog:
    sound = app.state.sound

    async def add(curve: str) -> None:
        await app.do("distortion", "add", sound.name, curve)
        _show_stage(app, len(sound.distortion) + 1, "drive")

    curves = [Item(curve, curve, _CURVES.get(curve, "")) for curve in CURVES]
    return Picker(f"{sound.name}: new distortion stage", curves, add)


async def _move_stage(by: int, app: ActionContext) -> None:
    control = _under_cursor("distortion", app)
    assert control
    place = min(max(int(control[2]) + by, 1), len(app.state.sound.distortion))
    await app.do("distortion", "move", *control[1:3], place)
    _show_stage(app, place, control.field)


action("stage_earlier", "Move the distortion stage up", "Building", _on_stage)(
    partial(_move_stage, -1)
)
action("stage_later", "Move the distortion stage down", "Building", _on_stage)(
    partial(_move_stage, 1)
)


@action("add_route", "New mod route", "Building", when=sees_sound)
async def _add_route(app: ActionContext) -> Dialog:
    sound = app.state.sound

    async def add(param: str) -> None:
        await app.do("route", "add", sound.name, param)
        if app.view is app.rack:
            await show_tab("Route", app)
            app.selection.row = 2 * len(sound.routes)

    routed = {route.param for route in sound.routes}
    params = sound.spec.params.values()
    free = [Item(label_of(p.name), p.name, p.help) for p in params if p.name not in routed]
    return Picker(f"{sound.name}: send the steps' mod to", free, add)


async def _remove_row(scope: str, app: ActionContext) -> None:
    control = _under_cursor(scope, app)
    if control is None:
        raise UserError(f"put the cursor on the {scope} to delete")
    await app.do(scope, "remove", *control[1:3])


action("remove_distortion", "Delete the distortion stage", "Building")(
    partial(_remove_row, "distortion")
)
action("remove_route", "Delete the mod route", "Building")(partial(_remove_row, "route"))
