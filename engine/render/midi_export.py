"""Export: what a render plays, as a type 1 MIDI file with a track for each sound."""

from pathlib import Path

from engine.jit import build
from engine.model.option_limits import check_options
from engine.model.project import Project
from engine.render import script
from engine.render.job import Render, Rendered
from engine.render.transcript import Transcript
from engine.render.transcript_channels import tracks_of
from engine.storage.midi import writing

_RATE = 480_000  # frames a second, so that none is near a tick in length


def export(
    project: Project,
    out: Path | str,
    *,
    bars: float | None = None,
    commands: str = "",
    progress: build.Progress = lambda done: None,
) -> Rendered:
    """The length and the script are as for a render. Raises UserError if anything is refused."""
    check_options(bars=bars)
    writing.check(Path(out))
    job, transcript = Render.silent(project, _RATE), Transcript(_RATE, project)
    job.player.listener = transcript.listen
    done = job.run(script.parse(commands), bars, progress=progress)
    job.fill_to(done.frames + _RATE // 100)  # for the last events, which are still on their way
    beats = transcript.finish(done.frames)
    tracks, warnings = tracks_of(transcript)
    done.warnings += warnings
    writing.write(Path(out), tracks, transcript.tempos, beats)
    return done
