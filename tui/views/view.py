"""The interface of a view, used by the keys, the mouse and the window."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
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
    recorded: bool = True  # whether the rig's recording and step entry write it
    first: Words | None = None  # a command for the press
    last: Callable[[float | None], Words] | None = None  # for the release, from the seconds held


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
