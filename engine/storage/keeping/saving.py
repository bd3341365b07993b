"""Saves work with its takes, and never over something that would then be lost."""

from dataclasses import replace
from pathlib import Path

from engine.model.errors import UserError
from engine.storage import files, projects, takes
from engine.storage.keeping import aside
from engine.storage.lock import folder_locked
from engine.storage.work import Work, title_of

_CHANGED = "has changed since it was opened or saved"
WAYS_OUT = "; save under another name, or replace it with save PATH force"


def save(
    work: Work, path: Path, unwritten: takes.Unwritten, *, force: bool = False
) -> tuple[Work, list[str]]:
    """The work as saved, and where anything that it replaced has gone.

    It refuses its own file if that has changed, and any file that will not open, unless forced.
    """
    is_own = files.is_same(path, work.path)
    with folder_locked(files.followed(path).parent):
        try:
            old, is_in_the_way = projects.existing(path), False
        except UserError as error:
            if not force:
                raise UserError(f"{error}{WAYS_OUT}") if is_own else error from None
            old, is_in_the_way = None, True
        if old and not (is_own and (old.digest == work.digest or old.project == work.kept)):
            is_in_the_way = True
            if is_own and not force and old.project != work.project:
                why = "was made by something else" if work.digest == "" else _CHANGED
                raise UserError(f"not saved: {files.shown(path)} {why}{WAYS_OUT}")
        with takes.carried(work.project, path, unwritten) as project:
            data = projects.encode_for(path, project)
            differs = not old or old.project != project
            said = [aside.file_at(path, old)] if is_in_the_way and differs else []
            files.write_bytes(path, data)
    digest = projects.digest_of(data)
    return replace(work, title=title_of(path), path=path, kept=work.project, digest=digest), said
