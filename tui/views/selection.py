"""What the user has selected. It is kept by id, so it survives renames and other people's edits."""

from dataclasses import dataclass, field

from engine.model.bars.metre import COMMON_TIME, metre_of
from engine.model.bars.pages import STEPS, Pages
from engine.model.project import Project, Strip
from engine.model.sound import Sound
from tui.tabs import Tab
from tui.views.step_sources import source_view, tab_named, tabs_of


@dataclass
class Selection:
    strip_id: str = ""
    sound_id: str = ""
    pad: int = 0  # 0 to 15
    fader: int | None = None  # set while the cursor is on the strip's faders
    panel: str | None = None  # a panel tab follows the cursor from sound to sound
    row: int = 0  # within the panel
    grid_tabs: dict[str, str] = field(default_factory=dict)  # by sound id
    lane: str | None = None  # in the Grid, the tab that all sounds share; "" until one is chosen
    pages: dict[str, int] = field(default_factory=dict)  # by sound id, from 1
    folded: set[str] = field(default_factory=set)
    _metre: str = COMMON_TIME  # the project's, which decides what a page is
    _indexes: tuple[int, int] = (0, 0)  # of strip and sound, for when they are removed

    def settle(self, project: Project) -> tuple[Strip | None, Sound | None]:
        """The selected strip and sound; a neighbour takes the place of one that has gone."""
        strip_ids = [strip.id for strip in project.strips]
        row = _index(strip_ids, self.strip_id, self._indexes[0])
        strip = project.strips[row] if strip_ids else None
        sounds = strip.sounds if strip else ()
        column = _index([sound.id for sound in sounds], self.sound_id, self._indexes[1])
        sound = sounds[column] if sounds else None
        self.strip_id, self.sound_id = strip.id if strip else "", sound.id if sound else ""
        self._indexes, self._metre = (row, column), project.metre
        if sound is None:
            self.fader = None
        elif rows := self.tab(sound).rows:
            self.row = min(self.row, len(rows(sound, project)) - 1)
        else:
            self.pad = min(self.pad, self.pad_count(sound) - 1)
        return strip, sound

    def tab(self, sound: Sound) -> Tab:
        panel = tab_named(sound, self.panel) if sound.id == self.sound_id else None
        return panel or self.grid_tab(sound)

    def grid_tab(self, sound: Sound) -> Tab:
        name = self.grid_tabs.get(sound.id) if self.lane is None else self.lane
        return tab_named(sound, name) or source_view(sound).first_tab(sound)

    def tabs(self, sound: Sound) -> tuple[Tab, ...]:
        """Those of the tab bar, which has the current one even if it is not a usual one."""
        usual, current = tabs_of(sound), self.grid_tab(sound)
        return usual if current in usual else (current, *usual)

    def show(self, sound: Sound, tab: Tab) -> None:
        self.panel, self.row, self.fader = tab.name if tab.rows else None, 0, None
        if not tab.rows and self.lane is not None:
            self.lane = tab.name
        elif not tab.rows:
            self.grid_tabs[sound.id] = tab.name

    def page(self, sound: Sound) -> int:
        return min(self.pages.get(sound.id, 1), self._layout.last)

    def page_steps(self, sound: Sound) -> range:
        return self._layout.steps(self.page(sound))

    def pad_count(self, sound: Sound) -> int:
        return sound.turing.stages if self.grid_tab(sound).stages else len(self.page_steps(sound))

    def step(self, sound: Sound) -> int:
        steps = self.page_steps(sound)
        return steps[min(self.pad, len(steps) - 1)]

    def go_to_step(self, sound: Sound, number: int) -> None:
        self.pages[sound.id], self.pad = self._layout.place(number)

    def column(self, sound: Sound) -> int:
        """The number of the cursor's step, or of its stage."""
        return self.pad + 1 if self.grid_tab(sound).stages else self.step(sound)

    def go_to_column(self, sound: Sound, number: int) -> None:
        if self.grid_tab(sound).stages:
            self.pad = min(max(number, 1), self.pad_count(sound)) - 1
        else:
            self.go_to_step(sound, min(max(number, 1), STEPS))

    @property
    def _layout(self) -> Pages:
        return metre_of(self._metre).pages


def _index(ids: list[str], wanted: str, fallback: int) -> int:
    return ids.index(wanted) if wanted in ids else max(min(fallback, len(ids) - 1), 0)
