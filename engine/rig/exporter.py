"""MIDI export for a rig. A child process does it, as the work would delay the scheduler."""

import json
import os
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from engine.model.errors import UserError
from engine.model.project import Project
from engine.storage import files, projects

_PATIENCE = 30  # seconds; the rig's other commands wait meanwhile
_NICENESS = 10


def export_midi(project: Project, path: Path, bars: float | None) -> list[str]:
    """Returns the warnings."""
    with files.about(path, "write", OSError), tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "project"
        projects.save(project, copy)
        words = sys.executable, "-P", "-m", __name__, copy, path, json.dumps(bars)
        with subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as child:
            with suppress(AttributeError, OSError):  # not every system has it
                os.setpriority(os.PRIO_PROCESS, child.pid, _NICENESS)
            try:
                said = child.communicate(timeout=_PATIENCE)[0]
            except subprocess.TimeoutExpired:
                child.terminate()
                raise UserError(
                    f"the export would hold the rig up for over {_PATIENCE} s; use stepdeck export"
                ) from None
    lines: list[str] = json.loads(said or "[]")
    if child.returncode:
        raise UserError(lines[0] if lines else f"the export to {files.shown(path)} failed")
    return lines


def _child(copy: str, out: str, bars: str) -> int:
    from engine.render.midi_export import export

    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # so that no part-file is left
    try:
        print(json.dumps(export(projects.load(copy), out, bars=json.loads(bars)).warnings))
    except UserError as error:
        print(json.dumps([str(error)]))
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(_child(*sys.argv[1:]))
