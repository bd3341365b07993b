"""How the app shows each step source, one to a file."""

from functools import cache

from engine.model.engines import ENGINES
from engine.model.sound import Sound
from tui.tabs import Tab
from tui.views.step_sources.grid import GridView
from tui.views.step_sources.interface import SourceView
from tui.views.step_sources.turing import TuringView
from tui.wording import label_of

SOURCE_VIEWS: dict[str, SourceView] = {"grid": GridView(), "turing": TuringView()}


def source_view(sound: Sound) -> SourceView:
    return SOURCE_VIEWS[sound.sequencer]


def tabs_of(sound: Sound) -> tuple[Tab, ...]:
    return source_view(sound).tabs


def value_tabs(sound: Sound) -> tuple[Tab, ...]:
    """A tab for each value that a step has, and for each lock. Only some are in the tab bar."""
    return _value_tabs(sound.sequencer, sound.engine)


@cache
def _value_tabs(source: str, engine: str) -> tuple[Tab, ...]:
    usual = (tab for tab in SOURCE_VIEWS[source].tabs if not tab.rows)
    locks = (Tab(f"{label_of(name)} lock", name, locks=True) for name in ENGINES[engine].params)
    return *usual, Tab("Slide", "slide"), Tab("Ramp", "ramp"), *locks


def tab_named(sound: Sound, name: str | None) -> Tab | None:
    tabs = (*tabs_of(sound), *value_tabs(sound)) if name else ()
    return next((tab for tab in tabs if tab.name == name), None)
