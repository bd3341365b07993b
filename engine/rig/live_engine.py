"""The engine of a running rig: a scheduler, and the output whose callback plays what it writes."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from engine.devices.audio import Output, SilentClock
from engine.model.errors import UserError
from engine.model.project import Project
from engine.model.sound import Sound
from engine.protocol.messages import PlayState
from engine.rig import exporter
from engine.rig.play_state import Meters, play_state
from engine.scheduler.cue_queue import Batch, CueQueue
from engine.scheduler.file_loader import FileLoader
from engine.scheduler.loading import mixer_class
from engine.scheduler.taps import Tap
from engine.scheduler.timebase import Timebase
from engine.sequencer import cues
from engine.sequencer.events import Timed
from engine.sequencer.reports import Report
from engine.sequencer.sequencer import Sequencer
from engine.sequencer.state import SequencerState
from engine.storage.keeping import aside
from engine.storage.work import Work

if TYPE_CHECKING:  # these bring numpy, and the rig answers its clients before that has loaded
    from engine.looper.looper import Looper
    from engine.looper.sources import Source
    from engine.scheduler.look_ahead import LookAhead
    from engine.scheduler.mixer import Mixer
    from engine.scheduler.thread import SchedulerThread

MARGIN = 0.02  # seconds by which a timed cue must precede the look-ahead point, as are the next two
_SETTLE_TIMEOUT = 1.0
_RESTS_AFTER = 1.0
_LOADING = "the sound engine is still loading"


class LiveEngine:
    """It accepts cues from the start. They wait until the DSP is loaded and there is an output."""

    export_midi = staticmethod(exporter.export_midi)

    def __init__(self, on_quit: Callable[[bool], None]) -> None:
        self._on_quit = on_quit
        self.compiled: float | None = None
        self.problem: str | None = None  # why there is no sound
        self.output: Output | None = None
        self.timebase = Timebase()
        self.cue_queue = CueQueue()
        self.file_loader: FileLoader | None = None  # a change of rate brings a new one
        self.on_events: Callable[[list[Timed]], None] = lambda events: None  # it must be quick
        self.on_post: Callable[[Batch], Batch] = lambda batch: batch  # it may keep a cue back
        self.more_status: Callable[[], dict[str, Any]] = dict
        self._mixer_class: type[Mixer] | None = None
        self._thread: SchedulerThread | None = None
        self._early: deque[Batch] = deque()  # cues that came before there was a scheduler
        self._starting = threading.Lock()  # over those
        self._switching = threading.RLock()
        self._stopped = False
        self._active_at = 0.0

    def load(self) -> None:
        """Loads the DSP, which the first time means compiling it."""
        self._mixer_class = mixer_class(lambda done: setattr(self, "compiled", done))
        self.compiled = None

    @property
    def looper(self) -> "Looper | None":
        """It belongs to the scheduler: hold its lock to look at it."""
        return self._thread.scheduler.looper if self._thread else None

    @property
    def mixer_latency(self) -> int:
        """Frames from a note until the callback has rendered its sound."""
        return self._thread.scheduler.mixer.latency if self._thread else 0

    @property
    def latency(self) -> float:
        """Seconds from a note to its sound."""
        output = self.output
        return output.latency + self.mixer_latency / output.rate if output else 0.0

    @property
    def notice(self) -> float:
        """Seconds ahead of the callback that a timed cue must be, to be taken on time."""
        output, thread = self.output, self._thread
        return MARGIN + (thread.reach / output.rate if output and thread else 0)

    def keep_time(self, rate: int | None, block: int | None) -> None:
        """Plays on with no device, making up any time that was lost. With no rate, that stays."""
        with self._switching:
            self.play_on(SilentClock(rate or (self.output.rate if self.output else None), block))

    def play_on(self, output: Output) -> None:
        """Moves to another output, with the music and the frame count where they were."""
        with self._switching:
            if self._stopped:
                return
            if not self._thread:
                self.timebase.restart(output.callback.record, 0, time.perf_counter())
                self._start_scheduler(self._mixer(output.rate, 0))
            assert self._thread
            self._leave_output()
            scheduler = self._thread.scheduler
            with scheduler.lock:
                catching_up = bool(self.output) and output.name is None
                due = self.timebase.due(scheduler.mixer.frame, catching_up=catching_up)
                if scheduler.mixer.rate != output.rate:
                    scheduler.advance(scheduler.mixer.frame)  # while idle, it lags
                    scheduler.change_mixer(self._mixer(output.rate, scheduler.frame))
                    self.file_loader = FileLoader(scheduler.mixer, self._take)
                    due = time.perf_counter()
                self.output = output
                self._thread.follow(output, due)
                self.timebase.set_latency(self.latency)
            output.start(due)
            self.timebase.set_latency(self.latency)  # a device may know better by now

    def _mixer(self, rate: int, frame: int) -> "Mixer":
        assert self._mixer_class
        mixer = self._mixer_class(rate, frame)
        mixer.core.claim_memory()
        return mixer

    def _start_scheduler(self, mixer: "Mixer") -> None:
        from engine.scheduler.look_ahead import LookAhead
        from engine.scheduler.thread import SchedulerThread

        scheduler = LookAhead(mixer, self.cue_queue)
        scheduler.listener = lambda events: self.on_events(events)
        thread = SchedulerThread(scheduler, self.timebase)
        with self._starting:
            while self._early:
                thread.take(self._early.popleft())
            self.file_loader, self._thread = FileLoader(mixer, self._take), thread

    def _leave_output(self) -> None:
        if self.output:
            self.output.callback.detach()
            self.output.stop()

    def stop(self) -> None:
        with self._switching:
            self._stopped = True
            if self._thread:
                self._thread.end()
            self._leave_output()
            if self.output:
                self.output.close()

    @contextmanager
    def _scheduler(self) -> Iterator["LookAhead"]:
        if not self._thread:
            raise UserError(_LOADING)
        with self._thread.scheduler.lock:
            yield self._thread.scheduler

    def tap(self, seconds: float) -> Tap:
        """The master from now on, of which so much may wait to be taken. End it with `untap`."""
        if not self._thread:
            raise UserError(_LOADING)
        return self._thread.tap(seconds)

    def untap(self, tap: Tap) -> None:
        """The tap is given all that has been played until now."""
        assert self._thread
        self._thread.untap(tap)

    def set_input(self, source: "Source | None") -> None:
        assert self._thread
        self._thread.set_input(source)

    def tend(self, project: Project) -> list[str]:
        """Has the project's audio files loaded. Returns anything worth a notice."""
        if not (self._thread and self.file_loader):
            return []
        with self._scheduler() as scheduler:
            if not scheduler.idle or scheduler.mixer.core.ringing:
                self._active_at = time.perf_counter()
        return self._thread.faults() + self.file_loader.tend(project)

    @property
    def resting(self) -> bool:
        """Stopped, silent, and left alone for a while."""
        return bool(self._thread) and time.perf_counter() > self._active_at + _RESTS_AFTER

    @property
    def audio_load(self) -> float:
        output = self.output
        return float(output.callback.record["load"]) if output and not self.resting else 0.0

    def play_state(self) -> PlayState:
        if not self.output:
            return PlayState()
        with self._scheduler() as scheduler:
            mixer, state = scheduler.mixer, scheduler.sequencer.state()
            load = self.audio_load if state.playing or mixer.core.ringing else 0
            meters = Meters(mixer.master_peak(), mixer.strip_peaks(), load, self.output.xruns)
            return play_state(state, self.heard_tick(), meters)

    def post(self, *batch: cues.Cue, at: int | None = None) -> None:
        """`at` is the frame on which a played note should sound."""
        if file_loader := self.file_loader:
            batch = tuple(file_loader.with_previews(batch))
            file_loader.expect(batch)
        self._take(self.on_post(batch), at)

    def _take(self, batch: Batch, at: int | None = None) -> None:
        self._active_at = time.perf_counter()
        if not self._thread:
            with self._starting:
                if not self._thread:
                    self._early.append(batch)
                    return
        self._thread.take(batch, at)

    def latest_state(self) -> SequencerState:
        """Like `sequencer_state`, but it does not wait for cues that are held until a bar line."""
        if not self._thread:
            return Sequencer(1).state()
        with self._scheduler() as scheduler:
            return scheduler.sequencer.state()

    def sequencer_state(self) -> SequencerState:
        deadline = time.perf_counter() + _SETTLE_TIMEOUT
        while not self.cue_queue.settled and time.perf_counter() < deadline:
            time.sleep(0.001)
        return self.latest_state()

    def reports(self) -> list[Report]:
        return self._thread.scheduler.reports() if self._thread else []

    def heard_tick(self) -> int:
        if not self.output:
            return 0
        with self._scheduler() as scheduler:
            sequencer = scheduler.sequencer
            frames = scheduler.frame - scheduler.mixer.frame + self.latency * scheduler.mixer.rate
            behind = round(sequencer.clock.ticks(frames)) if sequencer.playing else 0
            return max(sequencer.position - behind, 0)

    def seconds(self) -> float:
        return time.perf_counter()

    def status(self) -> dict[str, Any]:
        output, thread = self.output, self._thread
        mixer = thread.scheduler.mixer if thread else None
        return {
            "frame": mixer.frame if mixer else 0,
            "audio": output and output.name,
            "audio_problem": self.problem,
            "rate": output and output.rate,
            "block": output and output.block,
            "latency": round(1000 * self.latency, 1),
            "load": round(self.audio_load, 4),
            "xruns": output.xruns if output else 0,
            "late": thread.scheduler.losses().late if thread else 0,
            "voices": mixer.voice_count if mixer else 0,
            "pid": os.getpid(),
            **self.more_status(),
        }

    def render_sound(self, project: Project, sound: Sound) -> Any:
        if not self._thread:
            raise UserError(_LOADING)
        from engine.render import one_note

        return one_note.render_sound(project, sound)

    def keep(self, work: Work) -> str | None:
        return aside.unsaved_work(work) if work.unsaved else None

    def quit(self, *, force: bool) -> None:
        self._on_quit(force)
