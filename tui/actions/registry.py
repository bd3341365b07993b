"""The one table of actions. Keys, the footer, help, the palette and the docs all read it."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any

from tui.actions.context import ActionContext
from tui.control import Words
from tui.views.state import ViewState

Handler = Callable[[ActionContext], Awaitable[Any]]  # it may return a dialog to open
When = Callable[[ActionContext], bool]

TOPICS = (
    "Playing",
    "Moving",
    "Editing",
    "Selecting",
    "Notes",
    "Patterns",
    "Tabs",
    "Tools",
    "Harmony",
    "Building",
    "Song",
    "Timeline",
    "Looper",
    "MIDI",
    "Views",
    "Files",
)


@dataclass(frozen=True)
class Action:
    id: str
    title: str
    topic: str  # one of TOPICS; none for what only the mouse or another action runs
    run: Handler
    when: When
    command: Callable[[ViewState], Words] | None = None  # what a MIDI button sends for it

    @property
    def repeats(self) -> bool:
        """Whether a held key runs it again and again, in a terminal that tells a repeat from a
        press. Most of these topics are switches, which would flicker."""
        if self.id in ("accent", "slide"):
            return False
        return self.topic not in ("Playing", "Views", "Files") or self.id.startswith("tempo_")


@dataclass(frozen=True)
class Holding:
    """How an action is taken back when its key has been held, and is released."""

    what: Callable[[ViewState], Words]  # a `hold` command, without `hold` and the key
    sweeps: bool = False  # whether the action's command runs again and again meanwhile


ACTIONS: dict[str, Action] = {}
HOLDS: dict[str, Holding] = {}  # by action id


def always(app: ActionContext) -> bool:
    return True


# A key must not change something that the view does not show.
def sees_sound(app: ActionContext) -> bool:
    return app.view.SHOWS_SOUND


def sees_steps(app: ActionContext) -> bool:
    return app.view.SHOWS_STEPS


def action(
    key: str,
    title: str,
    topic: str = "",
    when: When = always,
    command: Callable[[ViewState], Words] | None = None,
) -> Callable[[Handler], Handler]:
    def register(run: Handler) -> Handler:
        ACTIONS[key] = Action(key, title, topic, run, when, command)
        return run

    return register


def sends(
    key: str,
    title: str,
    topic: str,
    command: Callable[[ViewState], Words],
    done: str = "",
    when: When = always,
) -> None:
    """Declares an action that only sends a command, and perhaps says that it has."""

    async def run(app: ActionContext) -> None:
        await app.do(*command(app.state))
        if done:
            app.say(done)

    ACTIONS[key] = Action(key, title, topic, run, when, command)


def listed() -> list[Action]:
    """The actions that users can find, by topic."""
    return [found for topic in TOPICS for found in ACTIONS.values() if found.topic == topic]
