"""Commands on the whole project: undo, files, snapshots, help and quit."""

import os
from dataclasses import replace

from engine.commands.looper import takes
from engine.commands.registry import COMMANDS, Answer, command, done, look_up
from engine.commands.session import Session
from engine.model.errors import UserError, quoted
from engine.model.names import checked_name, find, folded, free_name
from engine.model.project import Project
from engine.sequencer import cues, looping
from engine.storage import files, library, projects
from engine.storage.keeping import saving
from engine.storage.work import Work


@command("undo")
def undo(session: Session) -> Answer:
    """Takes back the last edit. A run of nudges is one edit, and so is a take of the looper."""
    takes.collect(session)
    for channel, scene in takes.recordings_at_risk(session, session.history.previous):
        if scene.takes:
            session.machine.post(looping.EndTake(channel.id, keep=False))
            return done("Dropped the overdub in progress")
    label = session.history.undo()
    session.after_undo_or_redo()
    return done(f"Undid: {label}")


@command("undo join")
def join_edits(session: Session) -> None:
    """Makes the last two edits one, so that one undo takes both back."""
    session.history.join()


@command("redo")
def redo(session: Session) -> Answer:
    """Redoes the last edit that was undone."""
    label = session.history.redo()
    session.after_undo_or_redo()
    return done(f"Redid: {label}")


@command("save [PATH] [force]")
def save(session: Session, word: str = "", force: str = "") -> Answer:
    """Saves the project, with its audio loops in a folder beside it. A path becomes its file from
    then on. It refuses a file that has changed since it was opened, or that will not open, unless
    forced. Whatever it replaces, but for its own last save, is set aside."""
    if force and force.lower() != "force":
        raise UserError(
            f"{quoted(force)} is one word too many (quote names with spaces): save PATH"
        )
    unwritten = takes.flush(session)
    if projects.demo_name(word):
        raise UserError("a demo cannot be saved over; give a file name")
    path = files.resolved(word, session.folder) if word else session.work.path
    if path is None:
        raise UserError("the project has no file yet; use save PATH")
    session.work, replaced = saving.save(session.work, path, unwritten, force=bool(force))
    session.history.end_gesture()
    return done(". ".join((f"Saved {files.shown(path)}", *replaced)))


def _replace_work(session: Session, work: Work, message: str) -> Answer:
    takes.close(session)
    kept = takes.set_work_aside(session)
    session.open(work)
    return done(f"{message}. {kept}" if kept else message)


def jump(session: Session, project: Project, changes: library.Changes | None = None) -> None:
    """Replaces the project at once, as one undo step."""
    takes.close_before_edit(session, project)
    session.commit(project, files=changes, after=[cues.SwitchNow()])


@command("open PATH")
def open_project(session: Session, word: str) -> Answer:
    """Opens a project file or demo:NAME, without stopping. Unsaved work is set aside, not lost."""
    work = Work.open(word, session.folder)
    return _replace_work(session, work, f"Opened {work.title}")


@command("new [PATH]")
def new_project(session: Session, word: str = "") -> Answer:
    """Starts an empty project, to be saved at PATH. Unsaved work is set aside, not lost."""
    path = files.resolved(word, session.folder) if word else None
    if path and os.path.lexists(path):
        raise UserError(f"{files.shown(path)} exists already; use open")
    return _replace_work(session, Work.blank(path), "New project")


def _snapshot(name: str) -> library.Snapshot:
    return find("snapshot", name, library.snapshots()[0])


@command("snapshot save NAME")
def save_snapshot(session: Session, name: str) -> Answer:
    """Saves the whole project under a name, replacing any snapshot of that name."""
    name = checked_name(name)
    takes.require_files(session)
    old = {s.path: None for s in library.snapshots()[0] if folded(s.name) == folded(name)}
    session.commit(
        session.project, files={**old, **library.storing_snapshot(session.project, name)}
    )
    return done(f"Saved the snapshot {name}")


@command("snapshot list")
def list_snapshots(session: Session) -> Answer:
    """Lists the snapshots with their dates, newest first, and any files that were skipped."""
    found, faults = library.snapshots()
    return {"snapshots": [{"name": s.name, "saved": s.saved} for s in found], "skipped": faults}


@command("snapshot load SNAPSHOT")
def load_snapshot(session: Session, name: str) -> Answer:
    """Loads a snapshot without losing the beat. It can be undone."""
    snapshot = _snapshot(name)
    jump(session, projects.load(snapshot.path))
    return done(f"Loaded the snapshot {snapshot.name}")


@command("snapshot remove SNAPSHOT")
def remove_snapshot(session: Session, name: str) -> None:
    """Deletes a snapshot. It can be undone."""
    session.commit(session.project, files={_snapshot(name).path: None})


@command("snapshot export SNAPSHOT PATH")
def export_snapshot(session: Session, name: str, word: str) -> Answer:
    """Writes a snapshot out as a project file. A project that it replaces is set aside."""
    path = files.resolved(word, session.folder)
    _, replaced = saving.save(Work(projects.load(_snapshot(name).path)), path, {})
    if files.is_same(path, session.work.path):
        session.work = replace(session.work, kept=None)  # its file no longer holds it
    return done(". ".join((f"Exported to {files.shown(path)}", *replaced)))


@command("snapshot import PATH [NAME]")
def import_snapshot(session: Session, word: str, name: str = "") -> Answer:
    """Saves a project file as a snapshot, and loads it."""
    work, others = Work.open(word, session.folder), library.snapshots()[0]
    name = checked_name(name or free_name(work.title, others), others)
    jump(session, work.project, library.storing_snapshot(work.project, name))
    return done(f"Imported and loaded the snapshot {name}")


@command("help [COMMAND...]")
def show_help(session: Session, *words: str) -> dict[str, str]:
    """Gives the usage and purpose of every command, or of those that start with some words."""
    start = tuple(word.lower() for word in words)
    found = [command for name, command in COMMANDS.items() if name[: len(start)] == start]
    return {usage: c.help for c in found or [look_up(words)[0]] for usage in c.usages()}


@command("quit")
def quit_rig(session: Session) -> None:
    """Ends the rig. Its work is kept, and resumed at the next start. It refuses if unsaved work
    cannot be kept."""
    session.machine.quit(force=False)


@command("quit force")
def quit_by_force(session: Session) -> None:
    """Ends the rig even if unsaved work cannot be kept. The log says what became of that."""
    session.machine.quit(force=True)
