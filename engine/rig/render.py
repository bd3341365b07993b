"""Offline rendering: the live code, with a script for hands and a file for a device."""

import json
import math
import os
import re
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from engine.commands.session import Session
from engine.dsp.layout import TICK
from engine.model import dice
from engine.model.errors import UserError
from engine.model.project import Project
from engine.rig import kernels, one_note, options, script
from engine.rig import stems as stemming
from engine.rig.looper.booth import RenderBooth
from engine.rig.looper.patching import Resampled
from engine.rig.no_mixer import NoMixer
from engine.rig.player import Player
from engine.rig.recordings import Recordings
from engine.rig.seam import Lap, RunUp
from engine.rig.seam_audio import Ending
from engine.sequencer import cues
from engine.sequencer.boundary import longest
from engine.sequencer.clock import BAR, BEAT, frame_at
from engine.sequencer.events import Note, Remix, Timed
from engine.sequencer.loop import Loop
from engine.sequencer.reports import Report
from engine.sequencer.score import Score
from engine.sequencer.sequencer import Sequencer
from engine.storage import audio, files, gathering, mixdown
from engine.storage.work import Work

_WRITE_FRAMES = 1 << 15
_PLACING = re.compile(r"(locate|slice\s+go)\s", re.IGNORECASE)
_MOST_WAITING = 64  # batches of cues; each keeps a whole project in memory
_LONGEST_HELD = 600  # seconds for which a note may hold on over the end of a loop
_JUST = 0.01  # frames: past a moment, and well short of the next tick


@dataclass
class Rendered:
    frames: int
    rate: int
    answers: list[Any]  # from the script's queries, such as `get`
    warnings: list[str]
    stems: list[Path] = field(default_factory=list)


def render(
    project: Project,
    out: Path | str,
    *,
    bars: float | None = None,
    commands: str = "",
    events: Path | str | None = None,
    rate: int = 48000,
    block: int = 1024,
    tail: float = 0,
    depth: str | None = None,
    stems: bool = False,
    loop: bool = False,
    audio_input: Path | str | None = None,
    progress: kernels.Progress = lambda done: None,
) -> Rendered:
    """Renders a project to a stereo file, and with `stems` each strip to one more. `commands` is
    the text of a script. `depth` is 16, 24 or float. With `loop`, the tail rings into the start.
    `audio_input` is a file for the looper to hear as its input, from the start on.

    Raises UserError, and leaves any existing files as they were, if anything is refused.
    """
    options.check(rate=rate, block=block, bars=bars, tail=tail)
    in_folder = stems and stemming.is_folder(Path(out))
    mix = Path(out) / stemming.MIX if in_folder else Path(out)
    mixdown.check(mix, depth)
    gathering.spare(project, mix)
    lines = script.parse(commands)
    heard = None if audio_input is None else audio.read(Path(audio_input), rate)
    resampled: Resampled | None = {} if stems else None
    run_up = _rehearsed(project, lines, bars, rate, tail) if loop else None
    ending = run_up and _ending(project, lines, bars, rate, heard, run_up)
    passes, strips = 1 + stems * len(project.strips), dict[str, str]()

    def opened(path: Path) -> mixdown.Write:
        if events is not None and os.path.realpath(events) == os.path.realpath(path) != os.devnull:
            raise UserError(f"{files.shown(path)} cannot hold both the audio and the events")
        return stack.enter_context(mixdown.stereo_file(path, rate, depth))

    def run(job: Render, number: int) -> Rendered:
        job.player.looper.patching.remembered = resampled
        if run_up and ending:
            ending.replay(job.player.looper.patching, run_up.start)
        return job.run(lines, bars, 0 if loop else tail, lambda p: progress((number + p) / passes))

    def listen(timed: list[Timed]) -> None:
        for frame, event in timed:
            if stems and isinstance(event, Remix):
                strips.update((strip.id, strip.name) for strip in event.project.strips)
            elif log and isinstance(event, Note) and (not run_up or run_up.plays(frame, event)):
                _log_note(log, frame - (run_up.start if run_up else 0), event)

    with ExitStack() as stack:
        if in_folder:
            stack.enter_context(files.new_folder(Path(out)))
        write = opened(mix)
        log = stack.enter_context(files.text_file(Path(events))) if events is not None else None
        job = Render(project, rate, block, write, run_up=run_up, heard=heard)
        job.player.listener = listen
        done = run(job, 0)
        passes = 1 + len(strips)
        for key, path in stemming.paths(mix, strips, prefixed=not in_folder).items():
            gain = stemming.Gain(opened(path))
            done.stems.append(path)
            job = Render(project, rate, block, gain, run_up=run_up, strip=key, heard=heard)
            if run(job, len(done.stems)).frames != done.frames:
                raise UserError("the script played differently when it ran again for a stem")
            if gain.peak > 1 and depth != "float":
                done.warnings.append(f"{files.shown(path)} clips; lower the volume, or use floats")
        for path in (mix, *done.stems, *([Path(events)] if events else ())):
            gathering.spare(project, path)
            gathering.spare(job.session.project, path)  # as the script left it
        return done


