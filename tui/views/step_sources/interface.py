"""The interface through which the app shows and edits a step source."""

from abc import ABC, abstractmethod

from engine.model.project import Project
from engine.model.sound import Sound
from tui.control import SettingControl, Words
from tui.tabs import Row, Tab


class SourceView(ABC):
    tabs: tuple[Tab, ...]  # on a sound's card; the first shows which steps play

    def first_tab(self, sound: Sound) -> Tab:
        """The tab that a card opens on."""
        return self.tabs[0]

    def editor_sections(self, sound: Sound) -> dict[str, list[Row]]:
        """The rows that it adds to the sound editor, by heading."""
        return {}

    def shows_rhythm(self, in_rack: bool, panel: str | None) -> bool:
        """Whether a new random rhythm can be seen without going to the first tab."""
        return False

    @abstractmethod
    def toggle_pad(self, sound: Sound, pad: int, step: int) -> Words:
        """The command for a key in pad mode. `pad` counts from 0; `step` is the step under it."""

    @abstractmethod
    def enter_on_pad(self, control: SettingControl) -> Words | str:
        """The command or the action for Enter on a pad."""

    @abstractmethod
    def randomise(self, sound: Sound) -> Words:
        """The command that gives the sound a random rhythm."""

    @abstractmethod
    def summary(
        self, project: Project, sound: Sound, step: int, stage: int
    ) -> tuple[list[bool], int]:
        """For a folded strip: which of up to 16 pads are on, and the index of the one playing."""
