"""Actions for the key, the chords and the tuning."""

from functools import partial
from pathlib import Path

from engine.model.harmony.progression import bars_of
from engine.model.harmony.tuning import EQUAL
from engine.model.names import free_name
from tui.actions.context import ActionContext
from tui.actions.editing import suggest_following, value_dialog
from tui.actions.registry import action, sees_sound, sees_steps, sends
from tui.control import SettingControl
from tui.dialogs.chord_chooser import ChordChooser
from tui.dialogs.dialog import Dialog, Item
from tui.dialogs.file_chooser import FileChooser
from tui.views.song import SongTable
from tui.views.timeline.clips import TimelineView


@action("chords", "Chords, for what is in view", "Harmony")
async def _chords(app: ActionContext) -> Dialog:
    view, project = app.view, app.state.project
    if isinstance(view, TimelineView):
        return ChordChooser("Chords from here", "", project.tuning, partial(_add_clip, app, view))
    if isinstance(view, SongTable) and (row := view.slice(app.state)):
        return value_dialog(app, SettingControl.of("slice", row.name, "chords"))
    return value_dialog(app, SettingControl.of("project", "chords"))


async def _add_clip(app: ActionContext, view: TimelineView, text: str) -> None:
    """An automation clip of one point, which lasts for one pass of the progression."""
    project = app.state.project
    chords = SettingControl.of("project", "chords").read(project).field.parse(text)
    name, lines = free_name("Chords", project.timeline.clips()), view.bars(app.state)
    length = lines.start_of(lines.bar_at(view.beat) + max(len(bars_of(chords)), 1)) - view.beat
    place = view.beat, length, view.row, view.sequence(app.state).name
    await app.do("clip", "add", name, "automation", "project chords", *place)
    await app.do_too("set", "point", name, 1, "value", text)
    suggest_following(app)


async def _ask(field: str, app: ActionContext) -> Dialog:
    return value_dialog(app, SettingControl.of("project", field))


action("key", "Change the key", "Harmony")(partial(_ask, "key"))
action("scale", "Change the scale", "Harmony")(partial(_ask, "scale"))


@action("follow", "Follow the chords, or not", "Harmony", sees_sound)
async def _follow(app: ActionContext) -> None:
    await app.do("toggle", "sound", app.state.sound.name, "follow")
    how = {"off": "does not follow the chords", "root": "follows the chords' roots"}
    sound = app.state.sound
    app.say(f"{sound.name} {how.get(sound.follow, 'follows the chords by chord tone')}")


sends(
    "invert",
    "Invert the step's chord",
    "Harmony",
    lambda s: ("step", "invert", s.sound.name, s.selection.step(s.sound)),
    when=sees_steps,
)


@action("tuning", "Load a Scala tuning", "Harmony")
async def _tuning(app: ActionContext) -> Dialog:
    async def chosen(path: Path | str) -> None:
        await app.do("set", "project", "tuning", path)

    equal = Item(EQUAL, EQUAL, "twelve equal semitones")
    return FileChooser("Scala tuning", app.folder, (".scl",), chosen, extras=[equal])
