"""MIDI export for a rig. A child process does it, as the work would delay the scheduler."""

import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from engine.model.errors import UserError
from engine.model.project import Project
from engine.rig.signals import unwind_on_signals
from engine.storage import files, projects

_PATIENCE = 30  # seconds; the rig's other commands wait meanwhile
_NICENESS = 10


def export_midi(project: Project, path: Path, bars: float | None) -> list[str]:
    """Returns the warnings."""
    words = sys.executable, "-P", "-m", __name__, path, json.dumps(bars)
    data = projects.encode(project)
    with (
        files.about(path, "write", OSError),
        subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child,
    ):
        with suppress(AttributeError, OSError):  # not every system has it
            os.setpriority(os.PRIO_PROCESS, child.pid, _NICENESS)
        try:
            said = child.communicate(data, timeout=_PATIENCE)[0]
        except subprocess.TimeoutExpired:
            child.terminate()
            raise UserError(
                f"the export would hold the rig up for over {_PATIENCE} s; use stepdeck export"
            ) from None
    lines: list[str] = json.loads(said or "[]")
    if child.returncode:
        raise UserError(lines[0] if lines else f"the export to {files.shown(path)} failed")
    return lines


def _child(out: str, bars: str) -> int:
    from engine.render.midi_export import export

    unwind_on_signals()
    try:
        project = projects.decode(sys.stdin.buffer.read())[0]
        print(json.dumps(export(project, out, bars=json.loads(bars)).warnings))
    except KeyboardInterrupt:
        return 1
    except UserError as error:
        print(json.dumps([str(error)]))
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(_child(*sys.argv[1:]))
