"""How the app shows each step source, one to a file."""

from engine.model.sound import Sound
from tui.source_views.grid import GridView
from tui.source_views.interface import SourceView
from tui.source_views.turing import TuringView
from tui.tabs import Tab

SOURCE_VIEWS: dict[str, SourceView] = {"grid": GridView(), "turing": TuringView()}


def source_view(sound: Sound) -> SourceView:
    return SOURCE_VIEWS[sound.sequencer]


def tabs_of(sound: Sound) -> tuple[Tab, ...]:
    return source_view(sound).tabs


def tab_named(sound: Sound, name: str | None) -> Tab | None:
    return next((tab for tab in tabs_of(sound) if tab.name == name), None)
