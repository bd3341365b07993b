"""`stepdeck import`."""

from dataclasses import replace
from pathlib import Path

from engine.model.errors import UserError, quoted
from engine.rig.signals import unwind_on_signals
from engine.storage import files, imports
from engine.storage.format.size import ProjectSize
from engine.storage.keeping import saving
from engine.storage.work import Work


def import_into(project: str, file: Path, drums: str) -> None:
    unwind_on_signals()
    work = Work.open(project, Path(), create=True)
    if work.path is None:
        raise UserError(f"{quoted(project)} is a demo or a snapshot; name a project file")
    changed, said = imports.imported(work.project, files.resolved(str(file), Path()), drums)
    is_new = not work.path.exists()
    if is_new or changed is not work.project:
        ProjectSize(work.project).require_room(work.project, changed)
        saving.save(replace(work, project=changed), work.path, {})
        said.append(f"{'Wrote' if is_new else 'Added to'} {files.shown(work.path)}")
    print("\n".join(said))
