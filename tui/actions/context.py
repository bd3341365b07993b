"""What an action may use of the app."""

from collections.abc import Coroutine
from pathlib import Path
from typing import Any, Protocol, TypeVar

from textual.geometry import Size

from engine.protocol.client import Client
from tui.keymap import Keymap
from tui.modes import Mode
from tui.terminal.compositor import Look
from tui.theme import Theme
from tui.views.rack import RackView
from tui.views.selection import Selection
from tui.views.state import ViewState
from tui.views.view import View

V = TypeVar("V", bound=View)


class Commands(Protocol):
    """Sends commands to the rig, and tells the user the outcome."""

    client: Client

    async def do(self, *command: object) -> Any:
        """Runs a command and returns its answer. By then, the project is up to date."""

    async def do_too(self, *command: object) -> Any:
        """Runs a command that completes the last edit, so that one undo takes both back."""

    async def carry_out(self, *command: object) -> None:
        """Like `do`, for a dialog's callback, whose result would be taken for what comes next."""

    def say(self, text: str, *, is_error: bool = False) -> None:
        """Shows a message until the next key."""


class Navigation(Protocol):
    """Which view is showing, and what is selected in it."""

    view: View
    rack: RackView  # or the Grid, if that was shown last
    selection: Selection

    @property
    def state(self) -> ViewState: ...

    def remembered(self, kind: type[V]) -> V:
        """The one view of a kind, with its cursor where it was left."""

    def show_arrangement(self, mode: str = "") -> None:
        """Goes to the view of a play mode; by default, of the project's."""


class InputState(Protocol):
    """The state of the keyboard and the mouse."""

    keymap: Keymap
    mode: Mode | None
    clicked: dict[str, Any]  # what the last click selected
    command_history: list[str]

    def set_prefix(self, key: str) -> None:
        """Acts as if a prefix key had been pressed. An empty key cancels one."""

    async def act(self, name: str) -> None:
        """Runs an action by its id."""


class Display(Protocol):
    """The window, and how it is drawn."""

    look: Look
    rendering: tuple[str, float] | None  # a file's name, and its progress from 0 to 1

    @property
    def size(self) -> Size: ...

    def use_theme(self, theme: Theme) -> None: ...

    def draw_soon(self) -> None: ...

    def invalidate_screen(self) -> None:
        """Has the next frame sent whole."""


class ActionContext(Commands, Navigation, InputState, Display, Protocol):
    can_detach: bool

    @property
    def folder(self) -> Path:
        """Where file dialogs start."""

    def in_background(self, work: Coroutine[Any, Any, None]) -> None: ...

    def detach(self) -> None:
        """Ends the app, and leaves the rig running."""
