"""Actions on a sampler's files, layers and slices, and on files that have moved."""

import os
from functools import partial
from pathlib import Path

from engine.model.errors import UserError
from engine.model.paths import paths_in, with_samples
from engine.storage import files
from engine.storage.gathering import name_of
from tui.actions.context import ActionContext
from tui.actions.registry import action, sees_sound, sends
from tui.dialogs.basic import Picker
from tui.dialogs.dialog import Accept, Dialog, Item
from tui.dialogs.file_chooser import FolderChooser
from tui.dialogs.sample_browser import SampleBrowser
from tui.views.sound_editor import SoundEditor

_SPREADS = [
    Item("velocity", "velocity", "The first is the softest"),
    Item("turns", "turns", "A round robin"),
    Item("random", "random", "One for each note, by the project's seed"),
    Item("stack", "stack", "All at once"),
]
_SLICINGS = [
    Item("One slice a step", ()),
    Item("At its transients", ("transients",)),
    *(Item(f"{count} equal slices", (count,)) for count in (4, 8, 16, 32, 64)),
]


def _on_sampler(app: ActionContext) -> bool:
    sound = app.state.maybe_sound
    return sees_sound(app) and sound is not None and sound.spec.plays_files


def _has_sample(app: ActionContext) -> bool:
    return _on_sampler(app) and bool(app.state.sound.sample)


def _in_editor(app: ActionContext) -> bool:
    return _has_sample(app) and isinstance(app.view, SoundEditor)


def _editor(app: ActionContext) -> SoundEditor:
    editor = app.view = app.view if isinstance(app.view, SoundEditor) else SoundEditor()
    return editor


def _browser(app: ActionContext, title: str, then: Accept, path: str = "") -> Dialog:
    """A browser that opens in a file's folder, or else in that of the project's latest sample."""
    near = path, *reversed(paths_in(app.client.project, with_samples))
    folders = (Path(each).parent for each in near if each)
    return SampleBrowser(
        title, next(filter(os.path.isdir, folders), app.folder), then, name_of(path)
    )


@action("choose_sample", "Choose the sample", "Building", _on_sampler)
async def _choose_sample(app: ActionContext) -> Dialog:
    sound = app.state.sound
    use = partial(app.carry_out, "set", "sound", sound.name, "sample")
    replaced = f", in place of its {len(sound.layers)} layers" * (len(sound.layers) > 1)
    return _browser(app, f"{sound.name}: sample{replaced}", use, sound.sample)


@action("add_layer", "New sample layer", "Building", _on_sampler)
async def _add_layer(app: ActionContext) -> Dialog:
    sound = app.state.sound
    layers = sound.all_layers()

    async def add(path: Path) -> None:
        await app.do("layer", "add", sound.name, path)
        _editor(app).show_layer(app.state, len(layers))

    return _browser(app, f"{sound.name}: new layer", add, layers[-1].sample if layers else "")


@action("remove_layer", "Delete the sample layer", "Building", _in_editor)
async def _remove_layer(app: ActionContext) -> None:
    number = _editor(app).layer + 1
    await app.do("layer", "remove", app.state.sound.name, number)
    app.say(f"Deleted layer {number}. {app.keymap.label('undo')} brings it back")


@action("layer_file", "Choose the layer's file", when=_in_editor)
async def _layer_file(app: ActionContext) -> Dialog:
    sound, index = app.state.sound, _editor(app).layer
    use = partial(app.carry_out, "set", "layer", sound.name, index + 1, "sample")
    return _browser(app, f"{sound.name}: layer {index + 1}", use, sound.all_layers()[index].sample)


@action("choose_layer", "Choose a layer to edit", when=_in_editor)
async def _choose_layer(app: ActionContext) -> Dialog:
    sound, editor = app.state.sound, _editor(app)

    async def show(index: int) -> None:
        editor.layer = index

    items = [
        Item(f"{n + 1} {name_of(each.sample)}", n, f"velocity {each.low:.0%} to {each.high:.0%}")
        for n, each in enumerate(sound.all_layers())
    ]
    return Picker(f"{sound.name}: layers", items, show, current=editor.layer)


@action("choose_cut", "Choose a cut to move", when=_in_editor)
async def _choose_cut(app: ActionContext) -> Dialog:
    sound, editor = app.state.sound, _editor(app)

    async def show(index: int) -> None:
        editor.cut = index

    items = [
        Item(str(n + 1), n, f"{place:7.2%} of the way in") for n, place in enumerate(sound.cuts)
    ]
    return Picker(f"{sound.name}: cuts", items, show, current=editor.cut)


@action("spread_layers", "Share the notes among the layers", when=_has_sample)
async def _spread_layers(app: ActionContext) -> Dialog:
    name = app.state.sound.name
    spread = partial(app.carry_out, "layer", "spread", name)
    return Picker(f"{name}: which layer plays", _SPREADS, spread, searchable=False)


@action("slice_sample", "Slice the sample across the steps", "Tools", _has_sample)
async def _slice_sample(app: ActionContext) -> Dialog:
    name = app.state.sound.name

    async def cut(pieces: tuple[object, ...]) -> None:
        await app.do("sample", "slice", name, *pieces)

    return Picker(f"{name}: slice, replacing its steps", _SLICINGS, cut, searchable=False)


sends(
    "unslice_sample",
    "Forget the sample's cuts",
    "",
    lambda state: ("sample", "unslice", state.sound.name),
    when=_has_sample,
)


@action("relink", "Relink missing audio files", "Files")
async def _relink(app: ActionContext) -> Dialog:
    missing = (await app.do("sample", "missing"))["missing"]
    if not missing:
        raise UserError("no audio file is missing")

    async def chosen(path: str | None) -> Dialog:
        if path is None:
            find = partial(app.carry_out, "sample", "find")
            return FolderChooser("Search this folder, and those in it", app.folder, find)
        relink = partial(app.carry_out, "sample", "relink", path)
        return _browser(app, f"In place of {files.shown(Path(path))}", relink, path)

    items = [Item(name_of(m["path"]), m["path"], ", ".join(m["sounds"])) for m in missing]
    return Picker("Missing files", [Item("Search a folder for them all"), *items], chosen)


@action("gather", "Gather the project and its files in a folder", "Files")
async def _gather(app: ActionContext) -> Dialog:
    return FolderChooser("Gather into a folder", app.folder, partial(app.carry_out, "gather"))
