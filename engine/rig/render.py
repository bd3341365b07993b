"""Offline rendering: the live code, with a script for hands and a file for a device."""

import json
import math
import os
import re
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from engine.commands.session import Session
from engine.dsp.layout import TICK
from engine.model import dice
from engine.model.errors import UserError
from engine.model.project import Project
from engine.rig import kernels, one_note, options, script
from engine.rig.player import Player
from engine.rig.recordings import Recordings
from engine.sequencer import cues
from engine.sequencer.boundary import longest
from engine.sequencer.clock import BAR, BEAT, frame_at
from engine.sequencer.events import Note, Timed
from engine.sequencer.loop import Loop
from engine.sequencer.reports import Report
from engine.sequencer.sequencer import Sequencer
from engine.storage import audio, files
from engine.storage.work import Work

_WRITE_FRAMES = 1 << 15
_PLACING = re.compile(r"(locate|slice\s+go)\s", re.IGNORECASE)
_MOST_WAITING = 64  # batches of cues; each keeps a whole project in memory
_JUST = 0.01  # frames: past a moment, and well short of the next tick


@dataclass
class Rendered:
    frames: int
    rate: int
    answers: list[Any]  # from the script's queries, such as `get`
    warnings: list[str]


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
    progress: kernels.Progress = lambda done: None,
) -> Rendered:
    """Renders a project to a stereo 24-bit file. `commands` is the text of a script.

    Raises UserError, and leaves any existing files as they were, if anything is refused.
    """
    options.check(rate=rate, block=block, bars=bars, tail=tail)
    if events is not None and os.path.realpath(events) == os.path.realpath(out) != os.devnull:
        raise UserError(f"{files.shown(Path(out))} cannot hold both the audio and the events")
    lines = script.parse(commands)
    with ExitStack() as stack:
        write = stack.enter_context(audio.stereo_file(Path(out), rate))
        job = Render(project, rate, block, write)
        if events is not None:
            log = stack.enter_context(files.text_file(Path(events)))
            job.player.listener = lambda timed: _log_notes(log, timed)
        return job.run(lines, bars, tail, progress)


def _log_notes(log: TextIO, events: list[Timed]) -> None:
    for frame, note in events:
        if isinstance(note, Note):
            facts = {"step": note.step, "pitch": note.pitch, "velocity": note.velocity}
            print(json.dumps({"frame": frame, "sound": note.sound.name, **facts}), file=log)


class Render:
    """One render. To its session it is the machine; to `write` it hands blocks of frames."""

    render_sound = staticmethod(one_note.render_sound)

    def __init__(
        self, project: Project, rate: int, block: int, write: Callable[[Any], None]
    ) -> None:
        self.player = Player(kernels.mixer_class()(rate))
        self._rate, self._block, self._write = rate, block, write
        self._buffer = np.zeros((_WRITE_FRAMES + block, 2), np.float32)
        self._frame = self._buffered = 0
        self._instant = 0.0
        self._recordings = Recordings(self.player)
        self._progress: Callable[[], None] = lambda: None
        self._result = Rendered(0, rate, [], [])
        self.session = Session(Work(project), self)

    def run(
        self,
        lines: list[script.Line],
        bars: float | None,
        tail: float = 0,
        progress: kernels.Progress = lambda done: None,
    ) -> Rendered:
        sequencer = self.player.sequencer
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
        end = self._instant if reached else sequencer.stopped_at
        self.session.run("stop")
        self._fill_to(frame_at(end) + round(tail * self._rate) + self.player.mixer.latency)
        self._flush()
        self._result.warnings += self.player.faults()
        return self._result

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
        return (longest(loops).ticks if loops else BAR) / project.speed

    def _obey(self, line: script.Line) -> None:
        try:
            answer = self.session.run(line.command)
        except UserError as error:
            raise UserError(f"script line {line.number}: {error}") from None
        if not (isinstance(answer, dict) and answer.get("ok")):
            self._result.answers.append(answer)

    def _play_to(self, instant: float) -> None:
        self._fill_to(frame_at(instant) // TICK * TICK)
        self.player.run_to(instant)
        self._instant = instant

    def _fill_to(self, frame: int) -> None:
        while self._frame < frame:
            count = min(self._block, frame - self._frame)
            self.player.fill(self._buffer[self._buffered : self._buffered + count])
            self._frame += count
            self._buffered += count
            if self._buffered >= _WRITE_FRAMES:
                self._flush()

    def _flush(self) -> None:
        """Writes what is buffered, less the first frames, which are only the mixer's latency."""
        first = self._frame - self._buffered
        frames = self._buffer[max(self.player.mixer.latency - first, 0) : self._buffered]
        self._write(frames)
        self._result.frames += len(frames)
        self._buffered = 0
        self._progress()

    def post(self, *batch: cues.Cue) -> None:
        for cue in batch:
            if isinstance(cue, cues.Adopt) and cue.score:
                self._result.warnings += self._recordings.load(cue.score.paths)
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
        frame = frame_at(self._instant)
        return {"frame": frame, "audio": None, "load": 0.0, "xruns": 0, "pid": os.getpid()}

    def keep(self, work: Work) -> None:
        """A script's work is not kept: the script can make it again."""

    def quit(self) -> None:
        raise UserError("quit is for a running rig; a render ends by itself")
