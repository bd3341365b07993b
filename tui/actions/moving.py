"""Actions that move the cursor, or change what is shown."""

from collections.abc import Callable
from functools import partial

from engine.model.errors import UserError
from engine.model.pattern import STEPS
from tui.actions.context import ActionContext
from tui.actions.registry import action, always, sees_sound
from tui.views import editors
from tui.views.notes.pattern_roll import PatternRoll
from tui.views.sound_editor import SoundEditor
from tui.views.step_grid.view import StepGrid
from tui.views.step_sources import SOURCE_VIEWS, tab_named
from tui.views.timeline.lanes import Lanes
from tui.views.view import View


async def _move(across: int, down: int, app: ActionContext) -> None:
    clicks = app.view.move(app.state, across, down)
    if clicks and (control := app.view.control(app.state)):
        await app.do("nudge", *control, clicks)


async def _jump(by: int, app: ActionContext) -> None:
    app.view.jump(app.state, by)


async def _change_strip(by: int, app: ActionContext) -> None:
    app.rack.change_strip(app.state, by)


async def _turn_page(by: int, app: ActionContext) -> None:
    if isinstance(app.view, Lanes):
        app.view.turn_page(app.state, by)
        return
    sound, selection = app.state.sound, app.selection
    if isinstance(app.view, editors.StepEditor):  # there, a page is one step
        selection.go_to_step(sound, (selection.step(sound) - 1 + by) % STEPS + 1)
    elif isinstance(app.view, SoundEditor):  # and there, one sound
        app.rack.jump(app.state, by)
    else:
        last = app.state.project.bar.pages.last
        selection.pages[sound.id] = (selection.page(sound) - 1 + by) % last + 1


async def _turn_tab(by: int, app: ActionContext) -> None:
    sound = app.state.sound
    tabs = app.selection.tabs(sound)
    app.view = app.rack
    app.selection.show(sound, tabs[(tabs.index(app.selection.tab(sound)) + by) % len(tabs)])


for _key, _title, _run in (
    ("left", "Left", partial(_move, -1, 0)),
    ("right", "Right", partial(_move, 1, 0)),
    ("up", "Up", partial(_move, 0, -1)),
    ("down", "Down", partial(_move, 0, 1)),
    ("next", "Next sound, or section", partial(_jump, 1)),
    ("previous", "Previous sound, or section", partial(_jump, -1)),
    ("next_strip", "Next strip", partial(_change_strip, 1)),
    ("previous_strip", "Previous strip", partial(_change_strip, -1)),
    ("next_page", "Next page; in an editor, step or sound", partial(_turn_page, 1)),
    ("previous_page", "Previous page, step or sound", partial(_turn_page, -1)),
    ("next_tab", "Next tab", partial(_turn_tab, 1)),
    ("previous_tab", "Previous tab", partial(_turn_tab, -1)),
):
    action(_key, _title, "Moving")(_run)


@action("faders", "To the strip's faders, and back", "Moving")
async def _faders(app: ActionContext) -> None:
    app.view, selection = app.rack, app.selection
    selection.folded.discard(app.state.strip.id)
    selection.fader = 0 if selection.fader is None else None


@action("fold", "Fold or unfold the strip", "Moving", when=lambda app: app.view is app.rack)
async def _fold(app: ActionContext) -> None:
    app.selection.folded ^= {app.state.strip.id}


@action("back", "Back", "Moving")
async def _back(app: ActionContext) -> None:
    if app.mode:
        app.mode = None
    elif app.view.unmark(app.state):
        pass
    elif app.view is not app.rack:
        app.view = app.view.parent or app.rack
    elif app.selection.fader is not None:
        app.selection.fader = None
    elif app.selection.panel:
        app.selection.panel = None
    elif isinstance(app.view, StepGrid):
        await app.act("grid")


async def show_tab(name: str, app: ActionContext) -> None:
    sound = app.state.sound
    if tab := tab_named(sound, name):
        app.view = app.rack
        app.selection.show(sound, tab)


def _has_tab(name: str, app: ActionContext) -> bool:
    sound = app.state.maybe_sound
    return sound is not None and tab_named(sound, name) is not None


for _name in dict.fromkeys(tab.name for source in SOURCE_VIEWS.values() for tab in source.tabs):
    _declare = action(f"tab_{_name.lower()}", f"{_name} tab", "Tabs", partial(_has_tab, _name))
    _declare(partial(show_tab, _name))


async def _open_view(kind: Callable[[], View], app: ActionContext) -> None:
    view = kind()
    if type(app.view) is type(view):
        view = app.view.parent or app.rack
    elif not view.applies(app.state):
        raise UserError(
            f"there is no {'sound' if app.state.maybe_strip else 'strip'} yet; add one first"
        )
    elif isinstance(app.view, PatternRoll):
        view.parent = app.view
    app.view = view


for _key, _title, _kind in (
    ("sound_editor", "Sound editor", SoundEditor),
    ("step_editor", "Step editor, with parameter locks", editors.StepEditor),
    ("strip_editor", "Strip settings", editors.StripEditor),
    ("project_editor", "Project settings: key, master, sends", editors.ProjectEditor),
):
    action(_key, _title, "Views", always if _kind is editors.ProjectEditor else sees_sound)(
        partial(_open_view, _kind)
    )
