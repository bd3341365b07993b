"""The live machine: a player on an audio thread, and what other threads may know of it."""

import gc
import math
import os
import sys
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from engine.model.config import NO_AUDIO
from engine.model.errors import UserError
from engine.model.project import Project
from engine.model.sound import Sound
from engine.rig import exporter, kernels
from engine.rig.options import RigOptions
from engine.rig.protocol import SILENT, Pulse, SongPulse, StripPulse
from engine.rig.recordings import Recordings
from engine.rig.timebase import Timebase
from engine.sequencer import cues
from engine.sequencer.events import Timed
from engine.sequencer.reports import Report
from engine.sequencer.sequencer import Sequencer
from engine.sequencer.stepper import ENDLESS_FILL
from engine.storage import files, recovery
from engine.storage.work import Work

if TYPE_CHECKING:
    from engine.devices.audio import Output
    from engine.rig.player import Player

# A thread that wants the GIL asks for it after this long, so the audio thread waits no longer.
_SWITCH_INTERVAL = 0.0005  # seconds
_SETTLE_TIMEOUT = 1.0  # seconds
_LOAD_MEMORY = 1.0  # seconds


class Instrument:
    """It takes cues from the start. They wait in the inbox until `start` has loaded the DSP."""

    export_midi = staticmethod(exporter.export_midi)

    def __init__(self, options: RigOptions, on_quit: Callable[[], None]) -> None:
        self.quit = on_quit
        self.compiled: float | None = None
        self.problem: str | None = None  # why there is no sound
        self.output: Output | None = None
        self.timebase = Timebase()
        self.on_events: Callable[[list[Timed]], None] = lambda events: None  # on the audio thread
        self._options = options
        self._player: Player | None = None
        self._inbox: deque[Sequence[cues.Cue]] = deque()
        self._errors: deque[str] = deque(maxlen=1)
        self._load = 0.0
        self._recordings: Recordings | None = None

    def start(self) -> list[str]:
        """Loads the DSP and starts the audio thread. Returns anything worth a notice."""
        # Imported here, so that the rig is answering its clients by the time numpy has loaded.
        from engine.devices import audio
        from engine.rig.player import Player

        mixer = kernels.mixer_class(lambda done: setattr(self, "compiled", done))
        options, self.compiled = self._options, None
        output: Output = audio.SilentClock(options.rate, options.block)
        if options.audio != NO_AUDIO:
            try:
                output = audio.open_device(options.audio, options.rate, options.block)
            except UserError as error:
                self.problem = str(error)
        self._player = Player(mixer(output.rate), self._inbox)
        self._player.listener = lambda events: self.on_events(events)
        self._player.mixer.claim_memory()
        self._recordings = Recordings(self._player)
        self._player.take_cues()
        gc.collect()
        gc.freeze()  # a collection would otherwise walk all of numba
        sys.setswitchinterval(_SWITCH_INTERVAL)
        try:
            self._start_output(output)
        except UserError as error:
            self._go_silent(str(error))
        if options.rate not in (None, output.rate):
            return [f"{output.name} cannot play at {options.rate} Hz; it runs at {output.rate} Hz"]
        return []

    @property
    def sequencer(self) -> Sequencer | None:
        """As it stands, with cues perhaps still to take. It is only to be read."""
        return self._player.sequencer if self._player else None

    def stop(self) -> None:
        if self.output:
            self.output.stop()

    def tend(self, project: Project) -> list[str]:
        """Keeps time going if the device has gone, and has the project's audio files loaded.
        Returns anything worth a notice."""
        if not (self.output and self._player and self._recordings):
            return []
        news = [self._errors.popleft()] if self._errors else []
        news += self._recordings.tend(project)
        if not self.output.alive:
            self._go_silent(f"{self.output.name} has stopped. Check it, then restart Stepdeck")
            news.append(f"No sound: {self.problem}")
        return news + self._player.faults()

    def _go_silent(self, why: str) -> None:
        from engine.devices.audio import SilentClock

        assert self.output
        self.output.stop()
        self.problem = why
        self._start_output(SilentClock(self.output.rate, self._options.block))

    def _start_output(self, output: "Output") -> None:
        assert self._player
        self.output = output
        self.timebase.restart(
            output.rate, output.latency + self._player.mixer.latency / output.rate
        )
        output.start(self._fill)

    def _fill(self, out: Any) -> None:
        """The audio callback. An exception here would end the stream."""
        assert self._player
        began = time.perf_counter()
        self.timebase.mark(self._player.mixer.frame, time.monotonic())
        try:
            self._player.fill(out)
        except Exception as error:
            out.fill(0)
            self._errors.append(f"A block of audio was lost: {error!r}")
        period = len(out) / self._player.mixer.rate
        used = time.perf_counter() - began
        self._load += (used - self._load * period) / max(_LOAD_MEMORY, period)

    def pulse(self) -> Pulse:
        if not (self._player and self.output):
            return Pulse()
        sequencer, mixer = self._player.sequencer, self._player.mixer
        peaks, (left, right) = mixer.strip_peaks(), mixer.master_peak()
        players, conductor = sequencer.strips, sequencer.conductor
        strips = {
            key: StripPulse(p.pattern.id, p.origin, p.switch_at) for key, p in players.items()
        }
        heads = [head for player in players.values() for head in player.playheads.items()]
        turn = conductor.turn if sequencer.playing and sequencer.project.mode == "song" else None
        return Pulse(
            tick=self.heard_tick(),
            shift=sequencer.shift,
            bpm=round(sequencer.project.bpm, 1)
            if sequencer.project is not sequencer.base
            else None,
            song=turn
            and SongPulse(conductor.slice, conductor.start, None if turn.ends else turn.to.slice),
            peak=(_decibels(left), _decibels(right)),
            load=round(100 * self._load) if sequencer.playing or mixer.ringing else 0,
            xruns=self.output.xruns,
            fill=_fill_state(sequencer),
            strips=strips,
            peaks={key: _decibels(peak / 2) for key, peak in peaks.items()},
            registers={key: head.register for key, head in heads if head.sound.sequencer != "grid"},
            held_mutes=[(*key, mute) for key, mute in sequencer.overrides.mutes.items()],
        )

    def post(self, *batch: cues.Cue) -> None:
        if self._recordings:
            self._recordings.expect(batch)
        self._inbox.append(batch)

    def settled(self) -> Sequencer:
        if not self._player:
            return Sequencer(1)
        deadline = time.monotonic() + _SETTLE_TIMEOUT
        while self._inbox and time.monotonic() < deadline:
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
            "frame": mixer.frame if mixer else 0,
            "audio": output and output.name,
            "audio_problem": self.problem,
            "rate": output and output.rate,
            "load": round(self._load, 4),
            "xruns": output.xruns if output else 0,
            "voices": mixer.voice_count if mixer else 0,
            "pid": os.getpid(),
        }

    def render_sound(self, project: Project, sound: Sound) -> Any:
        if not self._player:
            raise UserError("the sound engine is still loading")
        from engine.rig import one_note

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
