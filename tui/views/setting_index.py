"""Every setting of what is selected, with the place that shows it, for the palette."""

from collections.abc import Iterator
from typing import NamedTuple

from engine.commands import scopes
from tui.control import SettingControl
from tui.views import editors, looper
from tui.views.devices import Devices
from tui.views.sheet import Sheet
from tui.views.sound_editor import SoundEditor
from tui.views.state import ViewState
from tui.views.step_sources import tabs_of
from tui.views.view import View
from tui.wording import label_of


class Setting(NamedTuple):
    label: str
    value: str
    control: SettingControl
    sheet: Sheet | None = None  # that has a row for it
    tab: str = ""  # or else the name of a sound's tab that has
    row: int = 0


def settings_in(state: ViewState, view: View) -> list[Setting]:
    """Each setting once, with those of the view that is showing first."""
    found: dict[SettingControl, Setting] = {}
    for control, sheet, tab, row in _places(state, view):
        if control not in found:
            reading = control.read(state.project)
            owner = reading.title + ", lock" * (control.scope == "lock")
            label = f"{label_of(control.field)} ({owner})"
            found[control] = Setting(label, reading.text, control, sheet, tab, row)
    return list(found.values())


def _places(
    state: ViewState, view: View
) -> Iterator[tuple[SettingControl, Sheet | None, str, int]]:
    sheets = [view] if isinstance(view, Sheet) else []
    sheets += editors.ProjectEditor(), SoundEditor(), editors.StripEditor(), editors.StepEditor()
    sheets += looper.ChannelEditor(), Devices()
    for sheet in sheets:
        for index, row in enumerate(sheet.rows(state) if sheet.applies(state) else ()):
            if row.control:
                yield row.control, sheet, "", index
    sound = state.maybe_sound
    for tab in tabs_of(sound) if sound else ():
        for index, row in enumerate(tab.rows(sound, state.project) if sound and tab.rows else ()):
            if row.control:
                yield row.control, None, tab.name, index
    owners: list[tuple[str, ...]] = [("project",)]
    if sound:
        step = str(state.selection.step(sound))
        owners += [("strip", state.strip.name), ("sound", sound.name), ("step", sound.name, step)]
    for owner in owners:
        for name in scopes.find(state.project, owner).fields:
            yield SettingControl.of(*owner, name), None, "", 0
