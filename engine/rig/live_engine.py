"""The live machine: a player on an audio thread, and what other threads may know of it."""

import gc
import math
import os
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from engine.devices.audio import Output, SilentClock
from engine.model.errors import UserError
from engine.model.project import Project
from engine.model.sound import Sound
from engine.protocol.messages import SILENT, PlayState, SongState, StripState
from engine.rig import exporter
from engine.scheduler.cue_queue import Batch, CueQueue
from engine.scheduler.file_loader import FileLoader
from engine.scheduler.loading import mixer_class
from engine.scheduler.taps import Tap
from engine.scheduler.timebase import Timebase
from engine.sequencer import cues
from engine.sequencer.events import Timed
from engine.sequencer.reports import Report
from engine.sequencer.sequencer import Sequencer
from engine.sequencer.stepper import ENDLESS_FILL
from engine.storage import files, recovery
from engine.storage.work import Work

if TYPE_CHECKING:
    from engine.scheduler.block_renderer import BlockRenderer
    from engine.scheduler.callback import Callback
    from engine.scheduler.mixer import Mixer

_MARGIN = 0.02  # seconds
_SETTLE_TIMEOUT = 1.0  # seconds


class LiveEngine:
    """It takes cues from the start. They wait until the DSP is loaded and an output is running."""

    export_midi = staticmethod(exporter.export_midi)

    def __init__(self, on_quit: Callable[[], None]) -> None:
        self.quit = on_quit
        self.compiled: float | None = None
        self.problem: str | None = None  # why there is no sound
        self.output: Output | None = None
        self.timebase = Timebase()
        self.cue_queue = CueQueue()
        self.file_loader: FileLoader | None = None  # a change of rate brings new ones
        self.on_events: Callable[[list[Timed]], None] = lambda events: None  # on the audio thread
        self.on_post: Callable[[Batch], Batch] = lambda batch: batch  # it may keep a cue back
        self.more_status: Callable[[], dict[str, Any]] = dict
        self._mixer_class: type[Mixer] | None = None
        self._player: BlockRenderer | None = None
        self._callback: Callback | None = None
        self._switching = threading.RLock()
        self._stopped = False

    def load(self) -> None:
        """Loads the DSP, which the first time means compiling it."""
        self._mixer_class = mixer_class(lambda done: setattr(self, "compiled", done))
        self.compiled = None

    @property
    def player(self) -> "BlockRenderer | None":
        """It belongs to the audio thread, and is only to be read."""
        return self._player

    @property
    def sequencer(self) -> Sequencer | None:
        """As it stands, with cues perhaps still to take. It is only to be read."""
        return self._player.sequencer if self._player else None

    @property
    def latency(self) -> float:
        """Seconds from a note to its sound."""
        output, player = self.output, self._player
        return output.latency + player.mixer.latency / output.rate if output and player else 0.0

    @property
    def notice(self) -> float:
        """Seconds ahead of the mixer that a cue must be, to be sure of being taken on time."""
        output = self.output
        return _MARGIN + (
            max((output.block or 1024) / output.rate, output.latency) if output else 0
        )

    def keep_time(self, rate: int | None, block: int | None) -> None:
        """Plays on with no device, making up any time that was lost. With no rate, that stays."""
        with self._switching:
            self.play_on(SilentClock(rate or (self.output.rate if self.output else None), block))

    def play_on(self, output: Output) -> None:
        """Moves to another output, with the music and the frame count where they were."""
        with self._switching:
            if self._stopped:
                return
            fits = self._player and self._player.mixer.rate == output.rate
            mixer = None if fits else self._mixer(output.rate)
            if self.output:
                self.output.stop()
            if mixer:
                self._take(mixer)
            assert self._callback
            self.output = output
            self.timebase.restart(output.rate, self.latency)
            output.start(self._callback, self._callback.due)
            self.timebase.restart(output.rate, self.latency)  # a device may know better by now

    def _mixer(self, rate: int) -> "Mixer":
        assert self._mixer_class
        mixer = self._mixer_class(rate)
        mixer.claim_memory()
        return mixer

    def _take(self, mixer: "Mixer") -> None:
        # Imported here, so that the rig is answering its clients by the time numpy has loaded.
        from engine.scheduler.block_renderer import BlockRenderer
        from engine.scheduler.callback import Callback

        if self._player and self._callback:
            self._callback.wake()
            self._player.change_mixer(mixer)
            self.file_loader = FileLoader(self._player)
            return
        player = BlockRenderer(mixer, self.cue_queue.inbox)
        player.listener = lambda events: self.on_events(events)
        self.file_loader = FileLoader(player)
        player.take_cues()
        self._callback, self._player = Callback(player, self.cue_queue, self.timebase), player
        gc.collect()
        gc.freeze()  # a collection would otherwise walk all of numba

    def stop(self) -> None:
        with self._switching:
            self._stopped = True
            if self.output:
                self.output.stop()
                self.output.close()

    def tap(self, seconds: float) -> Tap:
        """The master from now on, of which so much may wait to be taken. End it with `untap`."""
        with self._switching:
            if not (self._callback and self.output):
                raise UserError("the sound engine is still loading")
            tap = Tap(self.output.rate, seconds)
            self._callback.taps += (tap,)
            return tap

    def untap(self, tap: Tap) -> None:
        with self._switching:
            assert self._callback
            self._callback.taps = tuple(each for each in self._callback.taps if each is not tap)

    def tend(self, project: Project) -> list[str]:
        """Has the project's audio files loaded. Returns anything worth a notice."""
        if not (self._callback and self._player and self.file_loader):
            return []
        news = [self._callback.errors.popleft()] if self._callback.errors else []
        return news + self.file_loader.tend(project) + self._player.faults()

    @property
    def resting(self) -> bool:
        """Stopped, silent, and left alone for a while."""
        return bool(self._callback and self._callback.dozing)

    @property
    def audio_load(self) -> float:
        return self._callback.load if self._callback and not self.resting else 0.0

    def pulse(self) -> PlayState:
        if not (self._player and self.output):
            return PlayState()
        sequencer, mixer = self._player.sequencer, self._player.mixer
        peaks, (left, right) = mixer.strip_peaks(), mixer.master_peak()
        players, song_player = sequencer.strips, sequencer.song_player
        strips = {
            key: StripState(p.pattern.id, p.origin, p.switch_at) for key, p in players.items()
        }
        heads = [head for player in players.values() for head in player.playheads.items()]
        turn = song_player.turn if sequencer.playing and sequencer.project.mode == "song" else None
        return PlayState(
            tick=self.heard_tick(),
            shift=sequencer.shift,
            bpm=round(sequencer.project.bpm, 1)
            if sequencer.project is not sequencer.base
            else None,
            song=turn
            and SongState(
                song_player.slice, song_player.start, None if turn.ends else turn.to.slice
            ),
            peak=(_decibels(left), _decibels(right)),
            load=round(100 * self.audio_load) if sequencer.playing or mixer.ringing else 0,
            xruns=self.output.xruns,
            fill=_fill_state(sequencer),
            strips=strips,
            peaks={key: _decibels(peak / 2) for key, peak in peaks.items()},
            registers={
                key: head.register for key, head in heads if head.sound.step_source.generates
            },
            held_mutes=[(*key, mute) for key, mute in sequencer.overrides.mutes.items()],
        )

    def post(self, *batch: cues.Cue) -> None:
        if self.file_loader:
            self.file_loader.expect(batch)
        self.cue_queue.post(self.on_post(batch))

    def settled(self) -> Sequencer:
        if not self._player:
            return Sequencer(1)
        deadline = time.monotonic() + _SETTLE_TIMEOUT
        while not self.cue_queue.settled and time.monotonic() < deadline:
            time.sleep(0.001)
        return self._player.sequencer

    def reports(self) -> list[Report]:
        return self._player.reports() if self._player else []

    def heard_tick(self) -> int:
        if not (self._player and self.output):
            return 0
        sequencer = self._player.sequencer
        frames = self.output.latency * self.output.rate + self._player.mixer.latency
        behind = round(sequencer.clock.ticks(frames)) if sequencer.playing else 0
        return max(sequencer.position - behind, 0)

    def seconds(self) -> float:
        return time.monotonic()

    def status(self) -> dict[str, Any]:
        output, mixer = self.output, self._player.mixer if self._player else None
        return {
            "frame": self._callback.frame if self._callback else 0,
            "audio": output and output.name,
            "audio_problem": self.problem,
            "rate": output and output.rate,
            "block": output and output.block,
            "latency": round(1000 * self.latency, 1),
            "load": round(self.audio_load, 4),
            "xruns": output.xruns if output else 0,
            "voices": mixer.voice_count if mixer else 0,
            "pid": os.getpid(),
            **self.more_status(),
        }

    def render_sound(self, project: Project, sound: Sound) -> Any:
        if not self._player:
            raise UserError("the sound engine is still loading")
        from engine.render import one_note

        return one_note.render_sound(project, sound)

    def keep(self, work: Work) -> str | None:
        if not work.unsaved:
            return None
        return f"Unsaved work on {work.title} is in {files.shown(recovery.set_aside(work))}"


def _decibels(peak: float) -> int:
    return max(round(20 * math.log10(peak)), SILENT) if peak > 0 else SILENT


def _fill_state(sequencer: Sequencer) -> str:
    fill, now = sequencer.fill, sequencer.position
    if fill == ENDLESS_FILL:
        return "on"
    return "once" if now in fill else "queued" if now < fill.start else "off"
