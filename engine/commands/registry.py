"""Every command is declared once, by its usage line. Help and completion read the same table."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

from engine.commands.arrangement.clip_lookup import ClipLookup
from engine.model.errors import UserError, quoted, unknown
from engine.model.project import Project
from engine.model.prune_references import pruned

F = TypeVar("F", bound=Callable[..., Any])
E = TypeVar("E", bound=Callable[..., Project])
Answer = dict[str, Any]
FORCE = "[force]"  # a last argument that is that very word


class Editable(Protocol):
    """What an `edit` command needs of the session."""

    @property
    def project(self) -> Project: ...

    def commit(self, project: Project) -> None: ...

    def clip_lookup(self) -> ClipLookup: ...


@dataclass(frozen=True)
class Command:
    name: tuple[str, ...]
    arguments: tuple[str, ...]  # as in the usage: NAME, [OPTIONAL], MANY... or on|off
    help: str
    run: Callable[..., Any]  # takes the session and a word for each argument
    topic: str
    # Where the last arguments depend on the word before them: what they are, by that word.
    forms: Mapping[str, str] = field(default_factory=dict)

    @property
    def usage(self) -> str:
        return " ".join((*self.name, *self.arguments))

    def usages(self) -> list[str]:
        if self.arguments[-1:] == (FORCE,):  # it needs every word before it
            forced = (argument.strip("[]") for argument in self.arguments)
            return [self.usage.removesuffix(f" {FORCE}"), " ".join((*self.name, *forced))]
        kinds = ([*[""] * (len(self.arguments) - 2), kind] for kind in self.forms)
        return [" ".join((*self.name, *self.arguments_for(k))) for k in kinds] or [self.usage]

    def arguments_for(self, words: Sequence[str]) -> tuple[str, ...]:
        """The arguments, in the form that the words so far have chosen."""
        place = len(self.arguments) - 2
        if not self.forms or len(words) <= place:
            return self.arguments
        if (kind := words[place].lower()) not in self.forms:
            raise unknown(f"kind of {self.name[0]}", words[place], self.forms)
        return (*self.arguments[:place], kind, *self.forms[kind].split())

    def check(self, words: Sequence[str]) -> None:
        arguments = self.arguments_for(words)
        usage = " ".join((*self.name, *arguments))
        least = sum(not argument.startswith("[") for argument in arguments)
        endless = any("..." in argument for argument in arguments)
        if len(words) < least:
            raise UserError(f"{arguments[len(words)]} is missing; usage: {usage}")
        if len(words) > len(arguments) and not endless:
            extra = quoted(words[len(arguments)])
            raise UserError(f"{extra} is one word too many (quote names with spaces): {usage}")


COMMANDS: dict[tuple[str, ...], Command] = {}
_SHARED_TOPICS = {
    "sequences": "clips",
    "cutting": "clips",
    "pinning": "song",
}  # otherwise each module is a topic


def declare(
    usage: str,
    help_text: str,
    run: Callable[..., Any],
    module: str,
    forms: Mapping[str, str] | None = None,
) -> None:
    words = usage.split()
    name = tuple(word for word in words if word.islower() and "|" not in word and word != FORCE)
    arguments, topic = tuple(words[len(name) :]), module.split(".")[-1]
    topic = _SHARED_TOPICS.get(topic, topic)
    COMMANDS[name] = Command(name, arguments, help_text, run, topic, forms or {})


def command(usage: str) -> Callable[[F], F]:
    """Declares a function of the session and the words. Its docstring is its help."""

    def register(function: F) -> F:
        declare(usage, _help(function), function, function.__module__)
        return function

    return register


def edit(usage: str, *, removes: bool = False) -> Callable[[E], E]:
    """Declares a function from a project and the words to the edited project. If it removes
    something, whatever refers to that goes too."""

    def register(function: E) -> E:
        def run(session: Editable, *words: str) -> None:
            project = function(session.project, *words)
            session.commit(pruned(project, session.clip_lookup().contents) if removes else project)

        declare(usage, _help(function), run, function.__module__)
        return function

    return register


def done(message: str, **facts: Any) -> Answer:
    """The answer of a command that reports what it did."""
    return {"ok": True, "message": message, **facts}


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
