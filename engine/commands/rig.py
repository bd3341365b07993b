"""Commands for the rig's audio output, remote inputs, Link, set list and master recording."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import msgspec

from engine.commands import words
from engine.commands.registry import Answer, command, done
from engine.commands.rig_settings import rig_scope, table
from engine.commands.scopes import SettingGroup
from engine.commands.services import Service
from engine.commands.session import Session
from engine.model.config import MAX_SET_LIST, RigConfig, SetListConfig
from engine.model.errors import UserError, quoted
from engine.model.fields import Value
from engine.model.names import printable
from engine.storage import files, projects
from engine.storage.work import Work

EMPTY_SET_LIST = "the set list is empty; use setlist add PATH"


class OutputService(Service, ABC):
    @abstractmethod
    def scan(self) -> Sequence[Value]:
        """The audio outputs available now."""

    @abstractmethod
    def inputs(self) -> list[dict[str, Any]]: ...


class CaptureService(Service, ABC):
    @property
    @abstractmethod
    def path(self) -> Path | None:
        """The path of the recording in progress."""

    @abstractmethod
    def begin(self, path: Path | None) -> Path: ...

    @abstractmethod
    def end(self) -> str:
        """Ends the recording, and returns a message that describes it."""


class SetListService(Service, ABC):
    """The set list. Positions count from 0."""

    @abstractmethod
    def neighbour(self, by: int) -> int: ...

    @abstractmethod
    def go(self, place: int) -> str:
        """Queues the project at a position, and returns a message that says when it starts."""

    @abstractmethod
    def cancel(self) -> None: ...

    @abstractmethod
    def state(self) -> Value: ...


@rig_scope("audio")
def _audio(config: RigConfig) -> SettingGroup:
    """the audio output"""
    return table(config, "audio", "Audio")


@rig_scope("remote")
def _remote(config: RigConfig) -> SettingGroup:
    """the FIFO and OSC inputs"""
    return table(config, "remote", "Remote")


@command("audio scan")
def scan(session: Session) -> list[dict[str, Any]]:
    """Lists the available audio outputs, without interrupting the sound."""
    return [msgspec.structs.asdict(output) for output in session.service(OutputService).scan()]


@command("audio inputs")
def list_inputs(session: Session) -> list[dict[str, Any]]:
    """Lists the available audio inputs."""
    return session.service(OutputService).inputs()


@rig_scope("link")
def _link(config: RigConfig) -> SettingGroup:
    """Ableton Link"""
    return table(config, "link", "Link")


@rig_scope("capture")
def _capture(config: RigConfig) -> SettingGroup:
    """recordings of the master"""
    return table(config, "capture", "Capture")


@command("capture [on|off]")
def capture(session: Session, word: str = "") -> Answer:
    """Starts or ends recording the master to a new WAV file. Alone, it toggles."""
    service = session.service(CaptureService)
    path = service.path
    if words.switched(word, bool(path)):
        return _capturing(path or service.begin(None))
    message = service.end() if path else "The master is not being recorded"
    return done(message, path=path and str(path))


@command("capture to PATH")
def capture_to(session: Session, name: str) -> Answer:
    """Records the master to a file that you name. Any recording in progress ends there."""
    return _capturing(session.service(CaptureService).begin(files.resolved(name, session.folder)))


def _capturing(path: Path) -> Answer:
    message = f"Recording the master to {files.shown(path)}"
    return done(message, path=str(path))


def _entry(session: Session, word: str) -> str:
    """A project as the set list stores it. One that will not open is refused now, not during the
    show."""
    Work.open(word, session.folder)
    entry = word if projects.demo_name(word) else str(files.resolved(word, session.folder))
    if printable(entry) != entry:
        raise UserError(f"the config file cannot hold the path {quoted(entry)}")
    return entry


def _place(session: Session, word: str) -> int:
    if not (count := len(session.config.setlist.projects)):
        raise UserError(EMPTY_SET_LIST)
    return words.whole("the place in the set list", word, 1, count) - 1


def _store(session: Session, entries: Sequence[str]) -> None:
    if len(entries) > MAX_SET_LIST:
        raise UserError(f"a set list holds at most {MAX_SET_LIST} projects")
    session.configure(session.config.but(setlist=SetListConfig(tuple(entries))))


@command("setlist add [PATH...]")
def add_to_set_list(session: Session, *names: str) -> None:
    """Puts projects at the end of the set list. With none, the open project's file."""
    if not (names or session.work.path):
        raise UserError("the project has no file yet; save it first")
    added = [_entry(session, name) for name in names or [str(session.work.path)]]
    _store(session, [*session.config.setlist.projects, *added])


@command("setlist remove N")
def remove_from_set_list(session: Session, number: str) -> None:
    """Takes a project off the set list. Its file stays."""
    entries = list(session.config.setlist.projects)
    del entries[_place(session, number)]
    _store(session, entries)


@command("setlist move N TO")
def move_in_set_list(session: Session, number: str, to: str) -> None:
    """Moves a project to another position in the set list."""
    entries = list(session.config.setlist.projects)
    entries.insert(_place(session, to), entries.pop(_place(session, number)))
    _store(session, entries)


@command("setlist clear")
def clear_set_list(session: Session) -> None:
    """Empties the set list."""
    _store(session, [])


@command("setlist next")
def next_in_set_list(session: Session) -> Answer:
    """Switches to the set list's next project on the next bar, or at once if stopped."""
    service = session.service(SetListService)
    return done(service.go(service.neighbour(1)))


@command("setlist previous")
def previous_in_set_list(session: Session) -> Answer:
    """Switches to the set list's previous project."""
    service = session.service(SetListService)
    return done(service.go(service.neighbour(-1)))


@command("setlist go N")
def go_in_set_list(session: Session, number: str) -> Answer:
    """Switches to any project of the set list."""
    return done(session.service(SetListService).go(_place(session, number)))


@command("setlist cancel")
def cancel_in_set_list(session: Session) -> None:
    """Cancels a switch of project that is waiting for the bar."""
    session.service(SetListService).cancel()


@command("get setlist")
def get_set_list(session: Session) -> Answer:
    """Gives the set list, and the positions that are playing, queued and loaded ahead."""
    state = msgspec.structs.asdict(session.service(SetListService).state())
    return {"projects": session.config.setlist.projects, **state}
