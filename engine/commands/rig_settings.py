"""`get`, `set` and the other verbs for the rig's settings, which are saved but cannot be undone."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from engine.commands.scopes import SettingGroup, of_value
from engine.commands.session import Session
from engine.commands.settings import VERBS, answer_for, declare_for
from engine.model.config import RigConfig
from engine.model.kinds import Choice, FilePath, Text
from engine.storage import folders

Find = Callable[..., SettingGroup]  # takes the config and an address; writes give a new config


@dataclass(frozen=True)
class RigScope:
    name: str
    address: tuple[str, ...]
    find: Find
    help: str


RIG_SCOPES: dict[str, RigScope] = {}


def rig_scope(usage: str) -> Callable[[Find], Find]:
    """Declares `get`, `set` and the other verbs. The function's docstring names the scope in
    help."""

    def register(find: Find) -> Find:
        name, *address = usage.split()
        scope = RIG_SCOPES[name] = RigScope(name, tuple(address), find, find.__doc__ or "")
        verbs = [verb for verb in VERBS if address or _suits(verb, find(RigConfig()))]
        get, change = partial(_get, scope), partial(_change, scope)
        declare_for(usage, scope.help, verbs, get, change, __name__)
        return find

    return register


def table(config: RigConfig, name: str, title: str, **facts: Any) -> SettingGroup:
    """The settings of one whole table of the config."""
    store: Any = lambda new: config.but(**{name: new})  # noqa: E731
    return of_value(title, getattr(config, name), store, **facts)


def _suits(verb: str, target: SettingGroup) -> bool:
    kinds = [field.kind for field in target.fields.values()]
    if verb == "toggle":
        return any(isinstance(kind, Choice) for kind in kinds)
    return verb in ("set", "reset") or not all(isinstance(kind, Text) for kind in kinds)


def _change(scope: RigScope, verb: str, session: Session, *said: str) -> None:
    address, (name, *rest) = said[: len(scope.address)], said[len(scope.address) :]
    target = scope.find(session.config, *address)
    field = target.field(name)
    if verb == "set" and isinstance(field.kind, FilePath) and field.parse(rest[0]):
        rest = [str(folders.anchored(rest[0], session.folder))]
    config: Any = VERBS[verb][2](target, field, *rest)
    session.configure(config)


def _get(scope: RigScope, session: Session, *said: str) -> Any:
    address, names = said[: len(scope.address)], said[len(scope.address) :]
    return answer_for(session, scope.find(session.config, *address), *names)
