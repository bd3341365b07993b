"""Commands that import MIDI files and drum kits, and export MIDI files."""

from engine.commands.registry import Answer, command, done
from engine.commands.session import Session
from engine.model.fields import Field
from engine.model.kinds import Number
from engine.storage import files
from engine.storage.midi import writing

_BARS = Field("BARS", Number(1 / 64, 9999), None, "")


@command("import FILE [DRUMS]")
def import_file(session: Session, word: str, drums: str = "") -> Answer:
    """Adds a MIDI file or a drum kit, on new strips, and says what was left out. DRUMS is the
    channels besides 10 that hold drums, such as 1 or 1,2, or none."""
    from engine.storage import imports  # the rig starts sooner without it

    project, said = imports.imported(session.project, files.resolved(word, session.folder), drums)
    session.commit(project)
    return done("\n".join(said))


@command("export PATH [BARS]")
def export_file(session: Session, word: str, bars: str = "") -> Answer:
    """Writes what a render plays to a MIDI file: by default the song, timeline or longest loop."""
    path, length = files.resolved(word, session.folder), _BARS.parse(bars) if bars else None
    path = path if path.suffix or path.is_dir() else path.with_suffix(".mid")
    writing.check(path)
    warnings = session.machine.export_midi(session.project, path, length)
    said = f"Exported {files.shown(path)}", *(f"warning: {warning}" for warning in warnings)
    return done("\n".join(said))
