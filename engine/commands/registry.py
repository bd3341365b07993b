"""Every command is declared once, by its usage line. Help and completion read the same table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from engine.model.errors import UserError, quoted, unknown
from engine.model.project import Project

if TYPE_CHECKING:
    from engine.commands.session import Session

F = TypeVar("F", bound=Callable[..., Any])
E = TypeVar("E", bound=Callable[..., Project])


@dataclass(frozen=True)
class Command:
    name: tuple[str, ...]
    arguments: tuple[str, ...]  # as in the usage: NAME, [OPTIONAL], MANY... or on|off
    help: str
    run: Callable[..., Any]  # takes the session and a word for each argument
    topic: str

    @property
    def usage(self) -> str:
        return " ".join((*self.name, *self.arguments))

    def check(self, words: Sequence[str]) -> None:
        least = sum(not argument.startswith("[") for argument in self.arguments)
        endless = any("..." in argument for argument in self.arguments)
        if len(words) < least:
            raise UserError(f"{self.arguments[len(words)]} is missing; usage: {self.usage}")
        if len(words) > len(self.arguments) and not endless:
            extra = quoted(words[len(self.arguments)])
            raise UserError(f"{extra} is one word too many (quote names with spaces): {self.usage}")


COMMANDS: dict[tuple[str, ...], Command] = {}


def declare(usage: str, help_text: str, run: Callable[..., Any], module: str) -> None:
    words = usage.split()
    name = tuple(word for word in words if word.islower() and "|" not in word)
    COMMANDS[name] = Command(name, tuple(words[len(name) :]), help_text, run, module.split(".")[-1])


def command(usage: str) -> Callable[[F], F]:
    """Declares a function of the session and the words. Its docstring is its help."""

    def register(function: F) -> F:
        declare(usage, _help(function), function, function.__module__)
        return function

    return register


def edit(usage: str) -> Callable[[E], E]:
    """Declares a function from a project and the words to the edited project."""

    def register(function: E) -> E:
        def run(session: "Session", *words: str) -> None:
            session.commit(function(session.project, *words))

        declare(usage, _help(function), run, function.__module__)
        return function

    return register


def look_up(words: Sequence[str]) -> tuple[Command, Sequence[str]]:
    """The command that a line's first words name, and the words left over."""
    lowered = tuple(word.lower() for word in words[:3])
    for count in range(len(lowered), 0, -1):
        if lowered[:count] in COMMANDS:
            return COMMANDS[lowered[:count]], words[count:]
    known = max(count for count in range(len(lowered) + 1) if following(lowered[:count]))
    if known == len(lowered):
        choices = ", ".join(following(lowered))
        raise UserError(f"{' '.join(lowered)} must be followed by one of {choices}")
    what = " ".join((*lowered[:known], "command"))
    raise unknown(what, words[known], following(lowered[:known]))


def following(start: tuple[str, ...]) -> list[str]:
    """The words that can come next in a command's name."""
    count = len(start)
    longer = (name for name in COMMANDS if name[:count] == start and len(name) > count)
    return sorted({name[count] for name in longer})


def _help(function: Callable[..., Any]) -> str:
    return " ".join((function.__doc__ or "").split())
