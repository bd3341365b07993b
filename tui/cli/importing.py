"""`stepdeck import`."""

import sys
from pathlib import Path

from engine.model.errors import UserError, quoted
from engine.storage import files, imports, projects
from engine.storage.work import Work


def import_into(project: str, file: Path, drums: str) -> None:
    work = Work.open(project, Path(), create=True)
    if work.path is None:
        raise UserError(f"{quoted(project)} is a demo or a snapshot; name a project file")
    changed, said = imports.imported(work.project, files.resolved(str(file), Path()), drums)
    is_new = not work.path.exists()
    if is_new or changed is not work.project:
        projects.save(changed, work.path)
        said.append(f"{'Wrote' if is_new else 'Added to'} {files.shown(work.path)}")
    encoding = sys.stdout.encoding  # names may hold letters that the locale lacks
    print("\n".join(said).encode(encoding, "replace").decode(encoding))
