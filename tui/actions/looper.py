"""Actions on the Looper."""

from functools import partial
from pathlib import Path

from engine.model.errors import UserError
from engine.model.looper import AUDIO, MASTER, MIDI, Channel
from engine.model.names import free_name, new_id
from engine.storage import midi, mixdown
from tui.actions.context import ActionContext
from tui.actions.registry import action, sends
from tui.control import Words
from tui.dialogs.basic import Picker, confirm_deleting, renaming
from tui.dialogs.dialog import Dialog, Item
from tui.dialogs.file_chooser import FileChooser
from tui.views.looper import ChannelEditor, LooperView, selected
from tui.views.state import ViewState

_TOPIC = "Looper"
_NUMBERED = 8  # scenes that have a key of their own


def _in_looper(app: ActionContext) -> bool:
    return isinstance(app.view, LooperView)


def _on_channel(app: ActionContext) -> bool:
    return _in_looper(app) and bool(app.state.project.channels)


def _sees_channel(app: ActionContext) -> bool:
    return isinstance(app.view, LooperView | ChannelEditor)


def _channel(state: ViewState) -> Channel:
    if not (channel := selected(state)):
        raise UserError("there is no channel yet; add one first")
    return channel


def _follow(app: ActionContext) -> None:
    """Selects the channel's sound in the Rack, since a keyboard plays the selected sound."""
    project, channel = app.state.project, selected(app.state)
    if channel and channel.kind != AUDIO and (key := channel.tap or channel.target):
        app.selection.strip_id = project.strip_of(project.sound_with_id(key)).id
        app.selection.sound_id = key


@action("looper", "Looper", "Views")
async def _open(app: ActionContext) -> None:
    app.view = app.rack if _in_looper(app) else app.remembered(LooperView)
    if _in_looper(app):
        _follow(app)


def _on_selected(words: str, state: ViewState) -> Words:
    """A command that names no channel, so that a control which learns it follows the selection."""
    return tuple(words.split())


for _key, _title, _words in (
    ("loop_cycle", "Record, then play, then overdub", "loop cycle"),
    ("loop_record", "Record or overdub", "loop record"),
    ("loop_play", "Play the loop", "loop play"),
    ("loop_pause", "Pause the loop", "loop pause"),
    ("loop_undo", "Undo the last take", "loop undo"),
    ("loop_clear", "Clear the scene", "loop clear"),
    ("scene_previous", "Previous scene", "scene_prev"),
    ("scene_next", "Next scene", "scene_next"),
    ("scene_add", "Add a scene", "scene_add"),
    ("scene_remove", "Delete the scene", "scene_remove"),
):
    sends(_key, _title, _TOPIC, partial(_on_selected, _words), when=_on_channel)


def _nth_scene(number: int, state: ViewState) -> Words:
    return "set", "channel", _channel(state).name, "scene", number


for _n in range(1, _NUMBERED + 1):
    sends(f"scene_{_n}", f"Scene {_n}", _TOPIC, partial(_nth_scene, _n), when=_in_looper)


async def _select(app: ActionContext, channel: Channel) -> None:
    await app.do("channel", "select", channel.name)
    _follow(app)


async def _change_channel(by: int, app: ActionContext) -> None:
    channels = app.state.project.channels
    index = channels.index(_channel(app.state)) + by
    await _select(app, channels[index % len(channels)])


action("channel_previous", "Previous channel", _TOPIC, _in_looper)(partial(_change_channel, -1))
action("channel_next", "Next channel", _TOPIC, _in_looper)(partial(_change_channel, 1))


@action("pick_channel", "Select the channel that was clicked")
async def _pick_channel(app: ActionContext) -> None:
    for channel in app.state.project.channels:
        if channel.id == app.clicked.get("channel"):
            await _select(app, channel)


@action("pick_scene", "Go to the scene that was clicked")
async def _pick_scene(app: ActionContext) -> None:
    await _pick_channel(app)
    await app.do(*_nth_scene(app.clicked["scene"], app.state))


@action("add_scene_here", "Add a scene to the channel that was clicked")
async def _add_scene_here(app: ActionContext) -> None:
    await _pick_channel(app)
    await app.do("scene_add")


@action("add_channel", "New looper channel", _TOPIC)
async def _add_channel(app: ActionContext) -> Dialog:
    project = app.state.project

    async def add(choice: tuple[str, str, str]) -> None:
        kind, source, name = choice
        name = free_name(name, project.channels)
        await app.do("channel", "add", name, kind)
        app.view = app.remembered(LooperView)
        if source:
            await app.do_too("set", "channel", name, "source", source)

    items = [
        Item("Keys", (MIDI, "", "Keys"), "MIDI: notes and controllers played by hand"),
        Item("Input", (AUDIO, "", "Input"), "Audio from the sound card"),
        Item("Master", (AUDIO, MASTER, "Mix"), "Audio of all that is playing"),
        *(Item(s.name, (AUDIO, s.name, s.name), "Audio of this strip") for s in project.strips),
    ]
    return Picker("New looper channel: loop what?", items, add)


@action("channel_editor", "Channel settings", _TOPIC, _in_looper)
async def _edit(app: ActionContext) -> None:
    _channel(app.state)
    editor = ChannelEditor()
    editor.parent, app.view = app.view, editor


@action("rename_channel", "Rename the channel", _TOPIC, _sees_channel)
async def _rename(app: ActionContext) -> Dialog:
    return renaming("channel", app.carry_out, _channel(app.state).name)


@action("remove_channel", "Delete the channel", _TOPIC, _in_looper)
async def _remove(app: ActionContext) -> Dialog:
    name = _channel(app.state).name
    return confirm_deleting(name, partial(app.carry_out, "channel", "remove", name))


@action("loop_kernels", "Export the loop", _TOPIC, _in_looper)
async def _export(app: ActionContext) -> Dialog:
    channel = _channel(app.state)
    if not channel.current.takes:
        raise UserError("this scene has no loop to export")

    async def export(path: Path) -> None:
        await app.do("loop", "export", path, channel.name)

    suffixes = mixdown.SUFFIXES if channel.kind == AUDIO else midi.SUFFIXES
    name = f"{new_id(channel.name)}-{channel.number_of(channel.scene)}{suffixes[0]}"
    return FileChooser("Export the loop", app.folder, suffixes, export, name=name)
