"""Renders to files: the mix, its event log, its stems, and seamless loops."""

import gc
import json
import os
from collections.abc import Callable
from contextlib import ExitStack
from operator import itemgetter
from pathlib import Path
from typing import Any, TextIO

from engine.jit import build
from engine.model.errors import UserError
from engine.model.option_limits import check_options
from engine.model.project import Project
from engine.render import script
from engine.render import stems as stemming
from engine.render.job import Render, Rendered
from engine.render.length_check import LengthCheck
from engine.render.outputs import require_writable
from engine.render.script import Script
from engine.render.seam import Lap, RunUp, ringing
from engine.render.seam_audio import Ending
from engine.render.tap_replay import TapReplay
from engine.sequencer.events import Note, SetMix, Timed
from engine.storage import audio, files, gathering, mixdown
from engine.storage.keeping import aside

_LONGEST_HELD = 600  # seconds for which a note may hold on over the end of a loop


def render(
    project: Project,
    out: Path | str,
    *,
    bars: float | None = None,
    commands: str | Script = "",
    events: Path | str | None = None,
    rate: int = 48000,
    block: int = 1024,
    tail: float = 0,
    depth: str | None = None,
    stems: bool = False,
    loop: bool = False,
    audio_input: Path | str | None = None,
    progress: build.Progress = lambda done: None,
    ready: Callable[[], object] = lambda: None,
) -> Rendered:
    """Renders a project to a stereo file, and with `stems` each strip to one more. `commands` is
    the text of a script. `depth` is 16, 24 or float. With `loop`, the tail rings into the start.
    `audio_input` is a file for the looper to hear as its input, from the start on.
    `ready` is called after the first checks, before any compiled code is needed.

    Raises UserError, and leaves any existing files as they were, if anything is refused.
    """
    check_options(rate=rate, block=block, bars=bars, tail=tail)
    in_folder = stems and stemming.is_folder(Path(out))
    mix = Path(out) / stemming.MIX if in_folder else Path(out)
    mixdown.check(mix, depth)
    named = {strip.id: strip.name for strip in project.strips if stems}
    outs = mix, *stemming.paths(mix, named, prefixed=not in_folder).values()
    for path in (*outs, *([Path(events)] if events else ())):
        gathering.refuse_overwrite(project, path)
        if not in_folder or Path(out).is_dir():
            require_writable(path)
    lines = script.parse(commands)
    length_check = LengthCheck(mixdown.Room(mix, rate, depth), 0 if loop else tail)
    if not any(lines.untimed()):  # or those would run twice
        trial = Render.silent(project, rate)
        trial.length_check = length_check
        trial.begin(lines, bars)
    heard = None if audio_input is None else audio.read(Path(audio_input), rate)
    ready()
    taps = TapReplay()
    run_up = _run_up_for(project, lines, bars, rate, tail, length_check) if loop else None
    if run_up:
        ending = _ending(project, lines, bars, rate, heard, run_up).replay(run_up.start)
        run_up = run_up._replace(events=sorted([*run_up.events, *ending], key=itemgetter(0)))
    passes, strips = 1 + stems * len(project.strips), dict[str, str]()

    def opened(path: Path) -> mixdown.Write:
        if events is not None and os.path.realpath(events) == os.path.realpath(path) != os.devnull:
            raise UserError(f"{files.shown(path)} cannot hold both the audio and the events")
        return stack.enter_context(mixdown.stereo_file(path, rate, depth))

    def run(job: Render, number: int) -> Rendered:
        if stems:
            (taps.replay_in if number else taps.keep_from)(job.renderer)
        return job.run(lines, bars, 0 if loop else tail, lambda p: progress((number + p) / passes))

    def listen(timed: list[Timed]) -> None:
        for frame, event in timed:
            if stems and isinstance(event, SetMix):
                strips.update((strip.id, strip.name) for strip in event.project.strips)
            elif log and isinstance(event, Note) and (not run_up or run_up.plays(frame, event)):
                _log_note(log, frame - (run_up.start if run_up else 0), event)

    with ExitStack() as stack:
        if in_folder:
            stack.enter_context(files.new_folder(Path(out)))
        write = opened(mix)
        log = stack.enter_context(files.text_file(Path(events))) if events is not None else None
        job = Render(project, rate, block, write, run_up=run_up, heard=heard)
        job.renderer.listener = listen
        job.length_check = None if loop else length_check
        done = run(job, 0)
        passes = 1 + len(strips)
        for key, path in stemming.paths(mix, strips, prefixed=not in_folder).items():
            gain = stemming.Gain(opened(path))
            done.stems.append(path)
            del job
            gc.collect()  # it and its session refer to each other, and its mixer is large
            job = Render(project, rate, block, gain, run_up=run_up, strip=key, heard=heard)
            if run(job, len(done.stems)).frames != done.frames:
                raise UserError("the script played differently when it ran again for a stem")
            if gain.peak > 1 and depth != "float":
                done.warnings.append(f"{files.shown(path)} clips; lower the volume, or use floats")
        for path in (mix, *done.stems, *([Path(events)] if events else ())):
            gathering.refuse_overwrite(project, path)
            gathering.refuse_overwrite(job.session.project, path)  # as the script left it
            done.warnings += aside.project_at(path)
        return done


def _run_up_for(
    project: Project, lines: Script, bars: float | None, rate: int, tail: float, check: LengthCheck
) -> RunUp:
    """It is done again if the script leaves the music ringing for longer than was foreseen."""
    lap, job = Lap(rate, max(ringing(project), tail)), Render.silent(project, rate)
    job.renderer.listener, job.length_check = lap.listen, check
    lap.frames = job.play(lines, bars)
    if not lap.frames:
        raise UserError("the music stops at once, so there is nothing to loop")
    for second in range(1, _LONGEST_HELD):
        job.fill_to(lap.frames + second * rate)
        if not lap.held:
            break
    job.session.run("stop")
    job.fill_to(lap.frames + (second + 1) * rate)
    if lap.is_enough:
        return lap.run_up()
    return _run_up_for(project, lines, bars, rate, lap.needed, check)


def _ending(
    project: Project,
    lines: Script,
    bars: float | None,
    rate: int,
    heard: Any,
    lap: RunUp,
) -> Ending:
    ending = Ending(lap.project, lap.length, rate)
    if ending.strips:
        job = Render(project, rate, 1024, lambda frames: None, heard=heard)
        enough = ending.record(job.renderer.looper.ports)
        job.play(lines, bars)
        job.session.run("stop")
        job.fill_to(enough)
    return ending


def _log_note(log: TextIO, frame: int, note: Note) -> None:
    facts = {"step": note.step, "pitch": note.pitch, "velocity": note.velocity}
    print(json.dumps({"frame": frame, "sound": note.sound.name, **facts}), file=log)
