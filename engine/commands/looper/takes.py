"""Commits the looper's takes to the project before a command could miss or lose them."""

from collections.abc import Iterator

from engine.commands import recording
from engine.commands.looper.service import LooperService
from engine.commands.session import Session
from engine.model.errors import UserError
from engine.model.looper import Channel, Scene
from engine.model.paths import paths_in, with_takes
from engine.model.project import Project
from engine.sequencer.looping import RECORDING, EndTake
from engine.storage.takes import Unwritten


def collect(session: Session) -> None:
    """Commits the takes that have just closed."""
    if session.project.channels:
        session.machine.sequencer_state()
        session.catch_up()


def flush(session: Session) -> Unwritten:
    """Commits the takes that have just closed, and waits until their files are written. Returns
    those of the project that could not be."""
    collect(session)
    return played_by(session.project, session.service(LooperService).flush())


def played_by(project: Project, unwritten: Unwritten) -> Unwritten:
    paths = paths_in(project, with_takes) if unwritten else ()
    return {path: unwritten[path] for path in paths if path in unwritten}


def require_files(session: Session) -> None:
    """For a copy of the project that refers to its takes where they are."""
    for take in flush(session).values():
        raise UserError(f"a loop is only in memory, so save to a disk with room first; {take.why}")


def set_work_aside(session: Session) -> str | None:
    """Keeps unsaved work that is about to be replaced, and says where."""
    collect(session)
    if session.work.unsaved:
        require_files(session)
    return session.machine.keep(session.work)


def endings(project: Project) -> list[EndTake]:
    """Cues that close every take in progress at once, and cancel those that are waiting."""
    return [EndTake(channel.id, wait=False) for channel in project.channels]


def close(session: Session) -> None:
    """Closes all takes, because the project is about to be replaced."""
    recording.close_notes(session)
    if cues := endings(session.project):
        session.machine.post(*cues)
        collect(session)


def close_before_edit(session: Session, coming: Project) -> None:
    """Closes the takes that an edit would drop, so that undoing it brings them back."""
    collect(session)
    if doomed := [channel for channel, _ in recordings_at_risk(session, coming)]:
        session.machine.post(*(EndTake(channel.id, wait=False) for channel in doomed))
        collect(session)


def recordings_at_risk(session: Session, coming: Project) -> Iterator[tuple[Channel, Scene]]:
    """The scenes being recorded that another project lacks, or in which it has another loop."""
    others = {(channel.id, channel.kind): channel for channel in coming.channels}
    for channel in session.project.channels:
        state = session.service(LooperService).state(channel)
        if state and state.state in RECORDING and (scene := channel.scene_with_id(state.scene)):
            other = others.get((channel.id, channel.kind))
            theirs = other and other.scene_with_id(scene.id)
            beneath = len(scene.takes) or None  # a first take needs an empty scene
            if not (theirs and theirs.takes[:beneath] == scene.takes):
                yield channel, scene
