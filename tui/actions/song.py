"""Actions on the song table, and on sounds' snapshots."""

from functools import partial

from engine.model.arrangement import pinning
from engine.model.arrangement.song import Slice
from engine.model.errors import UserError
from engine.model.names import folded, free_name
from tui.actions.arrangement.arranging import start_mode
from tui.actions.context import ActionContext
from tui.actions.moving import show_tab
from tui.actions.registry import action, sees_sound, sends
from tui.dialogs.basic import Picker, Prompt, confirm_deleting, confirm_replacing, renaming
from tui.dialogs.dialog import Dialog, Item
from tui.views.song import SongTable

_in_table = partial(action, topic="Song", when=lambda app: isinstance(app.view, SongTable))


def _table(app: ActionContext) -> SongTable:
    assert isinstance(app.view, SongTable)
    return app.view


def _slice(app: ActionContext) -> Slice:
    row = _table(app).slice(app.state)
    if row is None:
        raise UserError("there is no slice yet; add or capture one")
    return row


async def _add_playing(verb: str, app: ActionContext) -> None:
    await app.do("slice", verb)
    app.remembered(SongTable).row = len(app.state.project.song.slices) - 1


action(
    "link_slice",
    "Add what is playing as a slice, linked to its patterns",
    "Song",
    command=lambda _: ("slice", "link"),
)(partial(_add_playing, "link"))
action(
    "capture_slice",
    "Capture what is playing as a slice, with snapshots",
    "Song",
    command=lambda _: ("slice", "capture"),
)(partial(_add_playing, "capture"))
sends("song_loop", "Loop the song", "Song", lambda s: ("toggle", "project", "song_loop"))


@action("add_slice", "New slice", "Song")
async def _add_slice(app: ActionContext) -> Dialog:
    slices = app.state.project.song.slices

    async def add(name: str) -> None:
        await app.do("slice", "add", name)
        table = app.view = app.remembered(SongTable)
        table.row = len(slices)

    return Prompt("New slice", free_name(f"Slice {len(slices) + 1}", slices), add)


@_in_table("slice_go", "Go to the slice")
async def _go(app: ActionContext) -> None:
    await app.do("slice", "go", _slice(app).name)
    await start_mode(app, "song")


def _pinned(app: ActionContext) -> list[str]:
    if not (sounds := _table(app).pinned(app.state)):
        raise UserError("there is no snapshot here, so it follows edits already")
    return [sound.name for sound in sounds]


@_in_table("slice_update", "Update the snapshots from the live sound")
async def _update(app: ActionContext) -> Dialog | None:
    row, table, names = _slice(app), _table(app), _pinned(app)
    project = app.state.project
    uses = (pinning.uses(project, s, row.cells[s.id]) for s in table.differing(app.state))
    if max(uses, default=1) == 1:
        await app.do("slice", "update", row.name, *names)
        return None

    async def update(verb: str) -> None:
        await app.do("slice", verb, row.name, *names)

    items = [Item(f"Only in {row.name}", "update"), Item("Wherever it is used", "update-all")]
    return Picker("Update the snapshot", items, update, searchable=False)


@_in_table("slice_unpin", "Unpin from the snapshots, to follow edits")
async def _unpin(app: ActionContext) -> None:
    row, table = _slice(app), _table(app)
    is_whole = not table.columns(app.state)[table.column].part
    await app.do("slice", "unpin", row.name, *(() if is_whole else _pinned(app)))


@_in_table("add_cell", "Show a sound's column")
async def _add_cell(app: ActionContext) -> Dialog:
    _slice(app)
    project = app.state.project

    async def show(name: str) -> None:
        _table(app).show_sound(app.state, app.state.project.sound_named(name))

    items = [Item(s.name, s.name, strip.name) for strip in project.strips for s in strip.sounds]
    return Picker("A column for which sound?", items, show)


@_in_table("slice_mute", "Make the slice mute, unmute or leave it")
async def _mute(app: ActionContext) -> None:
    control = _table(app).control(app.state, "mute")
    if control is None or control.scope == "slice":
        raise UserError("put the cursor in the column of a strip or a sound")
    await app.do("toggle", *control)


@_in_table("rename_slice", "Rename the slice")
async def _rename(app: ActionContext) -> Dialog:
    return renaming("slice", app.carry_out, _slice(app).name)


@_in_table("remove_slice", "Delete the slice")
async def _remove(app: ActionContext) -> Dialog:
    name = _slice(app).name
    if len(app.state.project.song.slices) == 1:
        raise UserError("a song must keep at least one slice")
    return confirm_deleting(name, partial(app.carry_out, "slice", "remove", name))


@action("add_snapshot", "New snapshot of the sound", "Song", when=sees_sound)
async def _add_snapshot(app: ActionContext) -> Dialog:
    sound = app.state.sound
    kept = app.state.project.song.snapshots.get(sound.id, ())

    async def store(name: str) -> None:
        await app.do("sound", "snapshot", sound.name, name)
        if app.view is app.rack:
            await show_tab("Snap", app)

    async def named(name: str) -> Dialog | None:
        if folded(name) in {folded(snapshot.name) for snapshot in kept}:
            return confirm_replacing(name, partial(store, name))
        await store(name)
        return None

    return Prompt(f"Snapshot of {sound.name}", free_name(f"Take {len(kept) + 1}", kept), named)


def _on_snapshot(app: ActionContext) -> bool:
    return app.view is app.rack and app.rack.snapshot(app.state) is not None


def _snapshot(app: ActionContext) -> tuple[str, str]:
    return app.state.sound.name, app.rack.snapshot(app.state) or ""


@action("load_snapshot", "Load the sound's snapshot", when=_on_snapshot)
async def _load_snapshot(app: ActionContext) -> None:
    await app.do("sound-snapshot", "load", *_snapshot(app))


@action("rename_snapshot", "Rename the sound's snapshot", "Song", _on_snapshot)
async def _rename_snapshot(app: ActionContext) -> Dialog:
    rename = partial(app.carry_out, "sound-snapshot", "rename", *_snapshot(app))
    return Prompt("Rename the snapshot", _snapshot(app)[1], rename)


@action("remove_snapshot", "Delete the sound's snapshot", "Song", _on_snapshot)
async def _remove_snapshot(app: ActionContext) -> None:
    await app.do("sound-snapshot", "remove", *_snapshot(app))
