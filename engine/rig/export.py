"""Export: what a render plays, as a type 1 MIDI file with a track for each sound."""

from pathlib import Path

from engine.model.project import Project
from engine.rig import kernels, options, script
from engine.rig.render import Render, Rendered
from engine.rig.transcript import Transcript
from engine.rig.transcript_channels import tracks_of
from engine.storage.midi import writing

_RATE = 480_000  # frames a second, so that none is near a tick in length


def export(
    project: Project,
    out: Path | str,
    *,
    bars: float | None = None,
    commands: str = "",
    progress: kernels.Progress = lambda done: None,
) -> Rendered:
    """The length and the script are as for a render. Raises UserError if anything is refused."""
    options.check(bars=bars)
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
