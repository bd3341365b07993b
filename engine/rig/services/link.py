"""Shares tempo, phase, play and stop with Link's peers."""

import logging
import threading
import time
from contextlib import suppress
from typing import Any

import msgspec

from engine.commands.session import Session
from engine.devices.link import LinkSession
from engine.model.config import RigConfig
from engine.model.errors import UserError
from engine.model.kinds import clamp
from engine.protocol.messages import Info
from engine.rig.service import RigContext, RigService
from engine.rig.services.config_file import ConfigFile
from engine.scheduler.cue_queue import Batch
from engine.sequencer import cues
from engine.sequencer.clock import BEAT, STEP
from engine.sequencer.state import SequencerState

_EVERY = 0.025  # seconds, as are the next three
_FOR_PEERS = 0.15  # to hear of a start before it is due
_STEADY = 0.3  # before a peer's tempo becomes the project's
_ASTRAY = 0.1  # before the music jumps to the peers' phase
_TOO_FAR = BEAT // 3  # ticks; any nearer, it catches up by running faster or slower
_ONE_LEADER = "Link and MIDI clock_in cannot both set the tempo"

log = logging.getLogger(__name__)


class Link(RigService):
    def __init__(self, rig: RigContext) -> None:
        super().__init__(rig)
        self._follower: _Follower | None = None

    def open(self) -> None:
        session = self.rig.session
        wanted = session.config
        off = wanted.but(link=wanted.link.but(enabled=False))
        try:
            self.configure(off, wanted)
        except UserError as error:
            if self.rig.options.link:
                raise
            self.rig.notices.add(f"Link is off: {error}")
            session.service(ConfigFile).overrule(off)

    def configure(self, old: RigConfig, new: RigConfig) -> None:
        if new.link.enabled and new.midi.clock_in:
            first = "link enabled" if old.link.enabled else "midi clock_in"
            raise UserError(f"{_ONE_LEADER}; first `set {first} off`")
        if not new.link.enabled:
            self.close()
        elif not self._follower:
            self._follower = _Follower(self.rig)

    def close(self) -> None:
        follower, self._follower = self._follower, None
        if follower:
            follower.end()

    def status(self) -> dict[str, Any]:
        follower = self._follower
        return {"link_peers": follower and follower.peers}

    def describe(self, info: Info) -> Info:
        return msgspec.structs.replace(info, **self.status()) if self._follower else info


