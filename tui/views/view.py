"""The interface of a view, used by the keys, the mouse and the window."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, NamedTuple

from textual.geometry import Region

from tui.control import SettingControl, Words
from tui.painters.canvas import Picture
from tui.views.state import ViewState
from tui.wording import ASIDE, spoken


class PlayedNote(NamedTuple):
    """What a key of the piano or a pad plays while it is down."""

    sound: str  # a name
    pitch: int | None = None  # None is the sound's own
    enters: bool = False  # it is written at the cursor, even without step entry


class View(ABC):
    SHOWS_SOUND = True  # whether it shows which strip and sound are selected
    SHOWS_STEPS = False
    TOPIC = ""  # of the actions that are its own, which help lists first
    PARTS: tuple[str, ...] = ()  # attributes whose own numbers belong in a bookmark
    parent: "View | None" = None  # where Back leads, if not to the Rack

    @abstractmethod
    def pictures(self, state: ViewState, area: Region) -> list[Picture]: ...

    @abstractmethod
    def control(self, state: ViewState) -> SettingControl | None:
        """The setting under the cursor."""

    @abstractmethod
    def move(self, state: ViewState, across: int, down: int) -> int:
        """Moves the cursor. Along a fader, the cursor stays and the clicks to nudge by are
        returned."""

    @abstractmethod
    def jump(self, state: ViewState, by: int) -> None:
        """Moves to the next or the previous sound or section."""

    @abstractmethod
    def select(self, state: ViewState, place: Mapping[str, Any]) -> None:
        """Puts the cursor where the mouse went down."""

    @abstractmethod
    def enter(self, state: ViewState) -> Words | str | None:
        """What Enter does here: a command, or the id of an action."""

    @abstractmethod
    def hints(self, state: ViewState) -> list[tuple[str, str]]:
        """The actions that matter most here, for the footer: ids, and a label."""

    def nudge(self, state: ViewState, control: SettingControl, clicks: int) -> Words:
        return "nudge", *control, clicks

    def acting(self, action: str, topic: str) -> None:  # noqa: B027
        """Called just before an action runs."""

    def played(self, state: ViewState, pitch: int) -> PlayedNote:
        """What a key of the piano plays."""
        return PlayedNote(state.sound.name, pitch)

    def drag(self, state: ViewState, across: int, down: int) -> Words | None:
        """The command for a drag of some cells from where the mouse went down."""
        return None

    def pressed(self, state: ViewState, place: Mapping[str, Any], *, extends: bool) -> bool:
        """Takes a press of the mouse. Returns whether it only extended a selection."""
        self.select(state, place)
        return False

    def answered(self, state: ViewState, answer: Any) -> None:  # noqa: B027
        """Takes the rig's answer to a drag's command."""

    def unmark(self, state: ViewState) -> bool:
        """Drops the selection. Returns whether there was one."""
        return False

    def settle(self, state: ViewState) -> None:  # noqa: B027
        """Called before the view is used, to follow what has changed elsewhere."""

    def focus(self, state: ViewState) -> Words | None:
        """The command that tells the rig where played notes are to be written."""
        sound = state.maybe_sound
        return ("focus", sound.name, state.selection.step(sound)) if sound else None

    def followed(self, state: ViewState) -> None:  # noqa: B027
        """Called when the rig has moved the cursor, as step entry does."""

    def context(self, state: ViewState) -> str:
        """The line above the footer."""
        return self.describe(state)

    def footer(self, state: ViewState) -> list[tuple[str, str]]:
        return self.hints(state)

    def clear(self, state: ViewState) -> Words | str | None:
        control = self.control(state)
        return ("reset", *control) if control else None

    def describe(self, state: ViewState) -> str:
        """Describes what is under the cursor."""
        control = self.control(state)
        if control is None:
            return ""
        reading = control.read(state.project)
        what = f"{reading.title}: {spoken(control.field)} {reading.text}"
        return f"{what}{ASIDE}{reading.field.help}"

    def applies(self, state: ViewState) -> bool:
        """False once the thing that the view shows has been removed."""
        return True
