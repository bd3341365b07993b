"""How the app shows each step source, one to a file."""

from engine.model.sound import Sound
from tui.tabs import Tab
from tui.views.step_sources.grid import GridView
from tui.views.step_sources.interface import SourceView
from tui.views.step_sources.turing import TuringView

SOURCE_VIEWS: dict[str, SourceView] = {"grid": GridView(), "turing": TuringView()}


def source_view(sound: Sound) -> SourceView:
    return SOURCE_VIEWS[sound.sequencer]


def tabs_of(sound: Sound) -> tuple[Tab, ...]:
    return source_view(sound).tabs


def tab_named(sound: Sound, name: str | None) -> Tab | None:
    return next((tab for tab in tabs_of(sound) if tab.name == name), None)