class _Follower:
    """All of it but `peers` is for whoever has the session."""

    def __init__(self, rig: RigContext) -> None:
        self.peers = 0
        self._rig, self._engine = rig, rig.engine
        self._own_bpm = self._bpm = rig.session.project.bpm
        self._link = LinkSession(self._bpm)
        self._link.share_transport(rig.session.config.link.start_stop)
        self._bar = self._bar_line = 0  # ticks: the bar that Link counts in, and where one starts
        self._counted_from: int | None = None  # the origin of the pulses, when those were taken
        self._playing = self._shared = rig.session.performance.playing
        if self._playing:
            self._link.announce(True)
        self._held: cues.Play | None = None  # until its beat
        self._launch: float | None = None  # that beat, by Link's count
        self._invited = self._ended = False
        self._steady_at = self._in_phase_at = 0.0
        self._engine.on_post = self._intercept
        threading.Thread(target=self._run, name="link", daemon=True).start()
        log.info("Link is on")

    def end(self) -> None:
        self._ended = True
        self._engine.on_post = lambda batch: batch
        self._link.close()
        self._engine.post(cues.Steer(None), *filter(None, [self._held]))
        log.info("Link is off")

    def _intercept(self, batch: Batch) -> Batch:
        """Keeps a start back until the peers' bar comes round."""
        passed = []
        for cue in batch:
            if isinstance(cue, cues.Play):
                was, self._playing = self._playing, cue.on
                if not cue.on:
                    self._held = self._launch = self._engine.cue_queue.timed = None
                    if was:
                        self._link.announce(False)
                        self._shared = False
                elif not was or self._held or self._engine.cue_queue.timed:
                    self._held = self._held if was else cue
                    continue
            passed.append(cue)
        return passed

    def _run(self) -> None:
        self._rig.wait_until_ready()
        while not (self._ended or self._rig.ending.is_set()):
            with self._rig.noticing(), suppress(UserError), self._rig.commanding() as session:
                if self._engine.output and not self._ended:
                    self._follow(session)
            time.sleep(_EVERY)
        time.sleep(1)  # Link's thread may still want the GIL, and freeing Link waits for it

    def _follow(self, session: Session) -> None:
        link, config = self._link, session.config.link
        if link.peers != self.peers:
            self.peers = link.peers
            log.info("Link has %d %s", self.peers, "peer" if self.peers == 1 else "peers")
        link.share_transport(config.start_stop)
        self._share_tempo(session)
        self._playing = session.performance.playing  # a song may have ended
        if link.playing != self._shared:
            self._shared = link.playing
            if config.start_stop and self._shared != self._playing:
                self._invited = self._shared
                session.run("play" if self._shared else "stop")
        tick, instant, sequencer = None, 0.0, self._engine.latest_state()
        if self._engine.cue_queue.settled:
            self._take_bar(sequencer)
            if self._held:
                self._plan_launch(sequencer, config.offset / 1000)
            elif sequencer.playing:
                tick, instant = self._find_phase(session, sequencer, config.offset / 1000)
        self._engine.post(cues.Steer(link.bpm, round(link.bpm, 2), tick, instant))

    def _take_bar(self, sequencer: SequencerState) -> None:
        """Link counts in the metre of the last start or jump. A change of metre in between keeps
        that count, since the phase of the new bar would make the music jump."""
        if not sequencer.playing or sequencer.pulse_origin != self._counted_from:
            self._counted_from = sequencer.pulse_origin if sequencer.playing else None
            start, _, metre = sequencer.bars.section_at(sequencer.position)
            self._bar, self._bar_line = metre.steps * STEP, start * STEP
            self._link.set_bar(metre.beats)

    def _share_tempo(self, session: Session) -> None:
        """A peer's tempo is no edit, so that undo never drags the others back to an old one."""
        if session.project.bpm != self._own_bpm:
            self._own_bpm = session.project.bpm
            self._link.propose(self._own_bpm)
        bpm = float(clamp(round(self._link.bpm, 2), 40, 300))
        if bpm != self._bpm:
            self._bpm, self._steady_at = bpm, time.perf_counter() + _STEADY
        elif abs(bpm - self._own_bpm) > 0.006 and time.perf_counter() > self._steady_at:
            self._own_bpm = bpm
            session.history.rewrite(lambda old: old if old.bpm == bpm else old.but(bpm=bpm))
            session.publish(keep_preview=True)

    def _plan_launch(self, sequencer: SequencerState, offset: float) -> None:
        assert self._held
        link, engine = self._link, self._engine
        notice = engine.timebase.latency + engine.notice - offset
        if self._launch is None:
            self._launch = (sequencer.position - self._bar_line) % self._bar / BEAT
            self._shared = True
            if self._invited:
                link.join(self._launch)
            else:
                link.start(self._launch, max(notice, 0) + _FOR_PEERS * bool(self.peers))
        beat, now = link.now()
        wait = (self._launch - beat) * 60 / link.bpm
        if wait < notice - engine.notice:  # too late for this bar
            self._launch += self._bar / BEAT
        elif wait < notice + _FOR_PEERS:
            instant = engine.timebase.instant(now + wait + offset)
            engine.cue_queue.timed = instant, [self._held]
            self._held, self._launch, self._invited = None, None, False

    def _find_phase(
        self, session: Session, sequencer: SequencerState, offset: float
    ) -> tuple[float | None, float]:
        """Where the music should be on an instant, to the nearest bar."""
        beat, now = self._link.now()
        instant = self._engine.timebase.instant(now + offset)
        travelled = sequencer.travelled(instant)
        theirs = beat * BEAT + self._bar_line
        lag = self._within_a_bar(theirs - travelled)
        if not self.peers and abs(lag) > BEAT / 50:  # alone, it is Link that moves
            self._link.force((travelled - self._bar_line) / BEAT)
        elif abs(lag) < _TOO_FAR:
            self._in_phase_at = now
            return travelled + lag, instant
        elif now > self._in_phase_at + _ASTRAY:
            self._in_phase_at = now
            tick = sequencer.position + self._within_a_bar(theirs - sequencer.tick_at(instant))
            tick += sequencer.shift
            session.run(f"locate {(tick if tick >= 0 else tick + self._bar) / BEAT}")
        return None, instant

    def _within_a_bar(self, ticks: float) -> float:
        return (ticks + self._bar / 2) % self._bar - self._bar / 2
