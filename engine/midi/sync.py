"""Keeps the transport in step with an input's clock."""

from collections.abc import Callable
from functools import partial
from typing import Any

from engine.commands.session import Session
from engine.midi.follower import PulseFollower
from engine.midi.host import MidiHost
from engine.model.arrangement.bars import song_bars
from engine.sequencer import cues
from engine.sequencer.clock import BEAT, PULSE
from engine.sequencer.clock_follower import OUT_OF_REACH
from engine.sequencer.timeline.player import loop_of

MESSAGES = ("clock", "start", "continue", "stop", "songpos")

_PROMPT = 0.2  # seconds; a start that is no later than this still plays its first step
_REJOIN_EVERY = 0.3  # seconds


class ClockSync:
    """The first input to send clock leads, until it falls silent."""

    def __init__(self, host: MidiHost, on_leader: Callable[[], None] = lambda: None) -> None:
        self.state = "waiting"  # or "following", or "lost"
        self.leader: str | None = None
        self._host, self._on_leader = host, on_leader
        self._follower = PulseFollower(host.session.project.bpm)
        self._joins = False  # on the next pulse
        self._joined = 0.0
        self._set_aside: float | None = None  # the project's tempo, as the clock fell silent

    def take(self, time: float, port: str, message: Any) -> None:
        follower = self._follower
        if port != self.leader:
            # A stopped leader that still pulses gives way to one that starts.
            starts = message.type in ("start", "continue", "songpos") and not follower.running
            if not (follower.silent(time) or starts):
                return
            self.leader, follower.heard = port, None
            self._on_leader()
        match message.type:
            case "clock":
                self._pulse(time)
            case "start":
                follower.start()
                self._joins = True
            case "continue":  # some leaders send it straight after Start
                self._joins |= not follower.running
                follower.running = True
            case "songpos":
                follower.locate(message.pos)
                self._joins = follower.running
                if not follower.running:
                    self._host.later(partial(_locate, tick=follower.next * PULSE))
            case "stop":
                follower.running = self._joins = False
                self._host.later(partial(_pause, tick=follower.next * PULSE))

    def tend(self, now: float, lag: float) -> None:
        """`lag` is the sequencer's. It is large if someone has played or located by hand."""
        follower = self._follower
        if follower.silent(now):
            if self.state == "following":
                self.state = "lost" if follower.running else "waiting"
                self._host.post(cues.Steer(follower.bpm, follower.shown))
                self._set_aside = self._host.session.project.bpm
                if follower.running:
                    going_on = f"playing on at {follower.shown:g} BPM"
                    self._host.notify(f"The clock from {self.leader} is lost; {going_on}")
            elif self._set_aside not in (None, self._host.session.project.bpm):
                self._set_aside = None
                self.close()  # a tempo that is set by hand takes over, until the clock is back
        elif abs(lag) > OUT_OF_REACH and follower.running and now - self._joined > _REJOIN_EVERY:
            self._joins, self._joined = True, now

    def ignore(self, port: str) -> None:
        """Stops following a port whose clock is an echo of our own."""
        if port == self.leader:
            self.state, self.leader, self._joins = "waiting", None, False
            self._follower = PulseFollower(self._host.session.project.bpm)
            self.close()

    def close(self) -> None:
        self._host.post(cues.Steer(None))

    def _pulse(self, time: float) -> None:
        follower, host = self._follower, self._host
        number, self.state = follower.pulse(time), "following"
        tick = None if number is None else number * PULSE
        due = follower.time + host.session.config.midi.clock_offset / 1000
        host.post(cues.Steer(follower.bpm, follower.shown, tick, host.instant_at(due)))
        if self._joins and tick is not None:
            self._joins, self._joined = False, time
            host.later(partial(self._join, tick=tick, time=time))

    def _join(self, session: Session, tick: int, time: float) -> None:
        if not self._follower.running:
            return
        if self._host.now() - time > _PROMPT:
            tick = self._follower.next * PULSE
        place = _locate(session, tick)
        if place is None:
            session.run("stop")
        else:
            session.run("play")
            session.machine.post(cues.Align(tick - place))


def _pause(session: Session, tick: int) -> None:
    """Many leaders send Stop before they start, which must not disarm what waits for that."""
    if session.performance.playing:
        session.run("stop")
    _locate(session, tick)


def _locate(session: Session, tick: int) -> int | None:
    """Goes to where the leader's tick falls in our arrangement, unless that has ended by then."""
    project = session.project
    length = round(song_bars(project).start_of(project.song.bars) * BEAT)
    if project.mode == "song" and 0 < length <= tick:
        if not project.song_loop:
            return None
        tick %= length
    elif project.mode == "timeline" and (loop := loop_of(project)) and tick >= loop.stop:
        tick = loop[(tick - loop.start) % len(loop)]
    session.run(f"locate {tick / BEAT}")
    return tick
