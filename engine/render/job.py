"""One render: it plays a project from the start to the end, and obeys a script on the way."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from engine.jit import build
from engine.model.arrangement.bars import song_bars
from engine.model.errors import UserError
from engine.model.harmony import progression
from engine.model.option_limits import check_options
from engine.model.project import Project
from engine.render import script
from engine.render.bar_count import BarCount
from engine.render.length_check import LengthCheck
from engine.render.offline_engine import OfflineEngine
from engine.render.outputs import require_writable
from engine.render.script import Script
from engine.render.transcript import Transcript
from engine.render.transcript_channels import tracks_of
from engine.sequencer import cues
from engine.sequencer.clock import BEAT, STEP, frame_at
from engine.sequencer.loop import Loop
from engine.sequencer.timeline.clip_index import ClipIndex
from engine.storage.keeping import aside
from engine.storage.midi import writing

_PLACING = re.compile(r"(locate|slice\s+go)\s", re.IGNORECASE)
_MIDI_RATE = 480_000  # frames a second, so that none is near a tick in length
_JUST = 0.01  # frames: past a moment, and well short of the next tick


@dataclass
class Rendered:
    frames: int
    rate: int
    answers: list[Any]  # from the script's queries, such as `get`
    warnings: list[str]
    stems: list[Path] = field(default_factory=list)


class Render(OfflineEngine):
    length_check: LengthCheck | None = None
    _bars: BarCount | None = None  # if the length was given in bars

    def run(
        self,
        lines: Script,
        bars: float | None,
        tail: float = 0,
        progress: build.Progress = lambda done: None,
    ) -> Rendered:
        end = self.play(lines, bars, progress) + round(tail * self._rate)
        self.session.run("stop")
        if self._run_up:
            end = self._start + self._run_up.length
        self.fill_to(end + self.renderer.mixer.latency)
        self._flush()
        warnings = self._warnings + self.renderer.faults()
        return Rendered(end - self._start, self._rate, self._answers, warnings)

    def play(
        self,
        lines: Script,
        bars: float | None,
        progress: build.Progress = lambda done: None,
    ) -> int:
        """Plays as far as the music's end, without stopping it there, and returns that frame."""
        sequencer, length = self.renderer.sequencer, self.begin(lines, bars)
        arranged = sequencer.once
        self._progress = lambda: progress(
            min(sequencer.quarter_notes.tick(self._frame) / length, 1)
        )

        # An arrangement ends when it stops, which a script can bring forward or put off. Patterns
        # never stop, so a script that turns to them gets the length that was foreseen.
        def limit() -> float:
            return math.inf if arranged and self.session.project.mode != "pattern" else length

        for line in lines.timed():
            assert line.beat is not None
            if line.beat * BEAT <= limit() and self._play_until(line.beat * BEAT, or_stop=arranged):
                self._run_line(line)
                if self._bars:
                    self._bars.follow(self.session.project, line.beat * BEAT)
                    length = self._bars.length
                if self.length_check and not arranged:
                    self.length_check.after(line, self.session.project, self._instant)
            else:
                self._warnings.append(f"script line {line.number} comes after the end")
        reached = self._play_until(limit(), or_stop=arranged)
        return frame_at(self._instant if reached else sequencer.stopped_at)

    def begin(self, lines: Script, bars: float | None) -> float:
        """Starts the music, and returns its foreseen length in quarter notes' ticks."""
        sequencer = self.renderer.sequencer
        if self._run_up:
            ending = self._run_up.project
            clip_index = ClipIndex(ending.timeline) if ending.mode == "timeline" else None
            self._load([cues.SetProject(ending, clip_index)])
            self._play_to(self._start)
            sequencer.quarter_notes.pin(0, self._start)
        self._prepare(lines)
        sequencer.once = bars is None and self.session.project.mode != "pattern"
        self.session.run("play")
        if bars is None:
            length = self._natural_length()
        else:
            self._bars = BarCount(self.session.project, self.settled_sequencer().position, bars)
            length = self._bars.length
        if self.length_check:
            project, position = self.session.project, self.settled_sequencer().position
            self.length_check.at_start(lines, project, length, position, once=sequencer.once)
        return length

    @classmethod
    def to_midi(
        cls,
        project: Project,
        out: Path,
        lines: Script,
        bars: float | None,
        progress: build.Progress = lambda done: None,
    ) -> Rendered:
        """Writes what a render plays to a MIDI file."""
        writing.check(out)
        require_writable(out)
        job, transcript = cls.silent(project, _MIDI_RATE), Transcript(_MIDI_RATE, project)
        job.renderer.listener = transcript.listen
        done = job.run(lines, bars, progress=progress)
        job.fill_to(done.frames + _MIDI_RATE // 100)  # the last events are still on their way
        beats = transcript.finish(done.frames)
        tracks, warnings = tracks_of(transcript)
        done.warnings += warnings + aside.project_at(out)
        writing.write(out, tracks, transcript.tempos, transcript.metres, beats)
        return done

    def export_midi(self, project: Project, path: Path, bars: float | None) -> list[str]:
        check_options(bars=bars)
        return self.to_midi(project, path, Script(), bars).warnings

    def _prepare(self, lines: Script) -> None:
        """Runs the lines that come before the start. Unless they say where, a song starts at its
        top, whichever slice was active when it was saved or when they turned to it."""
        session, placed = self.session, False
        if session.project.mode == "song":
            session.run("locate 0")
        for line in lines.untimed():
            self._run_line(line)
            placed |= bool(_PLACING.match(line.command))
        song = session.project.song
        if session.project.mode == "song" and song.index(song.active) and not placed:
            session.run("locate 0")

    def _natural_length(self) -> float:
        """In quarter notes' ticks: of the longest loop, or of what is left of an arrangement."""
        project, sequencer = self.session.project, self.settled_sequencer()
        if project.mode == "pattern":
            return self._longest_loop()
        end = sequencer.timeline.clip_index.end
        if project.mode == "song":
            end = song_bars(project).counted_in(STEP).start_of(project.song.bars)
        if end <= sequencer.position:
            raise UserError(f"the {project.mode} has nothing to play; fill it, or give --bars")
        return (end - sequencer.position) / project.speed

    def _play_until(self, tick: float, *, or_stop: bool) -> bool:
        """Plays up to so many quarter notes' ticks from the start. False if it stopped first."""
        while True:
            sequencer = self.settled_sequencer()
            if or_stop and not sequencer.playing:
                return False
            instant = max(sequencer.quarter_notes.instant(tick), self._instant)
            # Slices and automation move the tempo, so it is trusted only up to their next move.
            steady = sequencer.project.mode == "pattern" or instant < sequencer.horizon + _JUST
            self._play_to(instant if steady else sequencer.horizon + _JUST)
            if steady:
                return True

    def _longest_loop(self) -> float:
        project, bars = self.session.project, self.settled_sequencer().bars
        loops = [
            Loop.of(project.track_of(sound), 0, project.sync, 0, bars).ticks_at(0)
            for sound in project.sounds()
        ]
        looped = [c.current.beats * BEAT for c in project.channels if c.current.takes]
        if any(sound.follow != "off" for sound in project.sounds()):
            loops.append(bars.start_of(len(progression.bars_of(project.chords))))
        return max([*(loops or [bars.start_of(1)]), *looped]) / project.speed

    def _run_line(self, line: script.Line) -> None:
        try:
            answer = self.session.run(line.command)
        except UserError as error:
            raise script.refusal(line.number, error) from None
        if not (isinstance(answer, dict) and answer.get("ok")):
            self._answers.append(answer)
