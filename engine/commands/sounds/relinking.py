"""Commands that list, find and gather a project's audio files."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from engine.commands.looper import takes
from engine.commands.registry import Answer, command, done
from engine.commands.session import Session
from engine.model.errors import UserError, counted, listed, quoted, unknown
from engine.model.names import folded
from engine.model.paths import paths_in, with_paths, with_takes
from engine.model.project import Project
from engine.storage import audio, files, folders, gathering, projects
from engine.storage.gathering import name_of
from engine.storage.keeping import saving


def _moved(project: Project, moves: Mapping[str, str]) -> Project:
    return with_paths(project, lambda path: moves.get(path, path))


def _missing(session: Session) -> list[str]:
    in_memory = takes.flush(session)
    return [path for path in gathering.missing(session.project) if path not in in_memory]


def _answer(session: Session, said: str) -> Answer:
    lost = _missing(session)
    still = f". Still missing: {listed([name_of(path) for path in lost])}" if lost else ""
    return done(said + still, missing=lost)


@command("sample missing")
def list_missing(session: Session) -> Answer:
    """Lists the audio files that are not where the project has them, and the sounds of each."""
    users: dict[str, list[str]] = {path: [] for path in _missing(session)}
    for sound in session.project.sounds():
        for path in {layer.sample for layer in sound.all_layers()} & users.keys():
            users[path].append(sound.name)
    return {"missing": [{"path": path, "sounds": names} for path, names in users.items()]}


def _file_named(session: Session, word: str) -> str:
    """The project's file that a word names. If several share the name, a missing one is
    preferred."""
    paths = paths_in(session.project)
    if (whole := str(files.resolved(word, session.folder))) in paths:
        return whole
    named = [path for path in paths if folded(name_of(path)) == folded(word)]
    named = [path for path in named if not os.path.isfile(path)] or named  # noqa: PTH113
    if len(named) > 1:
        raise UserError(f"{len(named)} files are named {quoted(word)}; give its whole path")
    if not named:
        raise unknown("file of this project", word, map(name_of, paths))
    return named[0]


@command("sample relink OLD PATH")
def relink(session: Session, old_word: str, word: str) -> Answer:
    """Replaces a file, given by its path or its name, wherever it is used. Settings stay. Missing
    files from the old folder are looked for in the new one."""
    old, new = _file_named(session, old_word), audio.checked(word, session.folder)
    beside = [p for p in gathering.missing(session.project) if Path(p).parent == Path(old).parent]
    found = gathering.search(beside, Path(new).parent, deep=False)
    moves = {path: likely[0] for path, likely in found.items() if len(likely) == 1} | {old: new}
    session.commit(_moved(session.project, moves))
    return _answer(session, f"Relinked {counted(len(moves), 'file')}")


@command("sample find FOLDER")
def find_missing(session: Session, word: str) -> Answer:
    """Relinks every missing file to one of the same name in a folder or its subfolders."""
    found = gathering.search(
        gathering.missing(session.project), files.resolved(word, session.folder)
    )
    moves = {path: likely[0] for path, likely in found.items() if len(likely) == 1}
    session.commit(_moved(session.project, moves))
    said = f"Relinked {counted(len(moves), 'file')}"
    if unsure := [name_of(path) for path in found if path not in moves]:
        said += f". Different files share the name of {listed(unsure)}, so relink each by itself"
    return _answer(session, said)


@command("gather [FOLDER]")
def gather(session: Session, word: str = "") -> Answer:
    """Copies every audio file that the project plays into a folder, by default its own, and saves
    it there. That becomes its file."""
    unwritten = takes.flush(session)
    work = session.work
    own = work.path and files.followed(work.path)
    if not (word or own):
        raise UserError("the project has no file yet; use gather FOLDER")
    folder = files.resolved(word or str(own and own.parent), session.folder)
    path = folder / (own.name if own else folders.stem_for(work.title) + projects.SUFFIX)
    if work.path and files.is_same(path, own):
        path = work.path
    elif os.path.lexists(path):
        raise UserError(f"{files.shown(path)} exists already; choose another folder")
    audio.storable(folder)
    lost = set(gathering.missing(work.project)).difference(unwritten)
    present = [each for each in paths_in(work.project) if each not in lost]
    loops = set(paths_in(work.project, with_takes))  # they go where any save puts them
    with gathering.copied([each for each in present if each not in loops], folder) as moves:
        saved, _ = saving.save(replace(work, project=_moved(work.project, moves)), path, unwritten)
    session.commit(saved.project)
    session.work = replace(saved, project=session.project)
    return _answer(
        session, f"Gathered {counted(len(present), 'file')} and saved {files.shown(path)}"
    )
