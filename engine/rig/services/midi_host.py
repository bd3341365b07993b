"""The rig's side of `MidiHost`. Commands run on a thread of their own, so that notes and clock
get through while a project loads or saves."""

import logging
import threading
import time
from collections.abc import Hashable

from engine.commands.session import Session
from engine.devices.midi.messages import Packet
from engine.midi.host import Job
from engine.midi.surfaces.pages import PlayingPattern, SurfaceState
from engine.model.errors import UserError
from engine.rig.service import RigContext
from engine.sequencer import cues

_MOST_WAITING = 1024  # jobs
_PAUSE = 0.005  # seconds between rounds, so that a flood from one control becomes one job
_REPEAT_AFTER = 10.0  # seconds before a refusal is told again
_MOST_REFUSALS = 4  # told in that time

log = logging.getLogger(__name__)


class RigHost:
    def __init__(self, rig: RigContext) -> None:
        self._rig = rig
        # The time and the engine's frame of the latest message, if it came with a frame.
        self._arrival: tuple[float, int] | None = None
        self._jobs: dict[Hashable, Job] = {}
        self._arrived = threading.Condition()
        self._closed = False
        self._refused: dict[str, float] = {}  # when each was told
        self._thread = threading.Thread(target=self._work, name="midi commands", daemon=True)

    @property
    def session(self) -> Session:
        return self._rig.session

    def post(self, *batch: cues.Cue) -> None:
        self._rig.engine.post(*batch)

    def arriving(self, packet: Packet) -> None:
        """Call before a message is handled."""
        self._arrival = None if packet.frame is None else (packet.time, packet.frame)

    def play(self, cue: cues.Cue) -> None:
        """One block after the message, so that every note has the same latency."""
        engine, arrival = self._rig.engine, self._arrival
        block = engine.output and engine.output.block
        engine.post(cue, at=arrival[1] + block if arrival and block else None)

    def notify(self, text: str) -> None:
        self._rig.notices.add(text)

    def now(self) -> float:
        return time.perf_counter()

    def instant_at(self, seconds: float) -> float:
        engine, timebase = self._rig.engine, self._rig.engine.timebase
        if not (arrival := self._arrival):
            return timebase.instant(seconds)
        # Within JACK, our sound must leave on the frame on which the message came.
        return arrival[1] + (seconds - arrival[0]) * timebase.rate - engine.mixer_latency

    def tick_at(self, seconds: float) -> int:
        sequencer, timebase = self._rig.engine.latest_state(), self._rig.engine.timebase
        return sequencer.tick_at(timebase.instant(seconds)) if timebase.known else 0

    def surface_state(self) -> SurfaceState:
        session, engine = self._rig.session, self._rig.engine
        project, performance = session.project, session.performance
        sequencer = engine.latest_state()
        players = sequencer.strips if sequencer.playing else {}
        return SurfaceState(
            project,
            performance.cursor.sound_in(project),
            {
                key: PlayingPattern(player.pattern.id, player.origin)
                for key, player in players.items()
            },
            engine.heard_tick(),
            performance.playing,
            performance.recording,
            sequencer.bars,
        )

    def later(self, job: Job, key: Hashable = None) -> None:
        with self._arrived:
            if not self._thread.ident:
                self._thread.start()
            if len(self._jobs) < _MOST_WAITING or key in self._jobs:
                self._jobs[object() if key is None else key] = job
                self._arrived.notify()

    def close(self) -> None:
        with self._arrived:
            self._closed = True
            self._arrived.notify()

    def _work(self) -> None:
        while True:
            with self._arrived:
                self._arrived.wait_for(lambda: self._jobs or self._closed)
                if self._closed:
                    return
                jobs, self._jobs = self._jobs, {}
            began = time.perf_counter()
            for job in jobs.values():
                self._run(job)
            took = time.perf_counter() - began
            time.sleep(max(_PAUSE, min(took, 0.1)))  # others need the session

    def _run(self, job: Job) -> None:
        try:
            with self._rig.commanding() as session:
                job(session)
        except UserError as error:
            now, text = time.perf_counter(), f"MIDI: {error}"
            told = self._refused = {
                t: at for t, at in self._refused.items() if now - at < _REPEAT_AFTER
            }
            if not (self._closed or text in told or len(told) >= _MOST_REFUSALS):
                told[text] = now
                self.notify(text)
        except Exception:
            log.exception("a MIDI message failed")
