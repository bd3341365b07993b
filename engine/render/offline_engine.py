"""The engine of a render. It runs as fast as it can, and only as far as it is told."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np

from engine.commands.session import Session
from engine.jit.layout import QUANTUM
from engine.looper.take_store import RenderTakes
from engine.model.errors import UserError
from engine.model.project import Project
from engine.render import one_note
from engine.render import stems as stemming
from engine.render.no_mixer import NoMixer
from engine.render.seam import RunUp, RunUpMerger
from engine.scheduler.block_renderer import BlockRenderer
from engine.scheduler.file_loader import FileLoader
from engine.scheduler.loading import mixer_class
from engine.sequencer import cues
from engine.sequencer.clock import frame_at
from engine.sequencer.events import Timed
from engine.sequencer.reports import Report
from engine.sequencer.sequencer import Sequencer
from engine.sequencer.state import SequencerState
from engine.storage import mixdown
from engine.storage.work import Work

_WRITE_FRAMES = 1 << 15
_MOST_WAITING = 64  # batches of cues; each keeps a whole project in memory


class OfflineEngine(ABC):
    """To its session it is the machine; to `write` it hands blocks of frames.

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
        self.renderer: BlockRenderer[Any] = BlockRenderer(mixer or mixer_class()(rate))
        self._rate, self._block = rate, block
        self._write = run_up.joined(write) if run_up else write
        self._run_up, self._start = run_up, run_up.start if run_up else 0
        self._buffer = np.zeros((_WRITE_FRAMES + block, 2), np.float32)
        self._frame = self._buffered = 0
        self._instant = 0.0
        self._file_loader = (
            None if mixer else FileLoader(self.renderer.mixer, self.renderer.inbox.append)
        )
        self._progress: Callable[[], None] = lambda: None
        self._warnings: list[str] = []
        self._answers: list[Any] = []
        if run_up or strip:
            _intercept(self.renderer.mixer, run_up, strip)
        self.session = Session(Work(project), self)
        self.session.services.append(
            RenderTakes(self.renderer.looper, heard, self._start, self.renderer.apply_pending)
        )

    @classmethod
    def silent(cls, project: Project, rate: int) -> Self:
        """One that makes no audio, for the sake of its events."""
        mixer, heard = NoMixer(rate), np.zeros((1, 2), np.float32)
        return cls(project, rate, _WRITE_FRAMES, lambda frames: None, mixer=mixer, heard=heard)

    def _play_to(self, instant: float) -> None:
        self.fill_to(frame_at(instant) // QUANTUM * QUANTUM)
        self.renderer.run_to(instant)
        self._instant = instant

    def fill_to(self, frame: int) -> None:
        while self._frame < frame:
            count = min(self._block, frame - self._frame)
            self.renderer.fill(self._buffer[self._buffered : self._buffered + count])
            self._frame += count
            self._buffered += count
            if self._buffered >= _WRITE_FRAMES:
                self._flush()

    def _flush(self) -> None:
        """Writes what is buffered, less the mixer's latency and most of any run-up."""
        first = self._frame - self._buffered
        skipped = self.renderer.mixer.latency + (
            self._start - self._run_up.blend if self._run_up else 0
        )
        self._write(self._buffer[max(skipped - first, 0) : self._buffered])
        self._buffered = 0
        self._progress()

    def _load(self, batch: Sequence[cues.Cue]) -> None:
        if self._file_loader:
            self._warnings += self._file_loader.load_for(batch)

    def post(self, *batch: cues.Cue) -> None:
        if self._file_loader:
            batch = tuple(self._file_loader.with_previews(batch))
        self._load(batch)
        self.renderer.inbox.append(batch)
        if len(self.renderer.inbox) > _MOST_WAITING:
            self.renderer.take_cues()

    def sequencer_state(self) -> SequencerState:
        return self.settled_sequencer().state()

    def settled_sequencer(self) -> Sequencer:
        self.renderer.take_cues()
        return self.renderer.sequencer

    def reports(self) -> list[Report]:
        return self.renderer.reports()

    def heard_tick(self) -> int:
        return self.settled_sequencer().position

    def seconds(self) -> float:
        return self._instant / self._rate

    def status(self) -> dict[str, Any]:
        frame = frame_at(self._instant) - self._start
        return {"frame": frame, "audio": None, "load": 0.0, "xruns": 0, "pid": os.getpid()}

    @abstractmethod
    def export_midi(self, project: Project, path: Path, bars: float | None) -> list[str]: ...

    def keep(self, work: Work) -> str | None:
        """A script's work is not kept: the script can make it again."""
        return None

    def quit(self, *, force: bool) -> None:
        raise UserError("quit is for a running rig; a render ends by itself")


def _intercept(mixer: Any, run_up: RunUp | None, strip: str | None) -> None:
    """Changes what a mixer is told, behind the sequencer's back, so that it plays as it would."""
    mix, isolate = mixer.render, stemming.Isolator(strip) if strip else None
    merge = RunUpMerger(run_up) if run_up else None

    def changed(events: list[Timed], out: Any, end: int) -> None:
        events = merge(events, end) if merge else events
        mix(isolate(events) if isolate else events, out, end)

    mixer.render = changed