def _rehearsed(
    project: Project, lines: list[script.Line], bars: float | None, rate: int, tail: float
) -> RunUp:
    lap, job = Lap(rate, tail), Render.silent(project, rate)
    job.player.listener = lap.listen
    lap.frames = job.play(lines, bars)
    if not lap.frames:
        raise UserError("the music stops at once, so there is nothing to loop")
    for second in range(1, _LONGEST_HELD):
        job.fill_to(lap.frames + second * rate)
        if not lap.held:
            break
    job.session.run("stop")
    job.fill_to(lap.frames + (second + 1) * rate)
    return lap.run_up()


def _ending(
    project: Project,
    lines: list[script.Line],
    bars: float | None,
    rate: int,
    heard: Any,
    lap: RunUp,
) -> Ending:
    ending = Ending(lap.project, lap.length, rate)
    if ending.strips:
        job = Render(project, rate, 1024, lambda frames: None, heard=heard)
        enough = ending.record(job.player.looper.patching)
        job.play(lines, bars)
        job.session.run("stop")
        job.fill_to(enough)
    return ending


def _log_note(log: TextIO, frame: int, note: Note) -> None:
    facts = {"step": note.step, "pitch": note.pitch, "velocity": note.velocity}
    print(json.dumps({"frame": frame, "sound": note.sound.name, **facts}), file=log)


