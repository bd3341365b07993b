"""The project as a whole: undo, files, snapshots, help, and the end."""

import os
from dataclasses import replace
from typing import Any

from engine.commands.looper_service import LooperService
from engine.commands.registry import COMMANDS, command, look_up
from engine.commands.session import Session
from engine.model.errors import UserError
from engine.model.names import checked_name, find, folded, free_name
from engine.sequencer import cues, looping
from engine.storage import files, library, projects, takes
from engine.storage.work import Work, title_of


def _done(message: str) -> dict[str, Any]:
    return {"ok": True, "message": message}


def flush_takes(session: Session) -> None:
    """A take that has only just closed is brought into the project, and into its file."""
    if session.project.channels:
        session.machine.settled()
        session.catch_up()
        session.service(LooperService).flush()


def _overdub_at_stake(session: Session) -> str | None:
    """The channel whose overdub in progress would go too, if the last edit were undone."""
    before = {channel.id: channel for channel in session.history.previous.channels}
    for channel in session.project.channels:
        session.machine.settled()
        state = session.service(LooperService).state(channel)
        if state and state.state == looping.OVERDUB:
            old = before[channel.id].scene_with_id(state.scene) if channel.id in before else None
            now = channel.scene_with_id(state.scene)
            if now and (old is None or len(old.takes) < len(now.takes)):
                return channel.id
    return None


@command("undo")
def undo(session: Session) -> dict[str, Any]:
    """Takes back the last edit. A run of nudges is one edit, and so is a take of the looper."""
    if channel := _overdub_at_stake(session):
        session.machine.post(looping.EndTake(channel, keep=False))
        return _done("Dropped the overdub in progress")
    label = session.history.undo()
    session.after_travel()
    return _done(f"Undid: {label}")


@command("redo")
def redo(session: Session) -> dict[str, Any]:
    """Makes the last undone edit again."""
    label = session.history.redo()
    session.after_travel()
    return _done(f"Redid: {label}")


@command("save [PATH]")
def save(session: Session, word: str = "") -> dict[str, Any]:
    """Saves the project, with its audio loops in a folder beside it. A path becomes its file from
    then on."""
    flush_takes(session)
    work = session.work
    if projects.demo_name(word):
        raise UserError("a demo cannot be saved over; give a file name")
    path = files.resolved(word, session.folder) if word else work.path
    if path is None:
        raise UserError("the project has no file yet; use save PATH")
    takes.save(work.project, path)
    session.work = replace(work, title=title_of(path), path=path, kept=work.project)
    session.history.end_gesture()
    return _done(f"Saved {files.shown(path)}")


def _replace_work(session: Session, work: Work, message: str) -> dict[str, Any]:
    kept = session.machine.keep(session.work)
    session.open(work)
    return _done(f"{message}. {kept}" if kept else message)


@command("open PATH")
def open_project(session: Session, word: str) -> dict[str, Any]:
    """Opens a project file or demo:NAME, without stopping. Unsaved work is set aside, not lost."""
    work = Work.open(word, session.folder)
    return _replace_work(session, work, f"Opened {work.title}")


@command("new [PATH]")
def new_project(session: Session, word: str = "") -> dict[str, Any]:
    """Starts an empty project, to be saved at PATH. Unsaved work is set aside, not lost."""
    path = files.resolved(word, session.folder) if word else None
    if path and os.path.lexists(path):
        raise UserError(f"{files.shown(path)} exists already; use open")
    return _replace_work(session, Work.blank(path), "New project")


def _snapshot(name: str) -> library.Snapshot:
    return find("snapshot", name, library.snapshots()[0])


@command("snapshot save NAME")
def save_snapshot(session: Session, name: str) -> dict[str, Any]:
    """Keeps the whole project under a name, in place of any snapshot of that name."""
    name = checked_name(name)
    flush_takes(session)
    old = {s.path: None for s in library.snapshots()[0] if folded(s.name) == folded(name)}
    session.commit(
        session.project, files={**old, **library.storing_snapshot(session.project, name)}
    )
    return _done(f"Saved the snapshot {name}")


@command("snapshot list")
def list_snapshots(session: Session) -> dict[str, Any]:
    """Lists the snapshots with their dates, newest first, and any files that were skipped."""
    found, faults = library.snapshots()
    return {"snapshots": [{"name": s.name, "saved": s.saved} for s in found], "skipped": faults}


@command("snapshot load SNAPSHOT")
def load_snapshot(session: Session, name: str) -> dict[str, Any]:
    """Makes the project what a snapshot holds, without losing the beat. It can be undone."""
    snapshot = _snapshot(name)
    session.commit(projects.load(snapshot.path), after=[cues.SwitchNow()])
    return _done(f"Loaded the snapshot {snapshot.name}")


@command("snapshot remove SNAPSHOT")
def remove_snapshot(session: Session, name: str) -> None:
    """Deletes a snapshot. It can be undone."""
    session.commit(session.project, files={_snapshot(name).path: None})


@command("snapshot export SNAPSHOT PATH")
def export_snapshot(session: Session, name: str, word: str) -> dict[str, Any]:
    """Writes a snapshot out as a project file."""
    path = files.resolved(word, session.folder)
    takes.save(projects.load(_snapshot(name).path), path)
    return _done(f"Exported to {files.shown(path)}")


@command("snapshot import PATH [NAME]")
def import_snapshot(session: Session, word: str, name: str = "") -> dict[str, Any]:
    """Keeps a project file as a snapshot, and loads it."""
    work, others = Work.open(word, session.folder), library.snapshots()[0]
    name = checked_name(name or free_name(work.title, others), others)
    changes = library.storing_snapshot(work.project, name)
    session.commit(work.project, files=changes, after=[cues.SwitchNow()])
    return _done(f"Imported and loaded the snapshot {name}")


@command("help [COMMAND...]")
def show_help(session: Session, *words: str) -> dict[str, str]:
    """Gives the usage and purpose of every command, or of those that start with some words."""
    start = tuple(word.lower() for word in words)
    found = [command for name, command in COMMANDS.items() if name[: len(start)] == start]
    return {usage: c.help for c in found or [look_up(words)[0]] for usage in c.usages()}


@command("quit")
def quit_rig(session: Session) -> None:
    """Ends the rig. Its work is kept, and resumed at the next start."""
    session.machine.quit()