class Render:
    """One render. To its session it is the machine; to `write` it hands blocks of frames.

    With `strip`, they are that strip's stem. With `run_up`, they are a loop.
    """

    render_sound = staticmethod(one_note.render_sound)

    def __init__(
        self,
        project: Project,
        rate: int,
        block: int,
        write: mixdown.Write,
        *,
        run_up: RunUp | None = None,
        strip: str | None = None,
        mixer: Any = None,
        heard: Any = None,
    ) -> None:
        self.player = Player(mixer or kernels.mixer_class()(rate))
        self._rate, self._block = rate, block
        self._write = run_up.joined(write) if run_up else write
        self._run_up, self._start = run_up, run_up.start if run_up else 0
        self._buffer = np.zeros((_WRITE_FRAMES + block, 2), np.float32)
        self._frame = self._buffered = 0
        self._instant = 0.0
        self._recordings = None if mixer else Recordings(self.player)
        self._progress: Callable[[], None] = lambda: None
        self._result = Rendered(0, rate, [], [])
        if run_up or strip:
            _intercept(self.player.mixer, run_up, strip)
        self.session = Session(Work(project), self)
        self.session.services.append(RenderBooth(self.player.looper, heard, self._start))

    @classmethod
    def silent(cls, project: Project, rate: int) -> "Render":
        """One that makes no audio, for the sake of its events."""
        mixer, heard = NoMixer(rate), np.zeros((1, 2), np.float32)
        job = cls(project, rate, _WRITE_FRAMES, lambda frames: None, mixer=mixer, heard=heard)
        job.player.looper.shelf.fetch = None  # nobody would hear the takes
        return job

    def run(
        self,
        lines: list[script.Line],
        bars: float | None,
        tail: float = 0,
        progress: kernels.Progress = lambda done: None,
    ) -> Rendered:
        end = self.play(lines, bars, progress) + round(tail * self._rate)
        self.session.run("stop")
        if self._run_up:
            end = self._start + self._run_up.length
        self.fill_to(end + self.player.mixer.latency)
        self._flush()
        self._result.frames = end - self._start
        self._result.warnings += self.player.faults()
        return self._result

    def play(
        self,
        lines: list[script.Line],
        bars: float | None,
        progress: kernels.Progress = lambda done: None,
    ) -> int:
        """Plays as far as the music's end, without stopping it there, and returns that frame."""
        sequencer = self.player.sequencer
        if self._run_up:
            ending = self._run_up.project
            score = Score(ending.timeline) if ending.mode == "timeline" else None
            self._load([cues.Adopt(ending, score)])
            self._play_to(self._start)
            sequencer.quarter_notes.pin(0, self._start)
        self._prepare([line for line in lines if line.beat is None])
        arranged = bars is None and self.session.project.mode != "pattern"
        sequencer.once = arranged
        self.session.run("play")
        length = self._natural_length() if bars is None else bars * BAR
        self._progress = lambda: progress(
            min(sequencer.quarter_notes.tick(self._frame) / length, 1)
        )

        # An arrangement ends when it stops, which a script can bring forward or put off. Patterns
        # never stop, so a script that turns to them gets the length that was foreseen.
        def limit() -> float:
            return math.inf if arranged and self.session.project.mode != "pattern" else length

        for line in lines:
            if line.beat is None:
                continue
            if line.beat * BEAT <= limit() and self._play_until(line.beat * BEAT, or_stop=arranged):
                self._obey(line)
            else:
                self._result.warnings.append(f"script line {line.number} comes after the end")
        reached = self._play_until(limit(), or_stop=arranged)
        return frame_at(self._instant if reached else sequencer.stopped_at)

    def _prepare(self, lines: list[script.Line]) -> None:
        """Runs the lines that come before the start. Unless they say where, a song starts at its
        top, whichever slice was active when it was saved or when they turned to it."""
        session, placed = self.session, False
        if session.project.mode == "song":
            session.run("locate 0")
        for line in lines:
            self._obey(line)
            placed |= bool(_PLACING.match(line.command))
        song = session.project.song
        if session.project.mode == "song" and song.index(song.active) and not placed:
            session.run("locate 0")

    def _natural_length(self) -> float:
        """In quarter notes' ticks: of the longest loop, or of what is left of an arrangement."""
        project, sequencer = self.session.project, self.settled()
        if project.mode == "pattern":
            return self._longest_loop()
        end = project.song.bars * BAR if project.mode == "song" else sequencer.timeline.score.end
        if end <= sequencer.position:
            raise UserError(f"the {project.mode} has nothing to play; fill it, or give --bars")
        return (end - sequencer.position) / project.speed

    def _play_until(self, tick: float, *, or_stop: bool) -> bool:
        """Plays up to so many quarter notes' ticks from the start. False if it stopped first."""
        while True:
            sequencer = self.settled()
            if or_stop and not sequencer.playing:
                return False
            instant = max(sequencer.quarter_notes.instant(tick), self._instant)
            # Slices and automation move the tempo, so it is trusted only up to their next move.
            steady = sequencer.project.mode == "pattern" or instant < sequencer.horizon + _JUST
            self._play_to(instant if steady else sequencer.horizon + _JUST)
            if steady:
                return True

    def _longest_loop(self) -> float:
        project = self.session.project
        loops = [
            Loop.of(project.track_of(sound), 0, project.sync, dice.sound_seed(0, sound.id))
            for sound in project.sounds()
        ]
        looped = [c.current.beats * BEAT for c in project.channels if c.current.takes]
        return max([longest(loops).ticks if loops else BAR, *looped]) / project.speed

    def _obey(self, line: script.Line) -> None:
        try:
            answer = self.session.run(line.command)
        except UserError as error:
            raise UserError(f"script line {line.number}: {error}") from None
        if not (isinstance(answer, dict) and answer.get("ok")):
            self._result.answers.append(answer)

    def _play_to(self, instant: float) -> None:
        self.fill_to(frame_at(instant) // TICK * TICK)
        self.player.run_to(instant)
        self._instant = instant

    def fill_to(self, frame: int) -> None:
        while self._frame < frame:
            count = min(self._block, frame - self._frame)
            self.player.fill(self._buffer[self._buffered : self._buffered + count])
            self._frame += count
            self._buffered += count
            if self._buffered >= _WRITE_FRAMES:
                self._flush()

    def _flush(self) -> None:
        """Writes what is buffered, less the mixer's latency and most of any run-up."""
        first = self._frame - self._buffered
        skipped = self.player.mixer.latency + (
            self._start - self._run_up.blend if self._run_up else 0
        )
        self._write(self._buffer[max(skipped - first, 0) : self._buffered])
        self._buffered = 0
        self._progress()

    def _load(self, batch: Sequence[cues.Cue]) -> None:
        if self._recordings:
            self._result.warnings += self._recordings.load_for(batch)

    def post(self, *batch: cues.Cue) -> None:
        self._load(batch)
        self.player.inbox.append(batch)
        if len(self.player.inbox) > _MOST_WAITING:
            self.player.take_cues()

    def settled(self) -> Sequencer:
        self.player.take_cues()
        return self.player.sequencer

    def reports(self) -> list[Report]:
        return self.player.reports()

    def heard_tick(self) -> int:
        return self.settled().position

    def seconds(self) -> float:
        return self._instant / self._rate

    def status(self) -> dict[str, Any]:
        frame = frame_at(self._instant) - self._start
        return {"frame": frame, "audio": None, "load": 0.0, "xruns": 0, "pid": os.getpid()}

    def export_midi(self, project: Project, path: Path, bars: float | None) -> list[str]:
        from engine.rig.export import export  # which is itself a render

        return export(project, path, bars=bars).warnings

    def keep(self, work: Work) -> None:
        """A script's work is not kept: the script can make it again."""

    def quit(self) -> None:
        raise UserError("quit is for a running rig; a render ends by itself")


def _intercept(mixer: Any, run_up: RunUp | None, strip: str | None) -> None:
    """Changes what a mixer is told, behind the sequencer's back, so that it plays as it would."""
    mix, isolate = mixer.render, stemming.Isolator(strip) if strip else None

    def changed(events: list[Timed], out: Any) -> None:
        if run_up:
            events = run_up.merged(events, range(mixer.frame, mixer.frame + len(out)))
        mix(isolate(events) if isolate else events, out)

    mixer.render = changed
